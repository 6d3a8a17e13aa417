#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "core/units.hpp"

namespace conchordal {

class ParameterTable;

enum class SampleFormat { s16, s24, f32 };

/// What the channels of an output are. `ambix` is first-order ambisonics in ACN order (W, Y, Z, X) with SN3D
/// gains. `surround_5_1` is in WAV's order: left, right, centre, low frequency, left and right surround.
enum class OutputLayout { stereo, ambix, surround_5_1 };

constexpr std::size_t channels_of(OutputLayout layout) {
    return layout == OutputLayout::stereo ? 2 : layout == OutputLayout::ambix ? 4 : 6;
}

struct AudioSettings {
    int rate_hz = 48000;
    SampleFormat sample_format = SampleFormat::f32;
    std::optional<int> bitrate_kbps{};      ///< Of a lossy format; unset for the format's default.
    std::optional<double> loudness_lufs{};  ///< Unset to leave the level as it comes.
    bool seamless = false;                  ///< Whether the result is a loop.
    std::string title{};                    ///< For the file's tags; empty for none.
    std::string artist{};

    // No settings: the tool fills these in.
    OutputLayout layout = OutputLayout::stereo;
    std::optional<double> bpm{};  ///< For the tags of a loop; unset if it has no steady beat.

    [[nodiscard]] Hz rate() const noexcept { return Hz{static_cast<double>(rate_hz)}; }
};

/// Throws if the title or the artist is longer than every format can hold.
void check_tags(const AudioSettings& settings);

/// Adds `rate`, `sample_format` and the other settings of a file. Call it from a tool's own `declare`.
void declare(ParameterTable& table, AudioSettings& settings);

}  // namespace conchordal
