#pragma once

#include <cstddef>
#include <vector>

#include "score/section.hpp"

namespace conchordal {

struct SliceNote {
    Note note;
    std::size_t bar = 0;   ///< In which it starts.
    bool begins = true;    ///< Or else it is tied from the slice before.
    bool goes_on = false;  ///< It is tied to the next.
};

/// A stretch of a bar in which no note starts or ends. One with no notes is a rest.
struct Slice {
    BeatTime start;
    BeatTime length;
    std::vector<SliceNote> notes;  ///< From the lowest up.
};

/// Any notes as one line of chords and ties: the slices that fill each bar, and none for a bar that is
/// left to grow. A note ends early at the next of its pitch, at such a bar, or with the last bar.
std::vector<std::vector<Slice>> slice_bars(const WrittenNotes& notes, Metre metre);

}  // namespace conchordal
