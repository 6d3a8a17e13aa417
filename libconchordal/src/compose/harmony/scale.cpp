#include "compose/harmony/scale.hpp"

#include <algorithm>

namespace conchordal {
namespace {

/// The three chords of a mode, from the lowest in the chain of fifths.
struct ModeChords {
    int lowest = -1;
    std::array<bool, 3> is_minor{};
};

ModeChords chords_of_mode(Mode mode) {
    switch (mode) {
        case Mode::minor:
        case Mode::minor_pentatonic: return {-1, {true, true, true}};
        case Mode::dorian: return {-1, {false, true, true}};
        case Mode::phrygian: return {-2, {true, true, true}};
        case Mode::lydian: return {0, {false, false, false}};
        case Mode::mixolydian: return {-1, {false, false, true}};
        default: return {};
    }
}

}  // namespace

bool ToneSystem::is_twelve_tone() const noexcept {
    if (degrees.empty()) {
        const Intervals pure;
        return magnitude(intervals.period - pure.period) < Cents{12} &&
               magnitude(intervals.generator - pure.generator) < Cents{15} &&
               magnitude(intervals.third - pure.third) < Cents{25};
    }
    const PitchCircle circle(Pitch{}, degrees);
    for (int key = 1; key < 12; ++key) {
        if (magnitude(circle.snap(pitch_of_key(key)) - pitch_of_key(key)) > Cents{40}) return false;
    }
    return magnitude(circle.period() - kOctave) < Cents{3};
}

Scale::Scale(Key key, const ToneSystem& system) noexcept
    : key_(key), is_twelve_tone_(system.is_twelve_tone()), circle_(pitch_of_key(nearest_key(key.home)), {}) {
    if (!is_twelve_tone_) {
        circle_ = PitchCircle(home(), system.degrees, system.intervals.period);
        fifth_ = circle_.snap(home() + system.intervals.generator) - home();
        third_ = circle_.snap(home() + system.intervals.third) - home();
    }
    Degrees own = degrees_of(key.mode);
    if (own.size() > 5) {
        const auto [flattest, sharpest] = std::ranges::minmax(own, {}, &Degree::fifths);
        outer_.push_back(flattest.tone);
        outer_.push_back(sharpest.tone);
    }
    for (const Degree degree : own) {
        if (!is_pentatonic() || !is_outer(degree.tone)) tones_.push_back(degree.tone);
    }
    std::ranges::sort(tones_);

    FixedVector<Pitch, 12> mirrored;
    FixedVector<Pitch, 12> plain;
    const bool minor = is_minor(key.mode);
    for (const Degree degree : degrees_of(minor ? Mode::major : Mode::minor)) mirrored.push_back(degree.tone);
    for (const Degree degree : degrees_of(minor ? Mode::minor : Mode::major)) plain.push_back(degree.tone);
    // Only a circle of fifths that closes has a place for every further root.
    for (int fifths = -5; is_twelve_tone_ && fifths <= 6; ++fifths) {
        const Pitch tone = home() + circle_.above(Cents{}, fifth_ * fifths);
        const auto is_it = [&](Degree degree) { return circle_.same(degree.tone, tone); };
        if (std::ranges::none_of(own, is_it)) own.push_back({tone, fifths});
    }
    for (const Degree root : own)
        add_triads(root, {mirrored.begin(), mirrored.end()}, {plain.begin(), plain.end()}, system.has_thirds);
}

Scale::Degrees Scale::degrees_of(Mode mode) const noexcept {
    Degrees degrees;
    const auto add = [&](int fifths, int thirds) {
        const Pitch tone = circle_.snap(home() + circle_.above(Cents{}, fifth_ * fifths + third_ * thirds));
        const auto is_it = [&](Degree degree) { return circle_.same(degree.tone, tone); };
        if (std::ranges::none_of(degrees, is_it)) degrees.push_back({tone, fifths + 4 * thirds});
    };
    const ModeChords chords = chords_of_mode(mode);
    add(0, 0);
    for (int i = 0; i <= 3; ++i) add(chords.lowest + i, 0);
    for (int i = 0; i < 3; ++i) {
        const bool minor = chords.is_minor[static_cast<std::size_t>(i)];
        add(chords.lowest + i + (minor ? 1 : 0), minor ? -1 : 1);
    }
    // Where the chain comes round too soon, the mirror images of its chords fill the key.
    const bool is_sparse = degrees.size() < 5;
    for (int i = 0; i < 3 && is_sparse; ++i) {
        const bool minor = chords.is_minor[static_cast<std::size_t>(i)];
        add(chords.lowest + i + (minor ? 0 : 1), minor ? 1 : -1);
    }
    return degrees;
}

void Scale::add_triads(Degree root, std::span<const Pitch> mirrored, std::span<const Pitch> plain,
                       bool has_thirds) noexcept {
    const auto add = [&](Triad::Kind kind, Cents middle, Cents top, int most_foreign) {
        Triad triad{stack(root.tone, {middle, top}), kind, root.fifths};
        triad.is_borrowed = true;
        for (const Pitch tone : triad.chord.tones) {
            triad.foreign_tones += has(tone) ? 0 : 1;
            triad.is_borrowed = triad.is_borrowed && circle_.is_among(tone, mirrored);
            triad.is_modal = triad.is_modal || (has(tone) && !circle_.is_among(tone, plain));
        }
        triad.is_borrowed = triad.is_borrowed && triad.foreign_tones > 0;
        if (!has_thirds) triad.chord = stack(root.tone, {top});
        const bool is_new = std::ranges::find(triads_, triad.chord, &Triad::chord) == triads_.end();
        if (triad.foreign_tones > most_foreign || (has_thirds && !is_new)) return false;
        triads_.push_back(triad);
        return triad.foreign_tones == 0;
    };
    const bool minor = is_minor(key_.mode);
    const auto add_plain = [&](bool as_minor) {
        return add(as_minor ? Triad::Kind::minor : Triad::Kind::major, as_minor ? minor_third() : third_,
                   fifth_, 3);
    };
    const bool first_fits = add_plain(minor);
    const bool fits = add_plain(!minor) || first_fits;
    if (is_twelve_tone_ && has_thirds) add(Triad::Kind::diminished, minor_third(), 2 * minor_third(), 1);
    if (!fits && is_pentatonic() && !add(Triad::Kind::suspended, circle_.period() - fifth_, fifth_, 0))
        add(Triad::Kind::suspended, 2 * fifth_ - circle_.period(), fifth_, 0);
}

Chord Scale::stack(Pitch root, std::initializer_list<Cents> intervals) const noexcept {
    Chord chord{{}, kMiddleC + circle_.above(kMiddleC, root)};
    chord.tones.push_back(chord.bass);
    for (const Cents interval : intervals) {
        const Pitch tone = circle_.snap(chord.bass + circle_.above(Cents{}, interval));
        if (!circle_.is_among(tone, chord.all())) chord.tones.push_back(tone);
    }
    std::ranges::sort(chord.tones);
    return chord;
}

Pitch Scale::step_from(Pitch pitch, bool upward) const noexcept {
    Cents shortest = circle_.period();
    for (const Pitch tone : tones_) {
        if (circle_.same(pitch, tone)) continue;
        shortest = std::min(shortest, upward ? circle_.above(pitch, tone) : circle_.above(tone, pitch));
    }
    return upward ? pitch + shortest : pitch - shortest;
}

RootMove Scale::move_between(Pitch from, Pitch to) const noexcept {
    if (circle_.same(from, to)) return RootMove::none;
    if (circle_.same(from - fifth_, to)) return RootMove::fifth_down;
    if (circle_.same(from + fifth_, to)) return RootMove::fifth_up;
    for (const Cents third : {major_third(), minor_third()}) {
        if (circle_.same(from - third, to)) return RootMove::third_down;
        if (circle_.same(from + third, to)) return RootMove::third_up;
    }
    const double steps = twelfths(circle_.offset(from, to));
    if (std::abs(steps) > 2.6) return RootMove::other;
    return steps > 0 ? RootMove::step_up : RootMove::step_down;
}

}  // namespace conchordal
