#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "dsp/processor.hpp"

namespace conchordal::test {

using Signal = std::vector<float>;
using Samples = std::span<const float>;

inline constexpr Hz kTestRate{48000};

struct Audio {
    std::vector<Signal> channels;
    Hz rate = kTestRate;

    [[nodiscard]] std::size_t frames() const { return channels.front().size(); }
    [[nodiscard]] const Signal& left() const { return channels.front(); }
    [[nodiscard]] const Signal& right() const { return channels.back(); }
    /// The mean of the channels.
    [[nodiscard]] Signal mono() const;
    [[nodiscard]] Signal interleaved() const;
};

/// Both go straight through libsndfile, so they are independent of the reader and writer under test.
Audio read_audio(const std::filesystem::path& file);
/// As floating-point WAV.
void write_audio(const std::filesystem::path& file, const Audio& audio);

/// Pumps `input` through `processor` in blocks of `block_frames`. The latency is not removed.
Audio run_processor(Processor& processor, const Audio& input, std::size_t block_frames = 256);

Signal silence(Seconds length, Hz rate = kTestRate);
Signal sine(Hz pitch, double amplitude, Seconds length, Hz rate = kTestRate, double phase = 0);
/// Partial k has `amplitude` / k. Those above half the rate are left out.
Signal harmonic_tone(Hz pitch, int partials, double amplitude, Seconds length, Hz rate = kTestRate);
/// Uniform in ±`amplitude`.
Signal noise(double amplitude, Seconds length, std::uint64_t seed = 1, Hz rate = kTestRate);
/// The sum, as long as the longest.
Signal mix(const std::vector<Signal>& parts);
Signal scaled(Samples signal, double gain);
/// A view of `signal`, cut short at its end.
Samples between(Samples signal, Seconds from, Seconds to, Hz rate = kTestRate);

double peak(Samples signal);
double rms(Samples signal);
/// Of the root mean square: a full-scale sine is -3 dB.
Decibels level(Samples signal);
double dc_offset(Samples signal);
bool all_finite(Samples signal);
/// Infinite if the lengths differ.
double largest_difference(Samples a, Samples b);
/// The peak of the eighth difference, scaled so that a step of height h gives h, with silence assumed
/// before and after if `ends` is set. A full-scale tone under 3 kHz (at 48 kHz) gives less than 1e-4.
double click_size(Samples signal, bool ends = false);

/// Of the sine at exactly `pitch`, under a Hann window.
double amplitude_at(Samples signal, Hz pitch, Hz rate = kTestRate);
/// Of the strongest sine between `low` and `high`, to a small fraction of a cent if it is steady.
Hz frequency_of(Samples signal, Hz rate = kTestRate, Hz low = Hz{10}, Hz high = Hz{1e6});

}  // namespace conchordal::test
