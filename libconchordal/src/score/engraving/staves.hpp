#pragma once

#include <array>
#include <span>
#include <string_view>
#include <vector>

#include "score/score.hpp"

namespace conchordal {

struct Clef {
    std::string_view sign;  ///< "G", "F" or "percussion".
    int line = 2;
    int octave = 0;      ///< -1 for a clef with an 8 under it.
    int middle_key = 0;  ///< The MIDI key on the middle line.
};

/// One clef for a staff, or two for a grand staff: whichever needs few ledger lines for the whole part.
std::vector<Clef> clefs_of(const Score& score, const ScorePart& part);

/// The parts as a score lists them: the melody, the others from high to low, and the drums.
std::vector<const ScorePart*> score_order(const Score& score);

/// The notes of one staff. The second voice has those that are held while the first moves.
using StaffVoices = std::array<WrittenNotes, 2>;

/// Shares the notes of a section out among the staves and their voices. The notes of a broken chord that ring
/// into one another, and drums, are written only up to the next note.
std::vector<StaffVoices> staff_voices(const WrittenNotes& notes, Metre metre, std::span<const Clef> clefs);

}  // namespace conchordal
