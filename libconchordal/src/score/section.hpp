#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "music/chord.hpp"
#include "music/key.hpp"
#include "music/metre.hpp"
#include "music/note.hpp"

namespace conchordal {

inline constexpr int kMostBars = 100'000;  ///< In all the sections of a scenario.
inline constexpr int kMostBeatsInBar = 16;
inline constexpr std::size_t kMostNotesInBar = 128;  ///< Of one part.
inline constexpr std::size_t kMostChordsInBar = 16;

struct ChordChange {
    BeatTime start;              ///< From the start of its bar.
    std::optional<Chord> chord;  ///< Nothing for "N.C.".

    friend bool operator==(const ChordChange&, const ChordChange&) = default;
};

/// One entry for each bar, and nothing for a bar that is left to grow. The chords of a bar begin on
/// its downbeat. The notes of a bar are those that start in it, in the order of `comes_before`.
using WrittenChords = std::vector<std::optional<std::vector<ChordChange>>>;
using WrittenNotes = std::vector<std::optional<std::vector<Note>>>;

/// One `[[section]]`, with all that it takes over from the first of its name. What is unset is grown,
/// or follows the scenario.
struct Section {
    std::string name;
    std::optional<int> bars;
    std::optional<Seconds> until;
    std::optional<Hz> home;
    std::optional<Mode> mode;
    std::optional<double> bpm;
    std::optional<Metre> metre;
    std::optional<int> phrase;    ///< The bars in each of its phrases.
    std::vector<double> tension;  ///< A curve from its first bar to its last.
    std::optional<std::vector<std::string>> parts;
    WrittenChords chords;                       ///< A list that is shorter than the section repeats.
    std::map<std::string, WrittenNotes> notes;  ///< By part. The bars after the last are grown.
};

}  // namespace conchordal
