#include "dsp/resampler.hpp"

#include <soxr.h>

#include <algorithm>
#include <mutex>

#include "core/error.hpp"

namespace conchordal {

void Resampler::Deleter::operator()(soxr* state) const noexcept {
    soxr_delete(state);
}

Resampler::Resampler(Hz from, Hz to, std::size_t channels) : ratio_(to / from), channels_(channels) {
    if (from == to) return;
    // libsoxr sets up shared tables without a lock of its own.
    static std::mutex mutex;
    const std::lock_guard lock(mutex);
    const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
    const soxr_runtime_spec_t one_thread = soxr_runtime_spec(1);
    soxr_error_t error = nullptr;
    state_.reset(soxr_create(from.value, to.value, static_cast<unsigned>(channels), &error, nullptr, &quality,
                             &one_thread));
    if (error != nullptr) fail("cannot convert {} Hz to {} Hz: {}", from.value, to.value, error);
}

std::span<const float> Resampler::process(std::span<const float> input) {
    if (!state_ || input.empty()) return input;
    return convert(input.data(), input.size() / channels_);
}

std::span<const float> Resampler::finish() {
    if (!state_) return {};
    const auto owed = static_cast<std::size_t>(std::max<FrameCount>(0, length_of(frames_in_) - frames_out_));
    const std::size_t made = convert(nullptr, 0).size();
    // libsoxr may round a length that ends in a half the other way.
    output_.resize(made);
    output_.resize(owed * channels_);
    return output_;
}

FrameCount Resampler::length_of(FrameCount input) const noexcept {
    return std::llround(static_cast<double>(input) * ratio_);
}

std::span<const float> Resampler::convert(const float* input, std::size_t frames) {
    constexpr std::size_t kSlack = 1024;
    frames_in_ += static_cast<FrameCount>(frames);
    std::size_t done = 0;
    for (;;) {
        const std::size_t room = static_cast<std::size_t>(static_cast<double>(frames) * ratio_) + kSlack;
        output_.resize(std::max(output_.size(), (done + room) * channels_));
        std::size_t made = 0;
        const soxr_error_t error =
            soxr_process(state_.get(), input, frames, nullptr, &output_[done * channels_], room, &made);
        if (error != nullptr) fail("cannot convert the sample rate: {}", error);
        done += made;
        if (made < room) break;
        frames = 0;
    }
    frames_out_ += static_cast<FrameCount>(done);
    return {output_.data(), done * channels_};
}

}  // namespace conchordal
