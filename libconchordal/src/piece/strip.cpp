#include "piece/strip.hpp"

namespace conchordal {

Strip::Strip(std::span<const Tap> taps, std::span<const EffectSettings> effects, Hz rate, std::uint64_t seed)
    : taps_(taps), effects_(make_effects(effects, rate, seed)) {}

Block Strip::mix() noexcept {
    sum_ = {};
    for (const Tap& tap : taps_) {
        const GainRamp* const gains = &tap.gains;
        if (tap.sounds) mix_voices({&tap.wave, 1}, &gains, nullptr, &sum_);
    }
    const Block block{sum_.left, sum_.right};
    effects_.process(block);
    return block;
}

}  // namespace conchordal
