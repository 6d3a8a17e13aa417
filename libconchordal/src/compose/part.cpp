#include "compose/part.hpp"

#include "compose/tune.hpp"

namespace conchordal::growth {
namespace {

/// What the last bars of a piece that ends at its height add to the tension of the accompaniment.
constexpr double kClosingUrge = 0.3;

/// How many notes an accompanying figure has in a bar, from `fewest` to `most` in a beat.
int figure_notes(const Cue& cue, const Players& players, double fewest, double most) {
    const double urge = players.tension + (cue.drives_home ? kClosingUrge : 0);
    const double drive = std::min(1.0, 2 * players.settings.density * (0.08 + 0.85 * urge));
    const double per_beat =
        std::lerp(fewest, most, drive) * std::clamp(std::sqrt(cue.slot_time / Seconds{0.15}), 0.8, 1.2);
    return std::max(1, static_cast<int>(std::lround(per_beat * cue.metre.beats)));
}

double metric_accent(const Cue& cue) {
    return 0.72 + 0.28 * cue.metre.weight(cue.slot);
}

/// Until the figure's next note or the next chord; a last note of the bar is held into the next one.
double slots_of_note(const Cue& cue, const Figure& figure, int notes) {
    return std::min(cue.to_change, figure.gap_after(cue.slot, notes));
}

/// The root at each change, and between changes other tones of the chord or a step toward the next.
class BassPart final : public Part {
public:
    Notes play(const Cue& cue, const Players& players) noexcept override {
        const Metre metre{cue.metre.beats, kHalfBeat};
        const Figure figure(metre, players.settings, players.theme_random);
        const int count = figure_notes(cue, players, 0.2, 1.05);
        if (!cue.changes && !figure.sounds(cue.slot, count)) return {};
        const PitchCircle& circle = cue.key->circle();
        const double slots = slots_of_note(cue, figure, count);
        const Pitch low = std::lerp(players.range.low.value, players.range.high.value, 0.45) * Cents{1};
        const Pitch from = last_.value_or(low);

        Pitch tone = cue.chord->bass;
        if (!cue.changes && !cue.in_song) tone = between(cue, players, slots == cue.to_change);
        last_ = cue.ring ? circle.place(tone, low - Cents{100}, players.range)
                         : place(tone, from, low, cue, players.range);
        Notes notes;
        for (std::size_t member = 0; member < players.count; ++member) {
            const Pitch doubled = *last_ + circle.period() * static_cast<double>(member % 2);
            notes.push_back({member, doubled, metric_accent(cue), slots});
        }
        return notes;
    }

private:
    /// The octave that is near both the last note and `rest`, and needs no seventh on the way in or out.
    static Pitch place(Pitch tone, Pitch from, Pitch rest, const Cue& cue, PitchRange range) {
        const PitchCircle& circle = cue.key->circle();
        const Pitch aim = 0.55 * from + 0.45 * rest;
        const auto strain = [](Cents leap) {
            const Cents size = magnitude(leap);
            return size < Cents{750} ? Cents{} : size < Cents{950} ? Cents{300} : Cents{1200};
        };
        const auto cost = [&](Pitch pitch) {
            const Pitch next = cue.next != nullptr ? circle.place(cue.next->bass, pitch, range) : pitch;
            return magnitude(pitch - aim) + strain(pitch - from) + strain(next - pitch);
        };
        const Pitch near = circle.place(tone, aim, range);
        const Pitch other = near + (near < aim ? circle.period() : -circle.period());
        return range.holds(other) && cost(other) < cost(near) ? other : near;
    }

    static Pitch between(const Cue& cue, const Players& players, bool is_last) {
        const Key& key = *cue.key;
        const PitchCircle& circle = key.circle();
        const Chord& chord = *cue.chord;
        Random taste = players.theme_random;
        taste.bits();
        const bool walks = taste.uniform() < 0.75;
        const bool rocks = taste.uniform() < 0.6;
        if (is_last && cue.next != nullptr && walks && cue.to_change <= kBeat &&
            !circle.same(chord.bass, cue.next->bass)) {
            // A step from the next bass note: a tone of this chord, or one that passes between the two.
            const Cents way = circle.offset(chord.bass, cue.next->bass);
            const auto leads = [&](Pitch tone) {
                return !circle.same(tone, cue.next->bass) && circle.apart(tone, cue.next->bass) < Cents{230};
            };
            for (const Pitch tone : chord.tones) {
                if (leads(tone) && (!leads(chord.bass) || tone == chord.bass)) return tone;
            }
            for (const Pitch tone : key.tones()) {
                const double along = circle.offset(chord.bass, tone) / way;
                const bool clashes = circle.apart(tone, chord.nearest(tone, circle)) < Cents{95};
                if (leads(tone) && along > 0.2 && along < 0.8 && !clashes) return tone;
            }
        }
        const bool may_rock =
            rocks && cue.slot % kBeat == 0 && chord.bass == chord.root() && chord.tones.size() > 1;
        return may_rock && (cue.metre.is_strong(cue.slot) ? cue.slot > 0 : cue.metre.middle() == 0 && is_last)
                   ? chord.tones[1]
                   : chord.bass;
    }

    std::optional<Pitch> last_;
};

/// The voices move to each chord by the shortest ways, and strike it again as the tension rises.
class ChordPart final : public Part {
public:
    Notes play(const Cue& cue, const Players& players) noexcept override {
        const Metre metre{cue.metre.beats, kHalfBeat};
        const Figure figure(metre, players.settings, players.theme_random);
        const int count = players.settings.density > 0 ? figure_notes(cue, players, 0.2, 1.1) : 0;
        const bool is_new = cue.changes || voicing_.empty();
        if (!is_new && !figure.sounds(cue.slot, count)) return {};
        if (voicing_.empty()) {
            for (std::size_t member = 0; member < players.count; ++member) {
                const double share =
                    (static_cast<double>(member) + 1) / (static_cast<double>(players.count) + 1);
                voicing_.push_back(players.range.low + (players.range.high - players.range.low) * share);
            }
        }
        if (is_new || !cue.chord->has(voicing_[0], cue.key->circle()) || bass_ != cue.chord->bass) {
            voicing_ = lead_voices(voicing_, bass_, *cue.chord, *cue.key, players.range);
            bass_ = cue.chord->bass;
        }
        const double slots = count == 0 ? cue.to_change : slots_of_note(cue, figure, count);
        Notes notes;
        for (std::size_t member = 0; member < voicing_.size(); ++member)
            notes.push_back({member, voicing_[member], metric_accent(cue) * (is_new ? 1 : 0.88), slots});
        return notes;
    }

private:
    Voicing voicing_;
    Pitch bass_;
};

/// Walks up and down the chord. Several voices strike neighbouring tones together.
class ArpeggioPart final : public Part {
public:
    Notes play(const Cue& cue, const Players& players) noexcept override {
        const bool runs = players.settings.density > 0.6 && !cue.in_song;
        const Metre metre{cue.metre.beats, runs ? cue.metre.finest : kHalfBeat};
        const Figure figure(metre, players.settings, players.theme_random);
        const bool answers = players.settings.offbeat > 0.5;
        const int count = answers ? std::max(metre.beats - 1 - (metre.middle() > 0 ? 1 : 0),
                                             figure_notes(cue, players, 0.3, 1.2))
                                  : figure_notes(cue, players, 0.9, metre.finest == 1 ? 3.2 : 2.4);
        const bool must = cue.ring || (cue.changes && (!answers || cue.in_song));
        if (!must && !figure.sounds(cue.slot, count)) return {};

        const FixedVector<Pitch, 16> rungs = rungs_of(*cue.chord, cue.key->circle(), players.range);
        const std::size_t room = rungs.size() - std::min(rungs.size(), players.count);
        const std::size_t reach = std::min<std::size_t>(room, answers ? 0 : 4);
        const auto floor = static_cast<std::size_t>(
            std::lround(static_cast<double>(room - reach) * 0.7 * cue.phrase_tension));
        const std::size_t rung =
            floor + walk(figure.count_before(cue.slot, count), reach, players.theme_random);
        const double slots = answers ? slots_of_note(cue, figure, count) : cue.to_change;
        Notes notes;
        for (std::size_t member = 0; member < std::min(players.count, rungs.size()); ++member)
            notes.push_back(
                {member, rungs[rung + member], metric_accent(cue) * (0.9 + 0.1 * cue.swell), slots});
        return notes;
    }

private:
    static FixedVector<Pitch, 16> rungs_of(const Chord& chord, const PitchCircle& circle, PitchRange range) {
        FixedVector<Pitch, 16> rungs;
        for (Pitch base = range.low; base <= range.high; base += circle.period()) {
            for (const Pitch tone : chord.tones) {
                if (range.holds(base + circle.above(base, tone)))
                    rungs.push_back(base + circle.above(base, tone));
            }
        }
        if (rungs.empty()) rungs.push_back(chord.nearest(range.middle(), circle));
        std::sort(rungs.begin(), rungs.end());
        return rungs;
    }

    /// Where a walk from rung 0 is after so many steps. It turns at the ends, and at times skips a rung.
    static std::size_t walk(int steps, std::size_t reach, Random random) {
        const auto top = static_cast<int>(reach);
        const double skips = random.uniform() < 0.5 ? 0.1 : 0.6;
        int rung = 0;
        int way = 1;
        for (int step = 0; step < steps && top > 0; ++step) {
            const bool skip = random.uniform() < skips && top > 1;
            if (rung + way > top || rung + way < 0) way = -way;
            rung = std::clamp(rung + way * (skip ? 2 : 1), 0, top);
            if (skip && random.uniform() < 0.5) way = -way;
        }
        return static_cast<std::size_t>(rung);
    }
};

/// Sings the tune. Further voices go with it, a third or a sixth below.
class MelodyPart final : public Part {
public:
    Notes play(const Cue& cue, const Players& players) noexcept override {
        if (cue.note == nullptr) return {};
        const double height = std::clamp((cue.note->pitch - players.range.middle()) / Cents{1200}, -1.0, 1.0);
        const double accent = 0.8 + 0.1 * cue.metre.weight(cue.slot) + 0.13 * cue.swell + 0.06 * height;
        Notes notes;
        Pitch pitch = cue.note->pitch;
        for (std::size_t member = 0; member < players.count; ++member) {
            notes.push_back(
                {member, pitch, accent * (member == 0 ? 1 : 0.75), static_cast<double>(cue.note->length)});
            if (member + 1 < players.count) pitch = second_voice(pitch, *cue.chord, *cue.key);
        }
        return notes;
    }
};

}  // namespace

std::unique_ptr<Part> make_part(Role role) {
    switch (role) {
        case Role::bass: return std::make_unique<BassPart>();
        case Role::chord: return std::make_unique<ChordPart>();
        case Role::melody: return std::make_unique<MelodyPart>();
        case Role::arpeggio: return std::make_unique<ArpeggioPart>();
        case Role::drums: return make_drum_part();
        case Role::none: break;
    }
    return nullptr;
}

}  // namespace conchordal::growth
