#pragma once

#include <array>
#include <optional>
#include <string>

#include "hearing/pitch/frame.hpp"
#include "hearing/pitch/tuning.hpp"

namespace conchordal {

/// A value for each pitch class, from C.
using Chroma = std::array<double, 12>;

struct MusicalKey {
    int tonic = 0;  ///< A pitch class; C is 0.
    bool minor = false;
    double fit = 0;  ///< The correlation with that key's profile.

    /// Such as "F# minor".
    [[nodiscard]] std::string name() const;
};

/// The key whose listeners' profile (Krumhansl and Kessler 1982) correlates best with how long each
/// pitch class sounds. Nothing if all sound equally long.
std::optional<MusicalKey> find_key(const Chroma& durations);

/// What the frames of a whole recording add up to.
class Tonality {
public:
    /// With `tuning`, none is measured.
    explicit Tonality(std::optional<Cents> tuning) : fixed_(tuning) {}

    void hear(const PitchFrame& frame) noexcept;

    // Each is empty until a note has sounded, or for the last two a peak.
    [[nodiscard]] std::optional<Cents> tuning() const noexcept;
    [[nodiscard]] std::optional<MusicalKey> key() const;
    /// In the octave from C3, at the recording's tuning.
    [[nodiscard]] std::optional<Hz> tonic() const;
    /// The power of the peaks, with 1 for the strongest class.
    [[nodiscard]] std::optional<Chroma> chroma() const noexcept;
    /// The mean over the frames that have peaks.
    [[nodiscard]] std::optional<double> calmness() const noexcept;

private:
    /// An octave in steps of 5 cents, since the tuning is known only at the end.
    using FineChroma = std::array<double, 240>;

    [[nodiscard]] Chroma fold(const FineChroma& fine) const noexcept;

    std::optional<Cents> fixed_;
    TuningMeter meter_;
    Cents running_;
    FineChroma power_{};
    FineChroma durations_{};
    double calmness_sum_ = 0;
    std::int64_t frames_with_peaks_ = 0;
    bool any_note_ = false;
};

}  // namespace conchordal
