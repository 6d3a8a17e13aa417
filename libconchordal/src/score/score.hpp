#pragma once

#include <string>
#include <vector>

#include "score/section.hpp"

namespace conchordal {

/// A group with a role. Its name is its tag; further groups with that tag are `TAG-2`, `TAG-3` and so on.
struct ScorePart {
    std::string name;
    std::string instrument;  ///< Empty if it has a body of its own.
    int program = 0;         ///< General MIDI's, from 0.
    bool is_drums = false;
    std::string tag{};
};

/// A piece as it was played. Each section has its `bars`, `home`, `mode`, `metre`, `bpm` and `parts`, and
/// the chords and the notes of those parts for every bar.
struct Score {
    std::string title;
    double swing = 0;
    std::vector<ScorePart> parts;
    std::vector<Section> sections;
};

}  // namespace conchordal
