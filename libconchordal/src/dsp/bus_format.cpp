#include "dsp/bus_format.hpp"

#include <numbers>

#include "dsp/vector_math.hpp"

namespace conchordal {

void add_channels(Block from, Block to) noexcept {
    for (std::size_t channel = 0; channel < from.channels(); ++channel)
        add_scaled(from.channel(channel), 1, to.channel(channel).data());
}

void add_stereo(Block stereo, Playback playback, Block bus) noexcept {
    if (playback != Playback::ambix) return add_channels(stereo, bus);
    // Each loudspeaker has half the weight, so that a sound in the middle keeps its amplitude in W.
    constexpr float kAside = 0.25F;
    constexpr float kAhead = std::numbers::sqrt3_v<float> / 4;
    for (std::size_t side = 0; side < 2; ++side) {
        add_scaled(stereo.channel(side), 0.5F, bus.channel(0).data());
        add_scaled(stereo.channel(side), side == 0 ? kAside : -kAside, bus.channel(1).data());
        add_scaled(stereo.channel(side), kAhead, bus.channel(3).data());
    }
}

void add_fold_down(Block bus, Playback playback, Block stereo) noexcept {
    for (std::size_t side = 0; side < 2; ++side) {
        float* const sum = stereo.channel(side).data();
        add_scaled(bus.channel(playback == Playback::ambix ? 0 : side), 1, sum);
        if (playback != Playback::surround) continue;
        add_scaled(bus.channel(2), std::numbers::sqrt2_v<float> / 2, sum);
        add_scaled(bus.channel(4 + side), 1, sum);
    }
}

}  // namespace conchordal
