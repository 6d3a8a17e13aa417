#pragma once

#include <array>
#include <bit>
#include <span>

#include "hearing/pitch/harmonic_series.hpp"

namespace conchordal {

/// What speaks for or against a pitch being a note, each mostly between 0 and 1; or else how much
/// each of these counts. A harmonic is the pitch's *own* as far as no lower note claims it.
struct Cues {
    float prior = 0;  ///< Always 1.

    // Harmonics of its own.
    float fundamental = 0;
    float own_fundamental = 0;  ///< Squared.
    float own_second = 0;
    float own_third = 0;
    float own_fifth_and_seventh = 0;
    float own_high_odd = 0;  ///< The 9th, 11th and 13th.
    float own_strongest = 0;
    float clean_fundamental = 0;  ///< However faint, if the series is strong.
    float pure_tone = 0;          ///< A clean fundamental that is dead steady, with no harmonics of its own.

    // A missing fundamental. A chord also looks like harmonics 2 to 6 of its root, but has gaps above.
    float masked = 0;  ///< Other sound lies where the fundamental would be.
    float masked_series = 0;
    float unbroken_series = 0;  ///< Harmonics 2 to 7 are all there.
    float high_primes = 0;      ///< So are 5, 7, and 11 or 13.

    // A note on the harmonics of a lower one.
    float shared_fundamental = 0;  ///< Squared.
    float excess_fundamental = 0;  ///< Over what the lower note's neighbouring harmonics suggest.
    float excess_second = 0;
    float excess_upper = 0;  ///< Harmonics 3 to 5.
    float mistuned = 0;      ///< From the lower note's harmonics.
    float octave = 0;
    float shared_in_solo = 0;

    // Register.
    float treble = 0;  ///< Unless the fundamental is strong and its own.
    float own_by_height = 0;
    float shared_by_height = 0;

    // Time, and the other notes.
    float held = 0;
    float swelling = 0;
    float dying = 0;
    float steady = 0;
    float lowest = 0;
    float steady_lowest = 0;
    float voices = 0;
};

using CueArray = std::array<float, sizeof(Cues) / sizeof(float)>;

/// The weights of a logistic regression, as scripts/pitch-fit found them.
const Cues& fitted_cue_weights() noexcept;

inline float log_odds(const Cues& cues, const Cues& weights) noexcept {
    const auto values = std::bit_cast<CueArray>(cues);
    const auto factors = std::bit_cast<CueArray>(weights);
    float sum = 0;
    for (std::size_t i = 0; i < values.size(); ++i) sum += values[i] * factors[i];
    return sum;
}

/// What is known, apart from its series, when a pitch is weighed.
struct CueContext {
    const HeardPartials& heard;
    std::span<const Claim> claims;  ///< For each partial.
    int key = 0;
    float held = 0;         ///< How likely that key was in the last frames.
    float notes_below = 0;  ///< In this frame.
    float voices = 0;       ///< How many notes have had fundamentals of their own lately.
};

Cues measure_cues(const HarmonicSeries& series, const CueContext& context) noexcept;

}  // namespace conchordal
