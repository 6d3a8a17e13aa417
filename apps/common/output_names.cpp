#include "common/output_names.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "core/error.hpp"
#include "settings/formats/descriptor.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

/// What a kind of file is called, or a flag; and its extensions.
using Extensions = std::pair<std::string_view, std::string_view>;

constexpr std::array kFileKinds{
    Extensions{"audio",
               ".wav .wave .bwf .rf64 .w64 .amb .flac .aiff .aif .aifc .au .snd .caf .ogg .oga .opus .mp3 "
               ".mp2 .aac .m4a "
               ".m4b .wma .wv .ape .tta .ac3 .eac3 .dts .amr .mka .dsf"},
    Extensions{"video",
               ".y4m .mp4 .m4v .mov .mkv .webm .avi .flv .mpg .mpeg .vob .ts .mts .m2ts .ogv .wmv .3gp .mxf"},
    Extensions{"MIDI", ".mid .midi .smf .kar .rmi"},
    Extensions{"a picture", ".png .svg .jpg .jpeg .gif .pdf"},
    Extensions{"JSON", ".json .jsonl .jsonc .ndjson"},
    Extensions{"TOML", ".toml"},
    Extensions{"a script", ".lua"},
    Extensions{"XML", ".xml .musicxml .mxl"},
    Extensions{"a table", ".csv .lab"},
    Extensions{"an array", ".npy"},
    Extensions{"a tuning", ".scl .kbm"},
    Extensions{"a bank", ".sdif .coll"},
    Extensions{"a SoundFont", ".sf2 .sf3"},
    Extensions{"a SOFA file", ".sofa"}};

/// The flags that write one format under any name, in whichever tool has them. A flag whose extension chooses
/// the format refuses all others by itself.
constexpr std::array kOutputFlags{Extensions{"--append", ".json .toml .jsonc .xml"},
                                  Extensions{"--depfile", ".d"},
                                  Extensions{"--field", ".npy"},
                                  Extensions{"--melody", ".csv .mid .midi"},
                                  Extensions{"--midi", ".mid .midi .smf"},
                                  Extensions{"--parts", ".mid .midi .smf"},
                                  Extensions{"--points", ".csv"},
                                  Extensions{"--report", ".jsonl .json .ndjson"},
                                  Extensions{"--scale", ".scl"},
                                  Extensions{"--sheet", ".musicxml .xml"},
                                  Extensions{"--take", ".toml"},
                                  Extensions{"--write-scale", ".scl"}};

std::vector<std::string_view> extensions_in(std::string_view text) {
    std::vector<std::string_view> extensions;
    while (!text.empty()) {
        extensions.push_back(text.substr(0, text.find(' ')));
        text.remove_prefix(std::min(extensions.back().size() + 1, text.size()));
    }
    return extensions;
}

bool has_any_extension(const std::string& path, std::string_view extensions) {
    const std::vector<std::string_view> all = extensions_in(extensions);
    return std::any_of(all.begin(), all.end(),
                       [&](std::string_view one) { return has_extension(path, one); });
}

}  // namespace

void check_output_name(std::string_view flag, const std::string& path, std::string_view extensions) {
    if (has_any_extension(path, extensions)) return;
    for (const auto& [kind, others] : kFileKinds) {
        if (has_any_extension(path, others))
            fail("{} {}: that is a name for {}: expected {}", flag, path, kind,
                 either(extensions_in(extensions)));
    }
}

void check_output_name(std::string_view flag, const std::string& path) {
    for (const auto& [name, extensions] : kOutputFlags) {
        if (name == flag) check_output_name(flag, path, extensions);
    }
}

}  // namespace conchordal
