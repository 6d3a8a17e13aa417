#pragma once

#include <cstdint>
#include <span>

#include "effects/chain.hpp"
#include "effects/effect.hpp"
#include "life/tap.hpp"

namespace conchordal {

/// The channel strip of a group with effects and no position: its voices, panned, and then the effects.
class Strip {
public:
    /// The taps must outlive it.
    Strip(std::span<const Tap> taps, std::span<const EffectSettings> effects, Hz rate, std::uint64_t seed);

    /// The next tick, in stereo.
    [[nodiscard]] Block mix() noexcept;

private:
    std::span<const Tap> taps_;
    Chain effects_;
    StereoTick sum_{};
};

}  // namespace conchordal
