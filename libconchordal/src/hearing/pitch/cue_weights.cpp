// scripts/pitch-fit rewrites the numbers in this file.

#include "hearing/pitch/cues.hpp"

namespace conchordal {

const Cues& fitted_cue_weights() noexcept {
    static constexpr Cues kWeights{
        .prior = -7.88F,
        .fundamental = 1.53F,
        .own_fundamental = 2.91F,
        .own_second = 1.40F,
        .own_third = 1.18F,
        .own_fifth_and_seventh = 1.81F,
        .own_high_odd = 1.09F,
        .own_strongest = 0.95F,
        .clean_fundamental = 2.55F,
        .masked = 2.48F,
        .masked_series = 4.30F,
        .unbroken_series = 1.25F,
        .high_primes = 3.26F,
        .shared_fundamental = 3.05F,
        .excess_fundamental = 0.81F,
        .excess_second = 1.47F,
        .excess_upper = 1.39F,
        .mistuned = 0.81F,
        .octave = -0.43F,
        .shared_in_solo = -1.53F,
        .treble = -2.26F,
        .own_by_height = 1.03F,
        .shared_by_height = 1.44F,
        .held = 3.05F,
        .swelling = 2.42F,
        .dying = -1.11F,
        .steady = -1.15F,
        .lowest = -0.90F,
        .steady_lowest = 2.50F,
        .voices = 1.09F,
    };
    return kWeights;
}

}  // namespace conchordal
