#pragma once

#include "io/audio_source.hpp"
#include "io/device_stream.hpp"

namespace conchordal {

/// A device's input, from the first `read` on. It never ends; a lost device throws. A reader may fall
/// half a minute behind before anything is dropped.
class Microphone final : public AudioSource {
public:
    /// `rate` is a wish: see `rate()`.
    Microphone(SoundSystem& system, const SoundDevice& device, Hz rate, Seconds latency);

    [[nodiscard]] const std::string& name() const noexcept override { return name_; }
    [[nodiscard]] Hz rate() const noexcept override { return stream_.rate(); }
    [[nodiscard]] std::size_t channels() const noexcept override { return stream_.channels(); }
    std::size_t read(std::span<float> interleaved) override;

    [[nodiscard]] std::uint64_t overruns() const noexcept { return stream_.queue().gaps; }

private:
    std::string name_ = "microphone";
    DeviceStream stream_;
};

}  // namespace conchordal
