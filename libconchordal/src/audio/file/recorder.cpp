#include "audio/file/recorder.hpp"

#include <cstring>
#include <thread>

#include "dsp/interleave.hpp"

namespace conchordal {
namespace {

constexpr Seconds kBacklog{10};
constexpr std::chrono::milliseconds kNap{10};
constexpr std::size_t kBatchSamples = 1 << 14;

}  // namespace

Recorder::Recorder(AudioWriter& writer, Hz rate)
    : queue_(writer.format().channels * static_cast<std::size_t>(to_frames(kBacklog, rate))),
      thread_(std::async(std::launch::async, [this, &writer] { drain(writer); })) {}

Recorder::~Recorder() {
    ending_ = true;
}

void Recorder::write(Block block) {
    interleave(block, interleaved_);
    write(interleaved_);
}

void Recorder::write(std::span<const float> interleaved) {
    std::span<const float> rest = interleaved;
    do {
        rest = rest.subspan(queue_.push(rest));
        // Before `finish`, only an error ends the thread.
        if (thread_.wait_for(rest.empty() ? kNap.zero() : kNap) == std::future_status::ready) thread_.get();
    } while (!rest.empty());
}

void Recorder::finish() {
    ending_ = true;
    thread_.get();
}

void Recorder::drain(AudioWriter& writer) {
    std::vector<float> batch(kBatchSamples);
    std::size_t held = 0;  // of a frame that the queue has given only in part
    for (;;) {
        const bool last = ending_;
        while (const std::size_t count = queue_.pop(std::span(batch).subspan(held))) {
            const std::size_t total = held + count;
            held = total % writer.format().channels;
            writer.write({batch.data(), total - held});
            std::memmove(batch.data(), batch.data() + (total - held), held * sizeof(float));
        }
        if (last) return;
        std::this_thread::sleep_for(kNap);
    }
}

}  // namespace conchordal
