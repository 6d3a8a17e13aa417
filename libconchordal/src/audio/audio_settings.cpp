#include "audio/audio_settings.hpp"

#include "core/error.hpp"
#include "settings/parameters.hpp"

namespace conchordal {
namespace {

void check_tag(std::string_view key, std::string_view text) {
    constexpr std::size_t kLongestTag = 1000;
    if (text.size() > kLongestTag)
        fail("{} has {} bytes: expected at most {}", key, text.size(), kLongestTag);
}

}  // namespace

void check_tags(const AudioSettings& settings) {
    check_tag("title", settings.title);
    check_tag("artist", settings.artist);
}

void declare(ParameterTable& table, AudioSettings& settings) {
    table.add("rate", settings.rate_hz, {8000, 384000}, "sample rate of the output")
        .with_unit("Hz")
        .with_flag("--rate");
    table
        .choice("sample_format", settings.sample_format, {"s16", "s24", "f32"},
                "16 or 24 bits with dither, or floating point (which is 24 bits in FLAC)")
        .with_flag("--format");
    table
        .add("bitrate", settings.bitrate_kbps, {16, 510},
             "of MP3, by default 256; of Opus, by default 160; or roughly of Ogg Vorbis")
        .with_unit("kbit/s")
        .with_flag("--bitrate");
    table
        .add("loudness", settings.loudness_lufs, {-60, -5},
             "bring the result to this loudness, with its peaks under -1 dBTP")
        .with_unit("LUFS")
        .with_flag("--loudness");
    table
        .add("seamless", settings.seamless, "make a loop: the end leads into the start with no fade or click")
        .with_flag("--seamless");
    if (table.find("title") == nullptr) {
        table.add("title", settings.title, "the name of the piece, in the file's tags").with_flag("--title");
    }
    table.add("artist", settings.artist, "who made the piece, in the file's tags").with_flag("--artist");
    table.check([&settings] { check_tags(settings); });
}

}  // namespace conchordal
