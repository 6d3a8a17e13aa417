#pragma once

#include <array>
#include <optional>

#include "hearing/harmony/key_estimator.hpp"
#include "hearing/pitch/frame.hpp"

namespace conchordal {

/// A value for each pitch class, from C.
using Chroma = std::array<double, 12>;

/// What the frames and the harmony of a whole recording add up to.
class Tonality {
public:
    /// Frames come every `hop`. The times of the keys have `origin` added.
    explicit Tonality(Seconds hop, Seconds origin = {}) : hop_(hop), origin_(origin) {}

    void hear(const PitchFrame& frame) noexcept;
    void hear(const HarmonyStep& step) noexcept;
    /// That of all that was heard so far, if it is known.
    void set_tuning(std::optional<Cents> tuning) noexcept { tuning_ = tuning; }

    // Both are empty until a note has sounded.
    [[nodiscard]] std::optional<Cents> tuning() const noexcept { return any_note_ ? tuning_ : std::nullopt; }
    [[nodiscard]] std::optional<KeyFindings> keys() const;
    [[nodiscard]] const KeyEstimator& key_estimator() const noexcept { return key_estimator_; }
    /// In the octave from C3, at the recording's tuning.
    [[nodiscard]] Hz tonic_of(const Key& key) const noexcept;
    /// The power of the peaks, with 1 for the strongest class. Empty until there has been one.
    [[nodiscard]] std::optional<Chroma> chroma() const noexcept;
    /// The mean over the frames that have peaks.
    [[nodiscard]] std::optional<double> calmness() const noexcept;

private:
    Seconds hop_;
    Seconds origin_;
    Seconds end_;
    std::optional<Cents> tuning_;
    KeyEstimator key_estimator_;
    std::array<double, 240>
        power_{};  // an octave in steps of 5 cents, since the tuning is known only at the end
    double calmness_sum_ = 0;
    std::int64_t frames_with_peaks_ = 0;
    bool any_note_ = false;
};

}  // namespace conchordal
