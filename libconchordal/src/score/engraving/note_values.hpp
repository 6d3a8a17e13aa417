#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "score/slices.hpp"

namespace conchordal {

/// `actual` notes in the time of `normal`.
struct Tuplet {
    int actual = 3;
    int normal = 2;
    int unit = 8;  ///< Of those notes: 8 for eighths.
    BeatTime start;
    BeatTime end;
};

enum class Beam : std::uint8_t { begins, goes_on, ends, forward_hook, backward_hook };

/// One printed note, chord or rest.
struct NoteValue {
    BeatTime start;
    BeatTime length;
    int unit = 4;  ///< 1 for a whole note, 4 for a quarter. 0 for a rest that fills its bar.
    bool is_dotted = false;
    std::optional<Tuplet> tuplet;
    std::vector<SliceNote> notes;  ///< None for a rest.
    std::vector<Beam> beams;       ///< From the eighths' beam inward.
};

/// Moves the starts and ends in each beat that no tuplet can show to its nearest eighth part, or twelfth
/// in compound time. Returns how many notes it changed.
std::size_t round_to_printable(WrittenNotes& notes, Metre metre);

/// The end of the beat that `place` lies in, or of the group of two or three in a meter such as 7/8.
BeatTime beam_group_end(BeatTime place, Metre metre);

/// The slices of a bar as engravers write them: tied so that the beats and the middle of the bar show, with
/// rests on their own grid, and beamed by the beat. A drum is not tied: rests follow it.
std::vector<NoteValue> note_values(std::span<const Slice> slices, Metre metre, bool is_drums);

}  // namespace conchordal
