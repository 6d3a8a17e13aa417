#pragma once

#include <functional>
#include <memory>
#include <span>

#include "audio/file/audio_encoder.hpp"
#include "system/scratch_file.hpp"

namespace conchordal {

/// Audio in a lossy format, in a temporary file: to learn what the codec does to it before it is
/// given to AudioWriter::commit.
class TrialEncoding {
public:
    explicit TrialEncoding(const StreamFormat& format);

    void write(std::span<const float> interleaved);
    void finish();

    // After `finish`.
    /// Passes all that a player would play to `listener`, interleaved as it was written, at `decoded_rate`.
    void decode(const std::function<void(std::span<const float>)>& listener) const;
    [[nodiscard]] Hz decoded_rate() const noexcept { return decoded_rate_; }
    void copy_to(OutputFile& file) const;

private:
    ScratchFile scratch_;
    OutputFile file_;
    std::unique_ptr<AudioEncoder> encoder_;
    Hz decoded_rate_;
    bool is_surround_;
};

}  // namespace conchordal
