#include <fmt/format.h>

#include <array>
#include <cstring>

#include "audio/file/audio_encoder.hpp"
#include "audio/file/vorbis_order.hpp"
#include "audio/file/wav_header.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace {

std::string riff_chunk(std::string_view id, std::string_view body) {
    std::string chunk(id);
    append_little_endian(chunk, body.size(), 4);
    return chunk.append(body).append(body.size() % 2, '\0');
}

std::string info_chunk(const AudioSettings& audio) {
    std::string items;
    if (!audio.title.empty()) items += riff_chunk("INAM", valid_utf8(audio.title) + '\0');
    if (!audio.artist.empty()) items += riff_chunk("IART", valid_utf8(audio.artist) + '\0');
    if (audio.layout == OutputLayout::ambix)
        items += riff_chunk("ICMT", std::string("AmbiX (ACN, SN3D)") + '\0');
    return items.empty() ? "" : riff_chunk("LIST", "INFO" + items);
}

/// One endless forward loop over the whole file, which samplers and game engines take up.
std::string sampler_chunk(const StreamFormat& format) {
    constexpr FrameCount kMiddleC = 60;
    const FrameCount frames = format.frames.value_or(0);
    if (!format.audio.seamless || frames == 0 || frames > 0xFFFFFFFF) return "";
    std::string body;
    // Maker, product, nanoseconds to a frame, key, detuning, two SMPTE fields, loops, extra bytes.
    const std::array<FrameCount, 9> head{0, 0, 1'000'000'000 / format.audio.rate_hz, kMiddleC, 0, 0, 0, 1, 0};
    // Name, direction, first and last frame, fraction, times to play.
    const std::array<FrameCount, 6> loop{0, 0, 0, frames - 1, 0, 0};
    for (const FrameCount field : head) append_little_endian(body, static_cast<std::uint64_t>(field), 4);
    for (const FrameCount field : loop) append_little_endian(body, static_cast<std::uint64_t>(field), 4);
    return riff_chunk("smpl", body);
}

/// A channel mask has no bits for ambisonics. This chunk (ITU-R BS.2088) names each channel by the common
/// definitions of BS.2094.
std::string track_chunk(const StreamFormat& format) {
    if (format.audio.layout != OutputLayout::ambix) return "";
    std::string body;
    append_little_endian(body, format.channels, 2);
    append_little_endian(body, format.channels, 2);
    for (std::size_t track = 1; track <= format.channels; ++track) {
        append_little_endian(body, track, 2);
        body += fmt::format("ATU_{0:08}AT_0004{0:04}_01AP_00040001", track) + '\0';
    }
    return riff_chunk("chna", body);
}

class WavEncoder final : public AudioEncoder {
public:
    WavEncoder(OutputFile& file, const StreamFormat& format)
        : file_(file), chunks_(info_chunk(format.audio) + sampler_chunk(format) + track_chunk(format)) {
        const bool floating = format.audio.sample_format == SampleFormat::f32;
        header_.encoding = floating ? WavHeader::Encoding::floating : WavHeader::Encoding::integer;
        header_.channels = format.channels;
        header_.extensible = format.audio.layout != OutputLayout::stereo;
        if (format.audio.layout == OutputLayout::surround_5_1)
            header_.channel_mask = vorbis_channel_mask(format.channels);
        header_.rate_hz = static_cast<std::uint32_t>(format.audio.rate_hz);
        header_.sample_bytes = bytes_per_sample(format.audio.sample_format);
        if (format.frames) {
            header_.data_bytes =
                static_cast<std::uint64_t>(*format.frames) * header_.channels * header_.sample_bytes;
        }
        file_.write(format_wav_header(header_, chunks_));
        data_offset_ = file_.size();
    }

    void encode(std::span<const float> samples) override {
        file_.write({reinterpret_cast<const char*>(samples.data()), samples.size_bytes()});
    }

    void encode(std::span<const std::int32_t> samples) override {
        const std::size_t size = header_.sample_bytes;
        packed_.resize(samples.size() * size + sizeof(std::int32_t));
        for (std::size_t i = 0; i < samples.size(); ++i) {
            const std::int32_t low = samples[i] >> (32 - 8 * size);
            std::memcpy(&packed_[i * size], &low, sizeof low);  // the next sample overwrites the excess
        }
        file_.write({packed_.data(), samples.size() * size});
    }

    void finish() override {
        const auto data_bytes = static_cast<std::uint64_t>(file_.size() - data_offset_);
        if (!header_.data_bytes && !file_.seekable()) return;
        if (data_bytes % 2 != 0) file_.write({"\0", 1});
        if (header_.data_bytes == data_bytes || !file_.seekable()) return;
        header_.data_bytes = data_bytes;
        file_.overwrite(0, format_wav_header(header_, chunks_));
    }

private:
    OutputFile& file_;
    std::string chunks_;
    WavHeader header_;
    std::int64_t data_offset_ = 0;
    std::string packed_;
};

}  // namespace

std::unique_ptr<AudioEncoder> make_wav_encoder(OutputFile& file, const StreamFormat& format) {
    return std::make_unique<WavEncoder>(file, format);
}

}  // namespace conchordal
