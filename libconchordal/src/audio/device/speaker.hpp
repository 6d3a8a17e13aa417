#pragma once

#include <vector>

#include "audio/audio_settings.hpp"
#include "audio/device/device_stream.hpp"
#include "dsp/processor.hpp"
#include "dsp/resampler.hpp"

namespace conchordal {

/// Plays audio. It holds `latency` of sound, a third in the device and the rest in a queue,
/// and makes its one caller wait for room. A lost device throws.
class Speaker {
public:
    Speaker(SoundSystem& system, const SoundDevice& device, Hz rate, Seconds latency,
            OutputLayout layout = OutputLayout::stereo);

    /// The size of block that suits the latency.
    [[nodiscard]] std::size_t block_frames() const noexcept { return block_frames_; }
    /// What the buffers really hold, which is more than was asked if the device insists.
    [[nodiscard]] Seconds latency() const noexcept;
    /// How long it is until the last block that was played has been heard.
    [[nodiscard]] Seconds backlog() const noexcept;
    /// False while the buffers are first being filled.
    [[nodiscard]] bool started() const noexcept { return stream_.started(); }
    [[nodiscard]] std::uint64_t underruns() const noexcept { return stream_.queue().gaps; }

    /// Fills the buffers with silence, for a source that cannot run ahead to fill them itself.
    void lead_in();
    /// Returns when there is room for another block, so that it is computed as late as is safe.
    void play(Block block);
    /// Returns when everything has sounded.
    void finish();

private:
    void wait_for_room();
    void enqueue(std::span<const float> samples);

    std::size_t block_frames_;
    DeviceStream stream_;
    Resampler resampler_;
    std::size_t full_samples_;      // the level of the queue at which the caller waits
    std::size_t starting_samples_;  // and that at which the device is started
    bool has_alsa_surround_;
    std::vector<float> interleaved_;
};

/// A power of two from 16 to 512 that fits six times into `latency`.
std::size_t block_frames_for(Seconds latency, Hz rate);

}  // namespace conchordal
