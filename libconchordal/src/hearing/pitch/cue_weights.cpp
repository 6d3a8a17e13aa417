// scripts/pitch-fit rewrites the numbers in this file.

#include "hearing/pitch/cues.hpp"

namespace conchordal {

const Cues& fitted_cue_weights() noexcept {
    static constexpr Cues kWeights{
        .prior = -7.98F,
        .fundamental = 1.64F,
        .own_fundamental = 2.36F,
        .own_second = 1.54F,
        .own_third = 1.44F,
        .own_fifth_and_seventh = 1.76F,
        .own_high_odd = 1.06F,
        .own_strongest = 0.88F,
        .clean_fundamental = 2.55F,
        .pure_tone = 2.66F,
        .masked = 2.51F,
        .masked_series = 4.10F,
        .unbroken_series = 1.14F,
        .high_primes = 3.44F,
        .shared_fundamental = 3.41F,
        .excess_fundamental = 0.51F,
        .excess_second = 1.50F,
        .excess_upper = 1.29F,
        .mistuned = 0.47F,
        .octave = -0.26F,
        .shared_in_solo = -1.62F,
        .treble = -1.41F,
        .own_by_height = 0.17F,
        .shared_by_height = 1.15F,
        .held = 2.96F,
        .swelling = 2.35F,
        .dying = -1.02F,
        .steady = -1.14F,
        .lowest = -1.05F,
        .steady_lowest = 2.49F,
        .voices = 1.22F,
    };
    return kWeights;
}

}  // namespace conchordal
