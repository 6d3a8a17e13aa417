#pragma once

#include <optional>
#include <vector>

#include "common/audio_job.hpp"
#include "io/converted_source.hpp"

namespace conchordal {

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

    [[nodiscard]] FrameCount position() const noexcept { return position_; }
    [[nodiscard]] std::optional<FrameCount> total() const noexcept { return total_; }

private:
    void set_total(FrameCount total);
    void fetch_input(Block block);
    void fade(Block output) const noexcept;

    Processor& processor_;
    const AudioJob& job_;
    std::optional<ConvertedSource> input_;
    std::optional<FrameCount> total_;
    FrameCount position_ = 0;
    FrameCount to_drop_;
    std::vector<float> left_;
    std::vector<float> right_;

    std::vector<float> ahead_left_;  // rings; empty unless reading ahead
    std::vector<float> ahead_right_;
    std::size_t frames_read_ = 0;
    std::size_t frames_fed_ = 0;
};

}  // namespace conchordal
