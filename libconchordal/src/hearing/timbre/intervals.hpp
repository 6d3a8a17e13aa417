#pragma once

#include <span>

#include "core/fixed_vector.hpp"
#include "core/units.hpp"

namespace conchordal {

struct HeardPartial {
    double ratio;      ///< To the pitch that was played.
    double amplitude;  ///< Linear. `audition` gives the strongest partial 1.
};

/// In ascending order.
using HeardTimbre = FixedVector<HeardPartial, 16>;

/// An instrument of a band. Its weight is how long and how loud it sounds with the others, in any unit.
struct WeightedTimbre {
    HeardTimbre timbre;
    double weight;
};

/// What a scale is built from. The home chord is the root, the third and the generator. Both lie within
/// the period, and the third may lie above the generator.
struct Intervals {
    Cents period{1200};        ///< Takes the octave's place.
    Cents generator{701.955};  ///< Takes the fifth's place.
    Cents third{386.314};
};

/// The intervals at which the partials of a band meet, after Sethares, "Tuning, Timbre, Spectrum, Scale".
/// A band gets the pure intervals of the harmonic series unless the greater part of it is clearly
/// smoother in others. It allocates.
Intervals find_intervals(std::span<const WeightedTimbre> band);

/// The beating between two notes, without that within either: the sum of `roughness_kernel` over the
/// pairs of their partials, times both amplitudes. Two sines of amplitude 1 give at most 1.
double roughness_between(const HeardTimbre& first, Hz first_pitch, const HeardTimbre& second,
                         Hz second_pitch) noexcept;

}  // namespace conchordal
