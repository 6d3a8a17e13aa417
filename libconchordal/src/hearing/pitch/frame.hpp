#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/units.hpp"
#include "dsp/simd.hpp"

namespace conchordal {

/// Levels in the pitch analysis are decibels of amplitude: a full-scale sine reads 0, silence this.
inline constexpr float kSilentDb = -160;

inline constexpr std::size_t kMidiKeys = 128;

struct SpectralPeak {
    float bin = 0;  ///< Refined between bins.
    float hz = 0;
    float db = 0;
    float prominence = 0;  ///< Decibels above the higher of its two valleys.
    float contrast = 0;    ///< Decibels above the spectrum just outside its main lobe.

    [[nodiscard]] std::size_t nearest_bin() const noexcept {
        return (static_cast<std::size_t>(static_cast<int>(2 * bin)) + 1) / 2;
    }
};

/// A note while it sounds.
struct SoundingNote {
    int midi = 0;      ///< The nearest key, once the tuning is allowed for.
    Hz hz;             ///< As measured, and averaged over a vibrato.
    float db = 0;      ///< Of its first partials together.
    float strike = 0;  ///< The chance that it is played anew, in the one frame where that peaks; else 0.
    float rise = 0;    ///< Decibels by which its partials swell across that strike.
    bool has_series = false;
    bool is_lent = false;  ///< It fills a gap in the bass, and was not heard in this frame.
};

/// All that is known of one moment.
struct PitchFrame {
    std::int64_t index = 0;
    Seconds time;                    ///< The centre of the windows.
    AlignedVector<float> raw_db;     ///< For each bin, and padding up to a multiple of `kLanes`.
    AlignedVector<float> smooth_db;  ///< The same after smoothing.
    AlignedVector<float> bin_calmness;
    std::vector<SpectralPeak> raw_peaks;
    std::vector<SpectralPeak> peaks;  ///< Of the smoothed spectrum, rising, with the bass promoted.
    float coming_db = kSilentDb;      ///< The strongest of those peaks a moment later.
    float calmness = 0;
    Cents tuning;                     ///< The estimate so far.
    std::vector<SoundingNote> notes;  ///< Rising.
    std::optional<SoundingNote> bass;
};

/// A note as it was heard, from start to end. Unlike a written `Note`, it knows of no beats or bars.
struct NoteEvent {
    Seconds onset;
    Seconds offset;
    int midi = 0;
    int velocity = 0;
    bool is_sustained =
        false;  ///< It keeps its level, as a blown or bowed note does and a struck one cannot.
};

}  // namespace conchordal
