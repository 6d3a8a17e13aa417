#include "dsp/mono_mix.hpp"

#include <algorithm>

namespace conchordal {
namespace {

constexpr std::size_t kStepFrames = 32;  // between decisions
constexpr Seconds kMemory{0.3};
constexpr float kSlew = 1.0F / 64;  // of the gain, per frame
// Turn over when adding loses 7 dB against unrelated channels. Wide stereo never gets there.
constexpr double kCancelling = -0.8;
constexpr double kSilence = 1e-30;

}  // namespace

MonoMix::MonoMix(std::size_t channels, Hz rate)
    : polarities_(channels - 1), retention_(retention(to_seconds(kStepFrames, rate), kMemory)) {}

void MonoMix::process(std::span<const float> interleaved, std::span<float> mono) noexcept {
    if (!mono.empty()) mix(interleaved.data(), interleaved.data() + 1, polarities_.size() + 1, mono);
}

void MonoMix::process(std::span<const float> left, std::span<const float> right,
                      std::span<float> mono) noexcept {
    mix(left.data(), right.data(), 1, mono);
}

void MonoMix::mix(const float* first, const float* others, std::size_t stride,
                  std::span<float> mono) noexcept {
    const float scale = 1 / static_cast<float>(polarities_.size() + 1);
    for (std::size_t done = 0; done < mono.size();) {
        const std::span<float> sum =
            mono.subspan(done, std::min(mono.size() - done, kStepFrames - step_position_));
        for (std::size_t i = 0; i < sum.size(); ++i) sum[i] = first[(done + i) * stride];
        for (std::size_t c = 0; c < polarities_.size(); ++c) {
            polarities_[c].add(others + done * stride + c, stride, sum);
        }
        for (float& sample : sum) sample *= scale;
        done += sum.size();
        step_position_ = (step_position_ + sum.size()) % kStepFrames;
        if (step_position_ != 0) continue;
        for (Polarity& polarity : polarities_) polarity.decide(retention_);
    }
}

void MonoMix::Polarity::add(const float* channel, std::size_t stride, std::span<float> sum) noexcept {
    Polarity now = *this;  // a copy stays in registers
    for (std::size_t i = 0; i < sum.size(); ++i) {
        const float sample = channel[i * stride];
        now.step_product += sample * sum[i];
        now.step_energy += sample * sample + sum[i] * sum[i];
        if (now.gain != now.target) now.gain += now.target * kSlew;
        sum[i] += now.gain * sample;
    }
    *this = now;
}

void MonoMix::Polarity::decide(double retention) noexcept {
    product = retention * product + step_product;
    energy = retention * energy + step_energy;
    step_product = step_energy = 0;
    if (energy < kSilence) product = energy = 0;
    if (2 * product < kCancelling * energy) target = -1;
    if (2 * product > kCancelling / 2 * energy) target = 1;
}

}  // namespace conchordal
