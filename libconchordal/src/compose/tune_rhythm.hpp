#pragma once

#include "compose/tune.hpp"

namespace conchordal::growth {

/// What one note of a new tune takes after.
struct Echo {
    int earlier = -1;   ///< An earlier note of the same tune whose step it repeats.
    int in_model = -1;  ///< A note of the model's tune.
};

using Echoes = FixedVector<Echo, kMostTuneNotes>;

/// Gives the phrase's tune its slots and lengths: a motif, its echo, a run-up, a long note and a breath.
Echoes lay_out_tune(Phrase& phrase, const TuneWish& wish, Random& random) noexcept;

}  // namespace conchordal::growth
