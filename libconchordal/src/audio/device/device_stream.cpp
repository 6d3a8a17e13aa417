#include "audio/device/device_stream.hpp"

#include <portaudio.h>

#include <thread>

#include "core/error.hpp"
#include "system/log.hpp"

namespace conchordal {

struct DeviceStream::Shared {
    Shared(std::size_t frames, std::size_t width) : queue(frames * width), channels(width) {}

    DeviceQueue queue;
    std::size_t channels;
    PaStream* stream = nullptr;
    std::atomic<bool> stopped = false;
};

namespace {

// A sleeping Bluetooth speaker takes a couple of seconds to wake.
constexpr Seconds kPatience{4};
constexpr Seconds kLongestNap{0.002};

int serve(const void* input, void* output, unsigned long frames, const PaStreamCallbackTimeInfo*,
          PaStreamCallbackFlags flags, void* user) {
    auto& shared = *static_cast<DeviceStream::Shared*>(user);
    const std::size_t count = frames * shared.channels;
    if (output != nullptr) {
        shared.queue.play({static_cast<float*>(output), count}, (flags & paOutputUnderflow) != 0);
    } else if (input != nullptr) {
        shared.queue.capture({static_cast<const float*>(input), count}, (flags & paInputOverflow) != 0);
    }
    return paContinue;
}

/// The callback of an abandoned stream may yet run, so what it uses must outlive even the statics.
void keep_for_ever(std::shared_ptr<DeviceStream::Shared> shared) {
    static auto* const kept = new std::vector<std::shared_ptr<DeviceStream::Shared>>;
    kept->push_back(std::move(shared));
}

std::string cause_of(PaError error) {
    const char* host = error == paUnanticipatedHostError ? Pa_GetLastHostErrorInfo()->errorText : nullptr;
    return host != nullptr ? host : Pa_GetErrorText(error);
}

}  // namespace

DeviceStream::DeviceStream(SoundSystem& system, const SoundDevice& device, const Request& request)
    : system_(system),
      name_(device.name),
      channels_(device.channels(request.direction) > 1 ? request.channels : 1),
      rate_(request.rate),
      nap_(std::min(kLongestNap, to_seconds(static_cast<FrameCount>(request.block_frames), request.rate) / 2)
               .value) {
    const PaStreamParameters parameters{device.index, static_cast<int>(channels_), paFloat32,
                                        request.device_latency.value, nullptr};
    const bool plays = request.direction == Direction::output;
    const auto check = [parameters, plays, rate = rate_.value] {
        return Pa_IsFormatSupported(plays ? nullptr : &parameters, plays ? &parameters : nullptr, rate);
    };
    if (call(check) != paFormatIsSupported) rate_ = device.rate;

    shared_ =
        std::make_shared<Shared>(static_cast<std::size_t>(to_frames(request.queue_length, rate_)), channels_);
    const PaError error = call([parameters, plays, rate = rate_.value, block = request.block_frames,
                                shared = shared_] {
        // With clipping on, an overload on an integer device cannot wrap; floats pass unchanged.
        return Pa_OpenStream(&shared->stream, plays ? nullptr : &parameters, plays ? &parameters : nullptr,
                             rate, block, paDitherOff, serve, shared.get());
    });
    if (error != paNoError) fail("cannot open the audio device \"{}\": {}", name_, cause_of(error));
    Pa_SetStreamFinishedCallback(shared_->stream,
                                 [](void* user) { static_cast<Shared*>(user)->stopped = true; });
    const PaStreamInfo& info = *Pa_GetStreamInfo(shared_->stream);
    device_latency_ = Seconds{plays ? info.outputLatency : info.inputLatency};
    log_info("{} \"{}\": {} Hz{}, {} channels, {:.1f} ms in the device",
             plays ? "playing on" : "listening to", name_, rate_.value,
             rate_ == request.rate ? "" : " (resampled)", channels_, 1000 * device_latency_.value);
}

DeviceStream::~DeviceStream() {
    const auto close = [shared = shared_, started = started_] {
        // Aborting would cancel PortAudio's thread in the middle of a call to the sound server.
        if (started) Pa_StopStream(shared->stream);
        return Pa_CloseStream(shared->stream);
    };
    if (!system_.abandoned()) system_.attempt(close, kPatience + device_latency_);
    if (system_.abandoned()) keep_for_ever(std::move(shared_));
}

DeviceQueue& DeviceStream::queue() const noexcept {
    return shared_->queue;
}

void DeviceStream::wait() {
    if (!std::exchange(started_, true)) {
        const PaError error = call([shared = shared_] { return Pa_StartStream(shared->stream); });
        if (error != paNoError) lose("does not start: " + cause_of(error));
    }
    std::this_thread::sleep_for(nap_);
    // Naps are counted instead of reading a clock, so that being suspended is not taken for a hang.
    const std::uint64_t transferred = shared_->queue.transferred;
    idle_ = transferred == std::exchange(last_transferred_, transferred) ? idle_ + Seconds{nap_.count()}
                                                                         : Seconds{};
    if (shared_->stopped) lose("went away");
    if (idle_ > kPatience + device_latency_) lose("has stopped responding");
}

int DeviceStream::call(std::function<int()> work) {
    const std::optional<int> result = system_.attempt(std::move(work), kPatience);
    if (!result) lose("has stopped responding");
    return *result;
}

void DeviceStream::lose(std::string_view how) {
    system_.abandon();
    fail("the audio device \"{}\" {}", name_, how);
}

}  // namespace conchordal
