#pragma once

#include <atomic>
#include <future>
#include <span>
#include <vector>

#include "audio/file/audio_writer.hpp"
#include "core/ring.hpp"

namespace conchordal {

/// Feeds an AudioWriter from a thread of its own, so that a slow disk does not hold up the sound.
class Recorder {
public:
    /// The writer is the recorder's until `finish` returns.
    Recorder(AudioWriter& writer, Hz rate);
    ~Recorder();
    Recorder(const Recorder&) = delete;
    Recorder& operator=(const Recorder&) = delete;

    /// Waits only if the writer is ten seconds behind. Throws what the writer threw.
    void write(Block block);
    void write(std::span<const float> interleaved);
    /// Returns when everything is written.
    void finish();

private:
    void drain(AudioWriter& writer);

    Ring<float> queue_;
    std::vector<float> interleaved_;
    std::atomic<bool> ending_ = false;
    std::future<void> thread_;
};

}  // namespace conchordal
