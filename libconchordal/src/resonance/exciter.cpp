#include "resonance/exciter.hpp"

#include <algorithm>

namespace conchordal {
namespace {

constexpr float kNoiseLevel = 0.1F;
constexpr Seconds kAttack{0.05};
constexpr Seconds kRelease{0.3};

PinkNoise noise_of(const InstrumentSettings& settings, Hz rate, std::uint64_t side) {
    constexpr std::uint64_t kPastTheEnsemble = 1ULL << 32;  // whose streams count from 0
    return {rate, static_cast<std::uint64_t>(settings.seed), kPastTheEnsemble + side};
}

}  // namespace

Exciter::Exciter(const InstrumentSettings& settings, double level, Hz rate)
    : kind_(settings.excite),
      level_(level),
      rate_(rate),
      noises_{noise_of(settings, rate, 0), noise_of(settings, rate, 1)},
      breath_(settings.spiral.noise, rate),
      strike_(kind_ == Excitation::impulse ? static_cast<float>(level) : 0) {
    if (kind_ == Excitation::spiral)
        oscillator_.emplace(settings.spiral, settings.recipe.base.hz * settings.spiral.ratio, rate);
}

void Exciter::set(const SpiralSource& spiral, Hz base) noexcept {
    if (oscillator_) oscillator_->set(spiral, base * spiral.ratio);
    breath_.aim(spiral.noise);
}

void Exciter::sustain(Block block) noexcept {
    if (oscillator_) oscillator_->process(block);
    const double attack = kAttack.value * rate_.value;
    const double release = std::min(kRelease.value * rate_.value, static_cast<double>(stop_) / 8);
    for (std::size_t i = 0; i < block.frames(); ++i, ++frame_) {
        if (!oscillator_) {
            block.left[i] = block.right[i] = kNoiseLevel * noises_[0].next();
        } else if (const auto breath = static_cast<float>(breath_.next()); breath > 0) {
            block.left[i] += breath * noises_[0].next();
            block.right[i] += breath * noises_[1].next();
        }
        const auto gain =
            static_cast<float>(level_ * smooth_step(static_cast<double>(frame_), 0, attack) *
                               smooth_step(static_cast<double>(stop_ - 1 - frame_), 0, release));
        block.left[i] *= gain;
        block.right[i] *= gain;
    }
}

void Exciter::process(Block block) noexcept {
    if (kind_ == Excitation::pink || kind_ == Excitation::spiral) sustain(block);
    if (strike_ == 0 || block.frames() == 0) return;
    block.left[0] += strike_;
    block.right[0] += strike_;
    strike_ = 0;
}

}  // namespace conchordal
