#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "audio/audio_settings.hpp"
#include "audio/file/audio_encoder.hpp"
#include "core/random.hpp"
#include "dsp/processor.hpp"
#include "system/output_file.hpp"

namespace conchordal {

class TrialEncoding;

/// Writes WAV, FLAC, AIFF, Ogg Vorbis, MP3 or Opus, by the extension, as an OutputFile. A pipe gets WAV
/// and a terminal is refused. The same samples and seed always give the same bytes.
class AudioWriter {
public:
    /// `frames` is the length, if known: it goes into the header on a pipe. `seed` is for the dither.
    /// `channels` is 0 for those of `settings.layout`.
    AudioWriter(const std::string& path, const AudioSettings& settings,
                std::optional<FrameCount> frames = std::nullopt, std::uint64_t seed = 0,
                std::size_t channels = 0);
    ~AudioWriter();
    AudioWriter(const AudioWriter&) = delete;
    AudioWriter& operator=(const AudioWriter&) = delete;

    /// Before the first `write`, for a length that was not known at first. If the result is a loop,
    /// `format().margin` frames of it must then be written before it and after it too.
    void set_length(FrameCount frames);
    [[nodiscard]] const StreamFormat& format() const noexcept { return format_; }

    /// For stereo only.
    void write(Block block);
    void write(std::span<const float> interleaved);
    /// Finishes the file, and logs a warning if samples were clipped. Without it there is no file.
    void commit();
    /// In place of all writing: takes a finished encoding in `format()` as it is.
    void commit(const TrialEncoding& encoded);

    [[nodiscard]] std::int64_t clipped() const noexcept { return clipped_; }

private:
    AudioEncoder& encoder();
    void quantise(std::span<const float> samples);

    OutputFile file_;
    StreamFormat format_;
    std::unique_ptr<AudioEncoder> encoder_;  // made when it is first needed
    Random dither_;
    std::vector<float> interleaved_;
    std::vector<std::int32_t> integers_;
    std::int64_t clipped_ = 0;
    float peak_ = 0;
};

}  // namespace conchordal
