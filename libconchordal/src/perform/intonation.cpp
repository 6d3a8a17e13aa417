#include "perform/intonation.hpp"

#include <algorithm>

namespace conchordal {
namespace {

struct LatticePoint {
    int fifths;
    int thirds;
};

/// The shortest way to each semitone by fifths and major thirds.
constexpr std::array<LatticePoint, 12> kWays{
    {{0, 0}, {-1, -1}, {2, 0}, {1, -1}, {0, 1}, {-1, 0}, {2, 1}, {1, 0}, {0, -1}, {-1, 1}, {2, -1}, {1, 1}}};

}  // namespace

BarIntonation::BarIntonation(Key key, const ToneSystem& system, Intonation intonation, bool in_song) noexcept
    : intervals_(system.intervals),
      is_twelve_tone_(in_song || system.is_twelve_tone()),
      is_equal_(in_song || (intonation == Intonation::equal && system.degrees.empty())) {
    circle_ =
        PitchCircle(pitch_of_key(nearest_key(key.home)), in_song ? std::span<const Cents>() : system.degrees,
                    is_twelve_tone_ ? kOctave : intervals_.period);
    if (!is_equal_ || (in_song && intonation != Intonation::equal)) offset_ = detuning(key.home);
}

Cents BarIntonation::purity(int semitones) const noexcept {
    const LatticePoint way = kWays[class_index(semitones)];
    const int octaves = (semitones - 7 * way.fifths - 4 * way.thirds) / 12;
    return (intervals_.generator - Cents{700}) * way.fifths + (intervals_.third - Cents{400}) * way.thirds +
           (intervals_.period - kOctave) * octaves;
}

Cents BarIntonation::purity_in(const Chord& chord, int key) const noexcept {
    const int home = nearest_key(circle_.home());
    const int root = nearest_key(chord.root());
    const bool is_major = circle_.is_among(chord.root() + Cents{400}, chord.all());
    // A dominant's seventh is two fifths under its root, where the key has it.
    const auto above_root = [&](int tone) {
        const bool is_seventh = is_major && class_index(tone - root) == 10;
        return is_seventh ? purity(tone - root + 2) - purity(2) : purity(tone - root);
    };
    std::array<Cents, 3> shifts{};
    for (std::size_t i = 0; i < shifts.size(); ++i) {
        const int tone = nearest_key(chord.tones[i % chord.tones.size()]);
        shifts[i] = purity(tone - home) - above_root(tone);
    }
    std::ranges::sort(shifts);
    return shifts[1] + above_root(key);
}

Pitch BarIntonation::sounding(Pitch written, const Chord* chord, const ForeignTones& foreign) const noexcept {
    if (const std::optional<Cents> bend = foreign.bend_for(written, circle_))
        return written + *bend + offset_;
    Pitch pitch = written;
    if (is_twelve_tone_ && !is_equal_ && detuning(written) == Cents{}) {
        const int key = nearest_key(written);
        const bool is_on_chord = chord != nullptr && circle_.is_among(written, chord->all());
        pitch += is_on_chord ? purity_in(*chord, key) : purity(key - nearest_key(circle_.home()));
    }
    return circle_.snap(pitch) + offset_;
}

}  // namespace conchordal
