#pragma once

#include <optional>
#include <span>

#include "core/log2_space.hpp"
#include "hearing/pitch/frame.hpp"
#include "hearing/pitch/settings.hpp"

namespace conchordal {

/// The two ways in which harmonics favour a bass note over rumble and hum.
class BassRules {
public:
    BassRules(const BassSettings& settings, const Log2Space& space);

    /// What the harmonics in `spectrum_db` add to a peak. Harmonics are weighed by power, not decibels.
    [[nodiscard]] Decibels promotion(const float* spectrum_db, Hz pitch, Decibels level) const noexcept;
    /// Raises each peak of the bass range by its promotion.
    void promote(const float* spectrum_db, std::span<SpectralPeak> peaks) const noexcept;

    /// The lowest of `notes`, which rise. A pure tone gives way to a bass note with a harmonic
    /// series unless it is much the louder.
    [[nodiscard]] std::optional<SoundingNote> choose(const float* spectrum_db,
                                                     std::span<const SoundingNote> notes) const noexcept;

private:
    BassSettings settings_;
    Log2Space space_;
    Hz limit_;
    int highest_key_;
};

// Where one bass note follows another, the long windows hold both, and for a few frames neither is
// clear. The bass would then jump to the voice above. These three close such gaps.

[[nodiscard]] bool holds(const PitchFrame& frame, int midi) noexcept;
/// Whether the bass of `before` ends at `first` with no note but an upper voice's to follow it, until
/// `after`.
[[nodiscard]] bool leaves_gap(const PitchFrame& before, const PitchFrame& first,
                              const PitchFrame& after) noexcept;
/// Makes `note` the lowest note and the bass of `frame`, unless that has a lower one.
void lend_bass(const SoundingNote& note, PitchFrame& frame) noexcept;

}  // namespace conchordal
