#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "dsp/synthesis/coloured_noise.hpp"
#include "instruments/body.hpp"

// What the struck and the sustained body have in common. Both are a source and a filter: a
// register gives the levels by the partial's number, and the formants by its frequency.
namespace conchordal {

class ParameterTable;

struct Formant {
    Hz freq;
    Decibels level;
};

struct Voicing {
    std::vector<Formant> formants;  ///< Corners of a curve, ascending.
    Decibels ripple{0};
    double hardness = 5;  ///< In dB per octave.
    Decibels noise_gain{0};
};

/// The spectrum at one pitch. A note between two registers is a blend of them.
struct Register {
    Hz freq{261.63};
    Decibels gain{0};
    std::vector<double> levels;  ///< In dB.
    double slope = -6;           ///< In dB per octave.

    /// `index` counts the partials from 0.
    [[nodiscard]] double level(std::size_t index) const noexcept;
};

struct NoiseBand {
    NoiseColour colour;
    Decibels level{-30};
    Seconds attack{0.0005};
    std::optional<Seconds> decay;
};

inline constexpr std::size_t kMaxRegisters = 128;
inline constexpr std::size_t kMaxNoiseBands = 6;
/// No partial is made above this, so that a note is the same at every sample rate that holds it.
inline constexpr Hz kHighestPartial{20000};
/// A fall of 60 dB, in nepers.
inline constexpr double kNepersIn60Db = 6.9078;

void declare(ParameterTable& table, Voicing& voicing);
void declare(ParameterTable& table, Register& settings);
void declare(ParameterTable& table, NoiseBand& band);

/// The registers on either side of a pitch, as indices. Past the ends both are the outermost.
struct Blend {
    std::size_t below = 0;
    std::size_t above = 0;
    double part = 0;  ///< Of the way up, in octaves.

    [[nodiscard]] double mix(double low, double high) const noexcept { return low + part * (high - low); }
    [[nodiscard]] std::size_t nearest() const noexcept { return part < 0.5 ? below : above; }
};

/// `entries` ascend in their `freq`, and there is at least one.
template <class Entry>
Blend blend_at(const std::vector<Entry>& entries, Hz pitch) noexcept {
    const auto above = static_cast<std::size_t>(std::ranges::upper_bound(entries, pitch, {}, &Entry::freq) -
                                                entries.begin());
    if (above == 0) return {};
    if (above == entries.size()) return {above - 1, above - 1, 0};
    const Hz low = entries[above - 1].freq;
    return {above - 1, above, interval(low, pitch) / interval(low, entries[above].freq)};
}

/// Puts registers in order. If there is none, it adds one with the defaults.
template <class Entry>
void settle_registers(std::vector<Entry>& registers) {
    if (registers.empty()) registers.emplace_back();
    std::ranges::stable_sort(registers, {}, &Entry::freq);
}

Decibels formant_level(const Voicing& voicing, Hz frequency) noexcept;

/// The many small resonances of a wooden body or a room: a fixed random curve over the octaves,
/// with a standard deviation of about 1. `octaves` is above 0.
float ripple_at(float octaves) noexcept;

/// What brightness and accent add, in dB per octave. Nothing at a brightness of 0.5 and an accent of 0.8.
double tilt_per_octave(const Voicing& voicing, const Timbre& timbre, double accent) noexcept;

/// The power gain of ITU-R BS.1770's weighting against 1 kHz, held level below 30 Hz.
double loudness_weight(Hz frequency) noexcept;

inline Hz centre_of(const NoiseColour& colour) noexcept {
    return Hz{std::sqrt(colour.low.value * colour.high.value)};
}

/// A band of noise as its voice knows it: as high as the peaks that the hearing finds in it.
BodyPartial heard_noise(const NoiseColour& colour, float gain, Hz pitch) noexcept;

/// What attacks and changes of level scatter over the whole spectrum, beside a partial this strong.
BodyPartial heard_splatter(float strongest) noexcept;

}  // namespace conchordal
