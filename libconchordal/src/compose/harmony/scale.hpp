#pragma once

#include <span>

#include "hearing/timbre/intervals.hpp"
#include "music/chord.hpp"
#include "music/key.hpp"
#include "music/pitch_circle.hpp"

namespace conchordal {

/// What the band has to make its keys from.
struct ToneSystem {
    Intervals intervals;
    std::span<const Cents> degrees;  ///< Of a Scala tuning, or none.
    bool has_thirds = true;          ///< If the wells are steep, voices double a tone instead.

    /// Whether its music can be written on the piano's keys, and tuned as it is played.
    [[nodiscard]] bool is_twelve_tone() const noexcept;
};

/// How the root moves from one chord to the next.
enum class RootMove { fifth_down, fifth_up, step_up, step_down, third_down, third_up, other, none };

/// A chord of three tones that a key offers.
struct Triad {
    enum class Kind { major, minor, diminished, suspended };

    Chord chord;
    Kind kind = Kind::major;
    int fifths = 0;            ///< From home to its root, with a third counted as four.
    int foreign_tones = 0;     ///< Outside the key.
    bool is_borrowed = false;  ///< From the mirror image of the key.
    bool is_modal = false;     ///< It has the tone that sets the mode apart from plain major or minor.
};

/// The written tones and chords of a key. A mode is three chords whose roots lie a generator apart, each of
/// which follows the overtones or their mirror image. Home is a key of the piano: the performer adds the
/// rest.
class Scale {
public:
    static constexpr std::size_t kMostTriads = 40;

    Scale() noexcept : Scale({}, {}) {}
    Scale(Key key, const ToneSystem& system) noexcept;

    [[nodiscard]] const PitchCircle& circle() const noexcept { return circle_; }
    [[nodiscard]] Key key() const noexcept { return key_; }
    [[nodiscard]] Pitch home() const noexcept { return circle_.home(); }
    [[nodiscard]] bool is_twelve_tone() const noexcept { return is_twelve_tone_; }
    [[nodiscard]] bool is_pentatonic() const noexcept {
        return key_.mode == Mode::major_pentatonic || key_.mode == Mode::minor_pentatonic;
    }
    /// These take the places of the fifth and the thirds in any tuning.
    [[nodiscard]] Cents fifth() const noexcept { return fifth_; }
    [[nodiscard]] Cents major_third() const noexcept { return third_; }
    [[nodiscard]] Cents minor_third() const noexcept { return fifth_ - third_; }
    /// The size of an interval in twelfths of the period.
    [[nodiscard]] double twelfths(Cents interval) const noexcept {
        return 12 * (interval / circle_.period());
    }

    /// Ascending from home.
    [[nodiscard]] std::span<const Pitch> tones() const noexcept { return {tones_.begin(), tones_.end()}; }
    [[nodiscard]] bool has(Pitch tone) const noexcept { return circle_.is_among(tone, tones()); }
    /// Whether it is one of the two tones at the ends of the key's chain of fifths, which a pentatonic lacks.
    [[nodiscard]] bool is_outer(Pitch tone) const noexcept {
        return circle_.is_among(tone, {outer_.begin(), outer_.end()});
    }
    /// The next tone of the key above `pitch`, or below it.
    [[nodiscard]] Pitch step_from(Pitch pitch, bool upward) const noexcept;

    /// That of home comes first.
    [[nodiscard]] std::span<const Triad> triads() const noexcept { return {triads_.begin(), triads_.end()}; }
    /// The chord with these intervals above `root`, on the tuning's degrees.
    [[nodiscard]] Chord stack(Pitch root, std::initializer_list<Cents> intervals) const noexcept;
    [[nodiscard]] RootMove move_between(Pitch from, Pitch to) const noexcept;

private:
    struct Degree {
        Pitch tone;
        int fifths = 0;
    };
    using Degrees = FixedVector<Degree, 12>;

    [[nodiscard]] Degrees degrees_of(Mode mode) const noexcept;
    void add_triads(Degree root, std::span<const Pitch> mirrored, std::span<const Pitch> plain,
                    bool has_thirds) noexcept;

    Key key_;
    bool is_twelve_tone_;
    PitchCircle circle_;
    Cents fifth_{700};
    Cents third_{400};
    FixedVector<Pitch, 12> tones_;
    FixedVector<Pitch, 2> outer_;
    FixedVector<Triad, kMostTriads> triads_;
};

}  // namespace conchordal
