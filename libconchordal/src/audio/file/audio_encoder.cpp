#include "audio/file/audio_encoder.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>
#include <vector>

#include "core/error.hpp"
#include "settings/formats/descriptor.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace {

constexpr std::array<std::pair<std::string_view, Container>, 9> kWrittenExtensions{
    {{".wav", Container::wav},
     {".flac", Container::flac},
     {".aiff", Container::aiff},
     {".aif", Container::aiff},
     {".aifc", Container::aiff},
     {".ogg", Container::ogg},
     {".oga", Container::ogg},
     {".mp3", Container::mp3},
     {".opus", Container::opus}}};

/// Two frames. The LAME tag counts what is skipped at each end, the encoder's own share included,
/// in 12 bits.
constexpr FrameCount kMp3Margin = 2304;
/// The 3 Hz high-pass filter of the encoder takes this long to settle.
constexpr Seconds kOpusMargin{0.3};

void check_output_layout(const StreamFormat& format, const std::string& name) {
    const Container container = format.container;
    if (container == Container::wav || container == Container::opus) return;
    if (format.audio.layout == OutputLayout::ambix)
        fail("cannot write {}: this format cannot mark its channels as AmbiX: use .wav or .opus", name);
    if (format.audio.layout == OutputLayout::surround_5_1 && container != Container::flac &&
        container != Container::ogg)
        fail("cannot write {}: this format cannot hold 5.1: use .wav, .flac, .ogg or .opus", name);
}

}  // namespace

Container container_of(const std::string& path) {
    if (!std::filesystem::path(path).has_extension()) return Container::wav;
    for (const auto& [extension, container] : kWrittenExtensions) {
        if (has_extension(path, extension)) return container;
    }
    if (has_extension(path, ".mid") || has_extension(path, ".midi")) {
        fail("cannot write {}: -o is for audio; cc-render and cc-orbit write notes with --midi FILE", path);
    }
    fail(
        "cannot write {}: expected .wav, .flac, .aiff, .ogg, .mp3 or .opus; for other formats use "
        "-o - | ffmpeg -i - FILE",
        path);
}

FrameCount loop_margin(const StreamFormat& format) {
    if (format.container == Container::mp3) return kMp3Margin;
    return format.container == Container::opus ? to_frames(kOpusMargin, format.audio.rate()) : 0;
}

void check_stream_format(const StreamFormat& format, const std::string& name) {
    check_tags(format.audio);
    check_output_layout(format, name);
    if (format.container == Container::aiff) check_aiff_format(format, name);
    if (format.container == Container::flac) check_flac_format(format, name);
    if (format.container == Container::ogg) check_vorbis_format(format, name);
    if (format.container == Container::mp3) check_mp3_format(format, name);
}

std::vector<std::string> vorbis_comments(const AudioSettings& audio, std::optional<FrameCount> frames) {
    std::vector<std::string> comments;
    if (!audio.title.empty()) comments.push_back("TITLE=" + valid_utf8(audio.title));
    if (!audio.artist.empty()) comments.push_back("ARTIST=" + valid_utf8(audio.artist));
    if (audio.seamless && frames > 0) {
        comments.emplace_back("LOOPSTART=0");
        comments.push_back(fmt::format("LOOPLENGTH={}", frames.value_or(0)));
        if (audio.bpm) comments.push_back(fmt::format("BPM={:.7g}", *audio.bpm));
    }
    return comments;
}

void SampleBatcher::add(std::span<const float> samples) {
    while (!samples.empty()) {
        const std::span<const float> part = samples.first(std::min(samples.size(), size_ - held_.size()));
        held_.insert(held_.end(), part.begin(), part.end());
        samples = samples.subspan(part.size());
        if (held_.size() == size_) flush();
    }
}

void SampleBatcher::flush() {
    if (!held_.empty()) take_(held_);
    held_.clear();
}

void AudioEncoder::encode(std::span<const std::int32_t> samples) {
    std::vector<float> scaled(samples.size());
    std::transform(samples.begin(), samples.end(), scaled.begin(),
                   [](std::int32_t sample) { return static_cast<float>(sample) * 0x1p-31F; });
    encode(scaled);
}

std::unique_ptr<AudioEncoder> make_encoder(OutputFile& file, const StreamFormat& format) {
    switch (format.container) {
        case Container::wav: return make_wav_encoder(file, format);
        case Container::mp3: return make_mp3_encoder(file, format);
        case Container::opus: return make_opus_encoder(file, format);
        case Container::flac: return make_flac_encoder(file, format);
        case Container::ogg: return make_vorbis_encoder(file, format);
        default: return make_aiff_encoder(file, format);
    }
}

}  // namespace conchordal
