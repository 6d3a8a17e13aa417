#pragma once

#include <vector>

#include "score/section.hpp"

namespace conchordal {

/// A note as it was played, in beats from the start of the first bar.
struct LooseNote {
    double start = 0;
    double end = 0;
    Pitch pitch;
    double accent = 1;
};

/// So many bars of the notes as one would write them. Each beat gets the simplest division that its starts
/// fit, a note that is let go just before the next is written up to it, and no pitch overlaps itself.
WrittenNotes quantise(std::vector<LooseNote> notes, Metre metre, int bars);

}  // namespace conchordal
