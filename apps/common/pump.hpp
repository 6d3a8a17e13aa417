#pragma once

#include <optional>
#include <vector>

#include "audio/converted_source.hpp"
#include "common/audio_job.hpp"
#include "dsp/channel_buffer.hpp"
#include "mastering/loop_input.hpp"

namespace conchordal {

/// How long the sound takes to fade after `q` or Ctrl-C.
inline constexpr Seconds kStopFade{0.15};

/// Draws a job's result out of its processor, block by block. The offline and the live runner both
/// use it, which is why they give the same samples.
class Pump {
public:
    /// A stream of unknown length is read ahead, to announce its end in time. A microphone cannot be.
    enum class ReadAhead { yes, no };

    /// `input` may be null.
    Pump(Processor& processor, const AudioJob& job, AudioSource* input,
         ReadAhead read_ahead = ReadAhead::yes);

    /// The next frames of the result, at most `frames`, valid until the next call. Empty at the end.
    Block next(std::size_t frames);

    /// Once a loop has ended: fills `block` with the next of what follows it. The job's hooks are not called.
    void run_on(Block block);

    /// Ends the result this much later, unless it ends sooner anyway, fading over the last of it.
    /// The processor is not told.
    void stop_within(Seconds time);

    [[nodiscard]] FrameCount position() const noexcept { return position_; }
    [[nodiscard]] std::optional<FrameCount> total() const noexcept { return total_; }
    [[nodiscard]] std::optional<Seconds> length() const noexcept;

private:
    [[nodiscard]] Block cut_to_end(Block block) const noexcept;
    void set_total(FrameCount total);
    void end_after_input();
    void fetch_input(Block block);
    void process(Block block);
    void fade(Block output, FrameCount end, Seconds time) const noexcept;

    Processor& processor_;
    const AudioJob& job_;
    std::optional<ConvertedSource> input_;
    std::optional<LoopInput> loop_input_;
    std::optional<FrameCount> total_;
    std::optional<FrameCount> stop_;
    FrameCount position_ = 0;
    FrameCount to_drop_;
    ChannelBuffer buffer_;

    std::vector<float> ahead_left_;  // rings; empty unless reading ahead
    std::vector<float> ahead_right_;
    std::size_t frames_read_ = 0;
    std::size_t frames_fed_ = 0;
};

}  // namespace conchordal
