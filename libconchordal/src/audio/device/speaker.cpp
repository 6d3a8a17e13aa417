#include "audio/device/speaker.hpp"

#include <algorithm>
#include <bit>

#include "core/error.hpp"
#include "dsp/interleave.hpp"

namespace conchordal {
namespace {

constexpr double kDeviceShare = 1.0 / 3;
// Room above the full level, for a block and for the bursts in which the resampler delivers.
constexpr Seconds kHeadroom{0.5};

std::size_t channels_on(const SoundDevice& device, OutputLayout layout) {
    const std::size_t channels = channels_of(layout);
    if (channels > 2 && device.outputs < static_cast<int>(channels)) {
        fail(
            "the audio device \"{}\" has {} channel{}, and this output needs {}: choose another with "
            "--device, or set space.output to binaural or stereo",
            device.name, device.outputs, device.outputs == 1 ? "" : "s", channels);
    }
    return channels;
}

}  // namespace

std::size_t block_frames_for(Seconds latency, Hz rate) {
    return std::bit_floor(
        static_cast<std::size_t>(std::clamp<FrameCount>(to_frames(latency / 6, rate), 16, 512)));
}

Speaker::Speaker(SoundSystem& system, const SoundDevice& device, Hz rate, Seconds latency,
                 OutputLayout layout)
    : block_frames_(block_frames_for(latency, rate)),
      stream_(system, device,
              {Direction::output, rate, latency * kDeviceShare, block_frames_, latency + kHeadroom,
               channels_on(device, layout)}),
      resampler_(rate, stream_.rate(), stream_.channels()),
      has_alsa_surround_(layout == OutputLayout::surround_5_1 && device.host == "ALSA") {
    // A device may refill its whole buffer in one go, so the queue holds at least as much.
    const Seconds block = to_seconds(static_cast<FrameCount>(block_frames_), rate);
    const Seconds queued =
        std::max(latency - stream_.device_latency() - block, stream_.device_latency() + block);
    const auto samples_in = [this](Seconds time) {
        return static_cast<std::size_t>(to_frames(time, stream_.rate())) * stream_.channels();
    };
    full_samples_ = samples_in(queued);
    // A device that starts takes its buffer and, through a sound server, half as much again at once.
    starting_samples_ = samples_in(queued + 2 * stream_.device_latency());
}

Seconds Speaker::latency() const noexcept {
    const auto frames = static_cast<FrameCount>(full_samples_ / stream_.channels() + block_frames_);
    return stream_.device_latency() + to_seconds(frames, stream_.rate());
}

Seconds Speaker::backlog() const noexcept {
    const auto frames = static_cast<FrameCount>(stream_.queue().samples.size() / stream_.channels());
    return stream_.device_latency() + to_seconds(frames, stream_.rate());
}

void Speaker::lead_in() {
    enqueue(std::vector<float>(starting_samples_ + stream_.channels()));
    wait_for_room();
}

void Speaker::play(Block block) {
    interleave(block, interleaved_);
    if (stream_.channels() == 1) {
        interleaved_.resize(block.frames());
        for (std::size_t i = 0; i < block.frames(); ++i)
            interleaved_[i] = (block.left[i] + block.right[i]) / 2;
    }
    // ALSA has the rear pair before the centre and the low frequencies.
    for (std::size_t i = 0; has_alsa_surround_ && i < interleaved_.size(); i += block.channels())
        std::swap_ranges(&interleaved_[i + 2], &interleaved_[i + 4], &interleaved_[i + 4]);
    enqueue(resampler_.process(interleaved_));
    wait_for_room();
}

void Speaker::finish() {
    enqueue(resampler_.finish());
    DeviceQueue& queue = stream_.queue();
    queue.ending = true;
    while (queue.samples.size() > 0) stream_.wait();
    if (queue.transferred == 0) return;
    // Stopping drops what the device holds, so push that through with silence.
    const auto held = static_cast<std::size_t>(to_frames(stream_.device_latency(), stream_.rate()));
    const std::uint64_t flushed = queue.transferred + (held + 2 * block_frames_) * stream_.channels();
    while (queue.transferred < flushed) stream_.wait();
}

void Speaker::wait_for_room() {
    const Ring<float>& queued = stream_.queue().samples;
    if (!stream_.started() && queued.size() <= starting_samples_) return;
    while (queued.size() > full_samples_) stream_.wait();
}

void Speaker::enqueue(std::span<const float> samples) {
    while (!(samples = samples.subspan(stream_.queue().samples.push(samples))).empty()) stream_.wait();
}

}  // namespace conchordal
