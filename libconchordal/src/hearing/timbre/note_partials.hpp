#pragma once

#include <span>

#include "hearing/timbre/intervals.hpp"

namespace conchordal {

/// The partials of one note, from its start: the lowest eight, and the strongest eight of the others.
/// Noise is left out, and what vibrato or a chorus spreads over less than a semitone counts as one
/// partial. Half a second of sound resolves the harmonics of any pitch over 20 Hz. It allocates.
HeardTimbre partials_of_note(std::span<const float> sound, Hz rate, Hz pitch);

}  // namespace conchordal
