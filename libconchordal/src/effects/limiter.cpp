#include "effects/limiter.hpp"

#include <algorithm>
#include <cstring>

#include "dsp/sinc.hpp"
#include "dsp/vector_math.hpp"

namespace conchordal {
namespace {

constexpr Seconds kRamp{0.0009};
// Half a period of 20 Hz: the gain stays level from one peak of a bass note to the next.
constexpr Seconds kHold{0.03};
constexpr Seconds kRelease{0.12};
constexpr std::size_t kChunk = 256;
constexpr double kFullCut = 0x1p40;
constexpr double kLeastCut = kFullCut * 1e-5;  // a step of this size cannot be heard
constexpr float kLargestSample = 1e30F;

/// Tested sixteen at a time, which the compiler turns into vector instructions.
bool all_within(std::span<const float> samples, float bound) noexcept {
    constexpr std::size_t kGroup = 16;
    int within = 0;
    std::size_t i = 0;
    for (; i + kGroup <= samples.size(); i += kGroup) {
        for (std::size_t k = 0; k < kGroup; ++k) within += std::abs(samples[i + k]) <= bound ? 1 : 0;
    }
    for (; i < samples.size(); ++i) within += std::abs(samples[i]) <= bound ? 1 : 0;
    return static_cast<std::size_t>(within) == samples.size();
}

}  // namespace

Limiter::Limiter(Hz rate, Decibels ceiling, double pace, std::size_t width, std::size_t stems)
    : ceiling_(static_cast<float>(to_gain(ceiling))),
      ramp_(static_cast<std::size_t>(std::max<FrameCount>(to_frames(kRamp, rate), kTaps / 2))),
      delay_(2 * (ramp_ - 1) + kTaps / 2),
      history_(std::max(delay_, kTaps)),
      hold_frames_(2 * ramp_ + static_cast<std::size_t>(to_frames(kHold / pace, rate))),
      release_(retention(to_seconds(1, rate), kRelease / pace)),
      width_(width),
      recent_(width * (1 + stems), static_cast<FrameCount>(history_ + kChunk)),
      hold_(hold_frames_),
      first_smoother_(ramp_),
      second_smoother_(ramp_) {
    float largest_gain = 0;
    for (std::size_t phase = 0; phase < kPhases; ++phase) {
        float gain = 0;
        for (std::size_t tap = 0; tap < kTaps; ++tap) {
            interpolator_[tap][phase] =
                interpolation_weight(tap, kTaps, static_cast<double>(phase) / kPhases);
            gain += std::abs(interpolator_[tap][phase]);
        }
        largest_gain = std::max(largest_gain, gain);
    }
    gate_ = 0.999F * ceiling_ / largest_gain;
}

void Limiter::process(Block block) noexcept {
    for (std::size_t done = 0; done < block.frames(); done += kChunk) {
        process_chunk(block.slice(done, std::min(kChunk, block.frames() - done)));
    }
}

Decibels Limiter::deepest_reduction() const noexcept {
    return to_decibels(1 / static_cast<double>(least_gain_));
}

void Limiter::process_chunk(Block chunk) noexcept {
    const std::size_t count = chunk.frames();
    const Block recent = recent_.block();
    chunk = chunk.select(0, recent.channels());
    chunk.copy_to(recent.slice(history_, count));
    bool is_idle = busy_frames_ + loud_frames_ == 0;
    for (std::size_t channel = 0; channel < width_; ++channel)
        is_idle = is_idle && all_within(chunk.channel(channel), gate_);
    if (is_idle) {
        recent.slice(history_ - delay_, count).copy_to(chunk);
    } else {
        std::array<float, kChunk> gains;
        for (std::size_t i = 0; i < count; ++i) gains[i] = gain_at(recent, history_ + i);
        for (std::size_t channel = 0; channel < recent.channels(); ++channel) {
            multiply(recent.channel(channel).subspan(history_ - delay_, count), gains.data(),
                     chunk.channel(channel).data());
        }
    }
    for (std::size_t channel = 0; channel < recent.channels(); ++channel) {
        float* const samples = recent.channel(channel).data();
        std::memmove(samples, samples + count, history_ * sizeof(float));
    }
}

float Limiter::gain_at(Block recent, std::size_t newest) noexcept {
    for (std::size_t channel = 0; channel < recent.channels(); ++channel) {
        float& sample = recent.channel(channel)[newest];
        if (!(std::abs(sample) < kLargestSample)) sample = 0;
        if (channel < width_ && std::abs(sample) > gate_) loud_frames_ = kTaps;
    }
    if (loud_frames_ == 0) return next_gain(0);
    --loud_frames_;
    float peak = 0;
    for (std::size_t left = 0; left < width_; left += 2)
        peak = std::max(peak, true_peak(recent.select(left, 2), newest));
    return next_gain(peak);
}

/// The peak between the sample that is half the interpolator old and the next one.
float Limiter::true_peak(Block pair, std::size_t newest) const noexcept {
    const float* left = &pair.left[newest + 1 - kTaps];
    const float* right = &pair.right[newest + 1 - kTaps];
    std::array<float, kPhases> left_points{};
    std::array<float, kPhases> right_points{};
    for (std::size_t tap = 0; tap < kTaps; ++tap) {
        for (std::size_t phase = 0; phase < kPhases; ++phase) {
            left_points[phase] += interpolator_[tap][phase] * left[tap];
            right_points[phase] += interpolator_[tap][phase] * right[tap];
        }
    }
    float peak = 0;
    for (std::size_t phase = 0; phase < kPhases; ++phase) {
        peak = std::max({peak, std::abs(left_points[phase]), std::abs(right_points[phase])});
    }
    return peak;
}

float Limiter::next_gain(float peak) noexcept {
    Cut needed = 0;
    if (peak > ceiling_) {
        needed = static_cast<Cut>(std::ceil(kFullCut * (1 - static_cast<double>(ceiling_) / peak)));
    } else if (busy_frames_ == 0) {
        return 1;
    }
    const double released = static_cast<double>(cut_) * release_;
    cut_ = std::max(hold_.push(needed), released < kLeastCut ? 0 : static_cast<Cut>(released));
    busy_frames_ = cut_ > 0 ? 2 * ramp_ : busy_frames_ - 1;
    const Cut smoothed = second_smoother_.push(first_smoother_.push(cut_));
    const auto gain = static_cast<float>(1 - static_cast<double>(smoothed) /
                                                 (kFullCut * static_cast<double>(ramp_ * ramp_)));
    least_gain_ = std::min(least_gain_, gain);
    return gain;
}

Limiter::Cut Limiter::RunningMax::push(Cut value) noexcept {
    values_[position_++] = value;
    head_maximum_ = std::max(head_maximum_, value);
    const Cut largest = std::max(head_maximum_, tail_maxima_[position_]);
    if (position_ == values_.size()) {
        for (; position_ > 0; --position_) {
            tail_maxima_[position_ - 1] = std::max(tail_maxima_[position_], values_[position_ - 1]);
        }
        head_maximum_ = 0;
    }
    return largest;
}

Limiter::Cut Limiter::RunningSum::push(Cut value) noexcept {
    sum_ += value - values_[position_];
    values_[position_] = value;
    if (++position_ == values_.size()) position_ = 0;
    return sum_;
}

}  // namespace conchordal
