#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "audio/device/device_queue.hpp"
#include "audio/device/sound_system.hpp"

namespace conchordal {

/// One open direction of a device, with the queue that its callback serves.
class DeviceStream {
public:
    struct Request {
        Direction direction = Direction::output;
        Hz rate;  ///< The device's own is taken if it refuses this one.
        Seconds device_latency;
        std::size_t block_frames = 0;
        Seconds queue_length;
        std::size_t channels = 2;
    };

    DeviceStream(SoundSystem& system, const SoundDevice& device, const Request& request);
    ~DeviceStream();
    DeviceStream(const DeviceStream&) = delete;
    DeviceStream& operator=(const DeviceStream&) = delete;

    [[nodiscard]] Hz rate() const noexcept { return rate_; }
    /// Those of the request, or 1 for stereo if the device has no more.
    [[nodiscard]] std::size_t channels() const noexcept { return channels_; }
    /// The buffering that the device granted.
    [[nodiscard]] Seconds device_latency() const noexcept { return device_latency_; }
    [[nodiscard]] DeviceQueue& queue() const noexcept;
    [[nodiscard]] bool started() const noexcept { return started_; }

    /// Gives the callback a moment to work, starting the device the first time. Throws if the device
    /// has stopped or has been silent for seconds, so a loop around this cannot hang.
    void wait();

    struct Shared;

private:
    /// Makes a call to PortAudio, and throws if it hangs.
    int call(std::function<int()> work);
    [[noreturn]] void lose(std::string_view how);

    SoundSystem& system_;
    std::string name_;
    std::size_t channels_;
    Hz rate_;
    Seconds device_latency_;
    std::chrono::duration<double> nap_;
    std::shared_ptr<Shared> shared_;
    bool started_ = false;
    std::uint64_t last_transferred_ = 0;
    Seconds idle_;
};

}  // namespace conchordal
