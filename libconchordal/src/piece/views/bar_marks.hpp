#pragma once

#include <string>
#include <vector>

#include "graphics/plot/axes.hpp"
#include "life/observer.hpp"

namespace conchordal {

/// "Eb", "Cm" or "Fmaj7": the usual name of what the voices have settled on, spelled by its key.
/// A chord with no name is its root and a star.
std::string chord_name(const BeatEvent& beat);

/// The bars, chords and themes of a piece, for its score. Past what a picture can show it keeps no more.
class BarMarks {
public:
    void note(const BeatEvent& beat);

    /// "in D minor, 96 BPM", or empty.
    [[nodiscard]] std::string summary() const;
    [[nodiscard]] bool has_chords() const noexcept { return !chords_.empty(); }
    /// Bar lines through the panel, chords along its foot and themes along its top.
    void draw(Canvas& canvas, const Panel& panel) const;

private:
    struct Mark {
        Seconds time;
        std::string name;
    };

    static void add(std::vector<Mark>& marks, Seconds time, std::string name);

    std::vector<Mark> bars_;
    std::vector<Mark> chords_;
    std::vector<Mark> phrases_;
    BeatEvent first_;
    int phrase_ = 0;
};

}  // namespace conchordal
