#include <algorithm>

#include "compose/patterns/parts.hpp"

namespace conchordal {
namespace {

/// Under this weight of parallels, the bass gives up a root to avoid one.
constexpr double kStrictParallels = -3;

class BassLine {
public:
    BassLine(const PartContext& context, PartMemory& memory)
        : context_(context),
          scale_(context.scale()),
          circle_(scale_.circle()),
          range_(context.player.range),
          memory_(memory) {}

    void play(const ChordStroke& stroke, BarNotes& notes) {
        const Chord& chord = *stroke.chord;
        if (stroke.is_first || !foot_)
            foot_ = place(chord.bass, std::lerp(last().value, centre().value, 0.4));
        Pitch pitch = stroke.is_first ? *foot_ : pitch_for(stroke);
        const bool leaves_chord = !circle_.is_among(pitch, chord.all()) && !circle_.same(pitch, chord.bass);
        if (leaves_chord && (context_.plan.in_song || context_.foreign.rub(pitch, circle_)))
            pitch = circle_.nearest_of(chord.all(), pitch);
        pitch = place(pitch, pitch.value);
        if (context_.character.parallels < kStrictParallels) pitch = without_parallels(pitch, stroke);
        notes.push_back({stroke.start, stroke.length, pitch});
        memory_.pitch = pitch;
        memory_.tune_pitch = context_.tune_at(stroke.start);
    }

private:
    /// A bass that minds roughness keeps out of the depths, where its own partials beat.
    [[nodiscard]] Pitch centre() const {
        const double minding = context_.player.timbre.empty() ? 0 : std::min(context_.roughness_k, 4.0) / 4;
        return range_.low + (range_.high - range_.low) * (0.38 + 0.3 * minding);
    }
    [[nodiscard]] Pitch last() const { return memory_.pitch.value_or(centre()); }
    [[nodiscard]] Pitch place(Pitch tone, double near) const {
        return circle_.place(tone, Pitch{near}, range_);
    }

    /// The tone of the chord that is nearest to an interval above its root, in the octave above the bass.
    [[nodiscard]] Pitch chord_tone(const Chord& chord, Cents interval) const {
        const Pitch foot = foot_.value_or(last());
        const Pitch above =
            foot + circle_.above(foot, circle_.nearest_of(chord.all(), chord.root() + interval));
        const bool goes_under =
            above > range_.middle() + Cents{400} && range_.holds(above - circle_.period());
        return goes_under ? above - circle_.period() : above;
    }

    [[nodiscard]] Pitch pitch_for(const ChordStroke& stroke) {
        const Chord& chord = *stroke.chord;
        const Pitch foot = foot_.value_or(last());
        const Pitch target = place(stroke.next != nullptr ? stroke.next->bass : chord.bass, last().value);
        const bool arrives = stroke.strokes_left == 0 && stroke.next != nullptr;
        switch (stroke.sign) {
            case '3':
                return chord_tone(chord, circle_.same(chord.bass, chord.root())
                                             ? scale_.major_third() - Cents{30}
                                             : Cents{});
            case '5': return chord_tone(chord, scale_.fifth());
            case '8':
                return range_.holds(foot + circle_.period()) ? foot + circle_.period()
                                                             : foot - circle_.period();
            case 'w': return arrives ? approach(target, chord, false) : walk(target, stroke);
            case 'c':
            case '>':
                if (!arrives || (circle_.same(target, chord.bass) && stroke.sign == '>'))
                    return chord_tone(chord, scale_.fifth());
                return approach(target, chord,
                                stroke.sign == 'c' && scale_.is_twelve_tone() && !scale_.is_pentatonic());
            default: return foot;
        }
    }

    /// A chord that raises or lowers a tone of the key has the line do so too.
    [[nodiscard]] Pitch as_chord_has_it(Pitch pitch, const Chord& chord) const {
        const Pitch nearest = circle_.nearest_of(chord.all(), pitch);
        return !scale_.has(nearest) && magnitude(nearest - pitch) < Cents{150} ? nearest : pitch;
    }

    [[nodiscard]] Pitch approach(Pitch target, const Chord& chord, bool is_chromatic) const {
        const auto from = [&](bool above) {
            return is_chromatic ? target + (above ? kSemitone : -kSemitone)
                                : as_chord_has_it(scale_.step_from(target, above), chord);
        };
        const Pitch nearer = from(last() > target);
        return circle_.same(nearer, last()) || !range_.holds(nearer) ? from(last() <= target) : nearer;
    }

    [[nodiscard]] Pitch step_on(Pitch from, const Chord& chord) const {
        const Pitch plain = scale_.step_from(from, memory_.rises);
        const Pitch pitch = as_chord_has_it(plain, chord);
        return circle_.same(pitch, from) ? scale_.step_from(plain, memory_.rises) : pitch;
    }

    /// By step toward the next chord, or through this one while there is time to spare.
    [[nodiscard]] Pitch walk(Pitch target, const ChordStroke& stroke) {
        const bool is_far = std::abs(scale_.twelfths(target - last())) > 1.6 * stroke.strokes_left + 1;
        if (is_far) memory_.rises = target > last();
        if (last() > range_.high - Cents{500} || last() < range_.low + Cents{300})
            memory_.rises = last() < range_.middle();
        Pitch pitch = step_on(last(), *stroke.chord);
        const bool wants_chord_tone = !is_far || !circle_.is_among(last(), stroke.chord->all());
        for (int step = 0; wants_chord_tone && step < 3 && !circle_.is_among(pitch, stroke.chord->all());
             ++step)
            pitch = step_on(pitch, *stroke.chord);
        return pitch;
    }

    [[nodiscard]] bool is_parallel(Pitch pitch, BeatTime start) const {
        const std::optional<Pitch> tune = context_.tune_at(start);
        if (!tune || !memory_.pitch || circle_.same(pitch, *memory_.pitch)) return false;
        const Cents interval = *tune - pitch;
        if (!circle_.same(interval, Cents{}) && !circle_.same(interval, scale_.fifth())) return false;
        const auto was_so = [&](std::optional<Pitch> before) {
            return before && circle_.same(*before - *memory_.pitch, interval);
        };
        return was_so(memory_.tune_pitch) || was_so(context_.tune_at(start - BeatTime{1}));
    }

    [[nodiscard]] Pitch without_parallels(Pitch pitch, const ChordStroke& stroke) {
        if (!is_parallel(pitch, stroke.start)) return pitch;
        const Chord& chord = *stroke.chord;
        for (const std::size_t tone : {1UL, 0UL, 2UL}) {
            const Pitch other = place(chord.tones[std::min(tone, chord.tones.size() - 1)], last().value);
            if (is_parallel(other, stroke.start)) continue;
            if (!stroke.is_first) return other;
            if (context_.keeps_chords) break;
            for (ChordChange& change : context_.plan.chords) {
                if (change.chord && &*change.chord == &chord)
                    change.chord->bass = kMiddleC + circle_.above(kMiddleC, other);
            }
            return *(foot_ = other);
        }
        return pitch;
    }

    const PartContext& context_;
    const Scale& scale_;
    const PitchCircle& circle_;
    PitchRange range_;
    PartMemory& memory_;
    std::optional<Pitch> foot_;  // where the present chord has its bass
};

}  // namespace

void write_bass(const PartContext& context, PartMemory& memory, BarNotes& notes) noexcept {
    BassLine line(context, memory);
    for (const ChordStroke& stroke : strokes_on_chords(context, context.style.bass, true, memory))
        line.play(stroke, notes);
    // Further voices double it in the octaves above.
    const std::size_t single = notes.size();
    for (std::size_t voice = 1; voice < std::min<std::size_t>(context.player.voices, 2); ++voice) {
        for (std::size_t i = 0; i < single; ++i)
            notes.push_back(
                {notes[i].start, notes[i].length, notes[i].pitch + context.scale().circle().period()});
    }
}

}  // namespace conchordal
