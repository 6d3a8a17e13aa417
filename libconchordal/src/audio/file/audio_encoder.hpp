#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "audio/audio_settings.hpp"
#include "system/output_file.hpp"

namespace conchordal {

enum class Container { wav, flac, aiff, ogg, mp3, opus };

/// What the extension of `path` names; none is WAV. Throws if it is no format that can be written.
Container container_of(const std::string& path);

constexpr bool is_lossy(Container container) {
    return container == Container::ogg || container == Container::mp3 || container == Container::opus;
}

struct StreamFormat {
    Container container = Container::wav;
    AudioSettings audio;
    std::size_t channels = 2;
    std::optional<FrameCount> frames;
    /// Frames that the encoder is given before the first and again after the last, and marks as not
    /// to be played. A lossy codec needs to hear what surrounds the seam of a loop. Needs `frames`.
    FrameCount margin = 0;
};

/// The `margin` that suits a loop in this format; 0 if it takes none.
FrameCount loop_margin(const StreamFormat& format);

/// Throws, naming the file `name`, if the container cannot take this layout, rate, bitrate or length.
void check_stream_format(const StreamFormat& format, const std::string& name);

/// Turns interleaved samples into the bytes of one container, for AudioWriter.
class AudioEncoder {
public:
    virtual ~AudioEncoder() = default;

    /// For f32, and all lossy formats.
    virtual void encode(std::span<const float> samples) = 0;
    /// For s16 and s24, in the high bits.
    virtual void encode(std::span<const std::int32_t> samples);
    virtual void finish() = 0;
};

/// `file` must outlive the encoder, and `format` have been checked.
std::unique_ptr<AudioEncoder> make_encoder(OutputFile& file, const StreamFormat& format);

// What `make_encoder` chooses from.
std::unique_ptr<AudioEncoder> make_wav_encoder(OutputFile& file, const StreamFormat& format);
std::unique_ptr<AudioEncoder> make_aiff_encoder(OutputFile& file, const StreamFormat& format);
std::unique_ptr<AudioEncoder> make_flac_encoder(OutputFile& file, const StreamFormat& format);
std::unique_ptr<AudioEncoder> make_vorbis_encoder(OutputFile& file, const StreamFormat& format);
std::unique_ptr<AudioEncoder> make_mp3_encoder(OutputFile& file, const StreamFormat& format);
std::unique_ptr<AudioEncoder> make_opus_encoder(OutputFile& file, const StreamFormat& format);
void check_aiff_format(const StreamFormat& format, const std::string& name);
void check_flac_format(const StreamFormat& format, const std::string& name);
void check_vorbis_format(const StreamFormat& format, const std::string& name);
void check_mp3_format(const StreamFormat& format, const std::string& name);

/// The tags of FLAC, Ogg Vorbis and Opus, each as NAME=VALUE. `frames` is the length as a player counts it.
std::vector<std::string> vorbis_comments(const AudioSettings& audio, std::optional<FrameCount> frames);

/// The serial number of every Ogg stream. It is fixed, so that every run gives the same bytes.
inline constexpr int kOggSerial = 0x68636E63;

/// Gathers samples into batches of one size, for an encoder whose result depends on how much it is given.
class SampleBatcher {
public:
    using Taker = std::function<void(std::span<const float>)>;

    SampleBatcher(std::size_t size, Taker take) : size_(size), take_(std::move(take)) {}

    void add(std::span<const float> samples);
    /// Passes on a batch that is not full, if there is one.
    void flush();

private:
    std::size_t size_;
    Taker take_;
    std::vector<float> held_;
};

constexpr std::size_t bytes_per_sample(SampleFormat format) {
    return format == SampleFormat::s16 ? 2 : format == SampleFormat::s24 ? 3 : 4;
}

/// Appends the low `size` bytes of `value`, the lowest first.
inline void append_little_endian(std::string& bytes, std::uint64_t value, std::size_t size) {
    for (std::size_t i = 0; i < size; ++i) bytes += static_cast<char>(value >> (8 * i));
}

}  // namespace conchordal
