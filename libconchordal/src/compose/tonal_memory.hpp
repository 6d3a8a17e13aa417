#pragma once

#include <array>
#include <span>

#include "compose/pitch_circle.hpp"
#include "core/fixed_vector.hpp"
#include "hearing/landscape/partials.hpp"

namespace conchordal::growth {

/// A leaky trace of the tones that have been heard.
class TonalMemory {
public:
    /// Forgets everything, as at a change of key.
    void start(const PitchCircle& circle) noexcept;
    /// Takes the partials that have sounded for `time`. Overtones of lower partials count for little.
    void hear(std::span<const Partial> partials, Seconds time) noexcept;

    /// The share of all that is remembered which lies on this tone.
    [[nodiscard]] double share(Pitch tone) const noexcept;
    /// From 0 for a tone never heard toward 1. A little hearing goes a long way.
    [[nodiscard]] double familiarity(Pitch tone) const noexcept;
    /// The tones at which the trace has its peaks.
    [[nodiscard]] FixedVector<Pitch, 24> peaks() const noexcept;

private:
    static constexpr std::size_t kBins = 240;

    PitchCircle circle_;
    std::array<double, kBins> trace_{};  // from home upward
    double total_ = 0;
};

}  // namespace conchordal::growth
