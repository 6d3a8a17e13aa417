#include "resonance/spiral_oscillator.hpp"

#include <algorithm>

#include "dsp/delay_line.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kAnalysisPoints = 1024;
constexpr std::size_t kCyclePoints = 2048;
constexpr Seconds kFade{0.01};
// Harmonics fade out between these shares of the sample rate, so that none clicks off in a glide.
constexpr double kFullBelow = 0.42;
constexpr double kSilentAbove = 0.49;

float read(const std::vector<float>& cycle, std::size_t point, float fraction) {
    return interpolate_cubic(cycle[point], cycle[point + 1], cycle[point + 2], cycle[point + 3], fraction);
}

}  // namespace

SpiralOscillator::SpiralOscillator(const SpiralSettings& settings, Hz pitch, Hz rate)
    : rate_(rate),
      fade_length_(to_frames(kFade, rate)),
      turn_rate_(settings.rate.value, Hz{1 / kFade.value}),
      depth_(settings.depth, Hz{1 / kFade.value}),
      complexity_(settings.complexity, Hz{1 / kFade.value}, Seconds{0.05}),
      shape_(settings.shape, Hz{1 / kFade.value}),
      wanted_pitch_(pitch.value, Hz{1 / kFade.value}),
      wave_(kAnalysisPoints),
      synthesis_(kCyclePoints),
      from_(kCyclePoints + 3),
      to_(kCyclePoints + 3),
      step_(pitch / rate) {
    draw_next_cycle();
}

void SpiralOscillator::set(const SpiralSettings& settings, Hz pitch) noexcept {
    turn_rate_.aim(settings.rate.value);
    depth_.aim(settings.depth);
    complexity_.aim(settings.complexity);
    shape_.aim(settings.shape);
    wanted_pitch_.aim(pitch.value);
}

void SpiralOscillator::draw_next_cycle() noexcept {
    const SpiralSettings now{Hz{turn_rate_.next()}, depth_.next(), complexity_.next(), shape_.next()};
    const auto frames = static_cast<double>(fade_length_);
    const double step = wanted_pitch_.next() / rate_.value;
    const double shift = spiral_phase_shift(now, turns_);
    step_slope_ = (step - step_) / frames;
    shift_slope_ = (shift - shift_) / frames;
    shift_ = shift;

    // With cosines folded in evenly and sines oddly, a forward transform does the inverse's work.
    const std::span<const std::complex<float>> harmonics = wave_.harmonics(now, turns_);
    const std::span<float> folded = synthesis_.input();
    const double highest_step = std::max({step, step_, wanted_pitch_.target() / rate_.value});
    for (std::size_t k = 1; k < kAnalysisPoints / 2; ++k) {
        const double kept = 1 - smooth_step(static_cast<double>(k) * highest_step, kFullBelow, kSilentAbove);
        const std::complex<float> half = harmonics[k] * static_cast<float>(kept / 2);
        folded[k] = half.real() - half.imag();
        folded[kCyclePoints - k] = half.real() + half.imag();
    }
    const std::span<const std::complex<float>> sums = synthesis_.run();
    from_.swap(to_);
    for (std::size_t i = 0; i <= kCyclePoints / 2; ++i) {
        to_[1 + i] = sums[i].real() - sums[i].imag();
        to_[1 + kCyclePoints - i] = sums[i].real() + sums[i].imag();
    }
    to_.front() = to_[kCyclePoints];
    to_.back() = to_[2];
    turns_ += now.rate / rate_ * frames;
}

void SpiralOscillator::process(Block block) noexcept {
    for (std::size_t i = 0; i < block.frames(); ++i) {
        if (faded_ == 0) draw_next_cycle();
        const double place = phase_ * kCyclePoints;
        const auto whole = static_cast<int>(place);
        const std::size_t point = static_cast<std::size_t>(whole) % kCyclePoints;
        const auto fraction = static_cast<float>(place - whole);
        const float fade = static_cast<float>(faded_) / static_cast<float>(fade_length_);
        block.left[i] = block.right[i] =
            crossfade(read(from_, point, fraction), read(to_, point, fraction), fade);

        phase_ += step_ + shift_slope_;
        if (phase_ < 0 || phase_ >= 1) phase_ -= std::floor(phase_);
        step_ += step_slope_;
        if (++faded_ == fade_length_) faded_ = 0;
    }
}

}  // namespace conchordal
