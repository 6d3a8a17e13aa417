#include "io/microphone.hpp"

#include "io/speaker.hpp"

namespace conchordal {
namespace {

constexpr Seconds kBacklog{30};

}  // namespace

Microphone::Microphone(SoundSystem& system, const SoundDevice& device, Hz rate, Seconds latency)
    : stream_(system, device,
              {Direction::input, rate, latency / 3, block_frames_for(latency, rate), kBacklog}) {}

std::size_t Microphone::read(std::span<float> interleaved) {
    const std::size_t frames = interleaved.size() / channels();
    const std::span<float> wanted = interleaved.first(frames * channels());
    for (std::span<float> rest = wanted; !(rest = rest.subspan(stream_.queue().samples.pop(rest))).empty();) {
        stream_.wait();
    }
    for (float& sample : wanted) sample = std::isfinite(sample) ? sample : 0;
    return frames;
}

}  // namespace conchordal
