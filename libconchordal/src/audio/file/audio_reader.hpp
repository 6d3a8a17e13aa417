#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "audio/audio_source.hpp"
#include "core/error.hpp"

namespace conchordal {

class AudioDecoder;
class ByteRange;
class InputStream;
struct DecodingLosses;

/// Reads any audio file or pipe ("-" is standard input) in constant memory, at its own rate and
/// with all its channels. audio/converted_source.hpp gives mono or stereo at another rate.
///
/// What cannot be read throws an Error with the cause. Once it is read or closed, it logs one warning
/// if anything was lost: to a cut, to damage, or as non-finite samples replaced by silence.
class AudioReader final : public AudioSource {
public:
    explicit AudioReader(const std::string& path);
    /// Reads `bytes`, which came from `path`. This is how a pipe is read twice: see `whole_input`.
    AudioReader(const std::string& path, const ByteRange& bytes);
    /// Reads `stream`, which was opened from `path` and has only been peeked at.
    AudioReader(const std::string& path, InputStream stream);
    ~AudioReader() override;

    [[nodiscard]] const std::string& name() const noexcept override { return name_; }
    [[nodiscard]] Hz rate() const noexcept override;
    [[nodiscard]] std::size_t channels() const noexcept override;
    [[nodiscard]] ChannelLayout layout() const override;
    [[nodiscard]] std::optional<FrameCount> frames() const noexcept override;
    std::size_t read(std::span<float> interleaved) override;
    FrameCount skip(FrameCount count) override;

    /// For a first look at a file that will be read again, and give its warning then.
    void keep_quiet() noexcept { reported_ = true; }

    /// The frames read so far.
    [[nodiscard]] FrameCount position() const noexcept { return position_; }
    /// The samples replaced so far.
    [[nodiscard]] std::int64_t non_finite() const noexcept { return non_finite_; }
    /// Whether it was cut short or damaged. Known once the end is reached.
    [[nodiscard]] bool truncated() const noexcept;

private:
    void silence_non_finite(std::span<float> samples) noexcept;
    void report_losses();

    std::string name_;
    std::unique_ptr<DecodingLosses> losses_;
    std::unique_ptr<AudioDecoder> decoder_;
    FrameCount position_ = 0;
    std::int64_t non_finite_ = 0;
    FrameCount first_non_finite_ = 0;
    bool ended_ = false;
    bool reported_ = false;
};

/// Gives the errors of `action` the file's name.
template <class Action>
auto reading(const std::string& name, Action action) {
    try {
        return action();
    } catch (const Error& error) {
        fail("cannot read {}: {}", name, error.what());
    }
}

/// The name of an input in messages.
std::string input_name(const std::string& path);

/// Opens a file, or standard input for "-". Errors have its name.
InputStream open_input_stream(const std::string& path);

/// The bytes of a file, or of a pipe once it has been copied to a temporary file with no name.
ByteRange whole_input(const std::string& path);

}  // namespace conchordal
