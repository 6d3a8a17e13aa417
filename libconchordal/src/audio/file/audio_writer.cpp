#include "audio/file/audio_writer.hpp"

#include <algorithm>

#include "audio/file/trial_encoding.hpp"
#include "core/error.hpp"
#include "dsp/interleave.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

constexpr std::uint64_t kDitherStream = 0xD17E4;

}  // namespace

AudioWriter::AudioWriter(const std::string& path, const AudioSettings& settings,
                         std::optional<FrameCount> frames, std::uint64_t seed, std::size_t channels)
    : file_(path), dither_(seed, kDitherStream) {
    if (file_.is_terminal()) fail("audio is not written to a terminal: name a file with -o, or use a pipe");
    if (channels == 0) channels = channels_of(settings.layout);
    format_ = {file_.seekable() ? container_of(path) : Container::wav, settings, channels, frames};
    SampleFormat& samples = format_.audio.sample_format;
    if (format_.container == Container::flac && samples == SampleFormat::f32) samples = SampleFormat::s24;
    if (is_lossy(format_.container)) samples = SampleFormat::f32;
    check_stream_format(format_, file_.name());
}

AudioWriter::~AudioWriter() = default;

void AudioWriter::set_length(FrameCount frames) {
    format_.frames = frames;
    format_.margin = format_.audio.seamless && frames > 0 ? loop_margin(format_) : 0;
    check_stream_format(format_, file_.name());
}

AudioEncoder& AudioWriter::encoder() {
    if (!encoder_) encoder_ = make_encoder(file_, format_);
    return *encoder_;
}

void AudioWriter::write(Block block) {
    if (format_.channels != 2)
        fail("cannot write stereo to {}, which has {} channels", file_.name(), format_.channels);
    interleave(block, interleaved_);
    write(interleaved_);
}

void AudioWriter::write(std::span<const float> interleaved) {
    if (interleaved.empty()) return;
    if (format_.audio.sample_format == SampleFormat::f32) return encoder().encode(interleaved);
    quantise(interleaved);
    encoder().encode(integers_);
}

void AudioWriter::commit() {
    encoder().finish();
    if (clipped_ > 0) {
        log_warning("{}: {} sample{} clipped, with a peak of {:+.1f} dBFS; lower the level, or write f32 WAV",
                    file_.name(), clipped_, clipped_ == 1 ? "" : "s", to_decibels(peak_).value);
    }
    file_.commit();
}

void AudioWriter::commit(const TrialEncoding& encoded) {
    encoded.copy_to(file_);
    file_.commit();
}

void AudioWriter::quantise(std::span<const float> samples) {
    const std::size_t bits = 8 * bytes_per_sample(format_.audio.sample_format);
    const auto full_scale = static_cast<double>(1 << (bits - 1));
    integers_.resize(samples.size());
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const float size = std::abs(samples[i]);
        if (size > 1) {
            ++clipped_;
            peak_ = std::max(peak_, size);
        }
        // Triangular, one step to each side. Digital silence stays silent.
        const std::uint64_t random = dither_.bits();
        const double dither =
            static_cast<double>(static_cast<std::int64_t>((random >> 32) + (random & 0xFFFFFFFF))) * 0x1p-32 -
            1;
        const double wanted = size > 0 ? samples[i] * full_scale + dither : 0;
        // Truncation rounds down once the number has been lifted above zero.
        const double lifted = std::clamp(wanted, -full_scale, full_scale - 1) + full_scale + 0.5;
        integers_[i] = (static_cast<std::int32_t>(lifted) - static_cast<std::int32_t>(full_scale))
                       << (32 - bits);
    }
}

}  // namespace conchordal
