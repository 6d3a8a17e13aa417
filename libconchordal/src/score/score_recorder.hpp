#pragma once

#include "score/bar.hpp"
#include "score/score.hpp"

namespace conchordal {

/// Gathers the bars of a piece into a score.
class ScoreRecorder {
public:
    explicit ScoreRecorder(std::vector<ScorePart> parts) : parts_(std::move(parts)) {}

    /// A bar that has been added before is replaced.
    void add(const Bar& bar);
    /// The tempo of a beat of the last bar.
    void add_beat(double bpm) { tempos_.back().push_back(bpm); }

    [[nodiscard]] bool is_empty() const noexcept { return sections_.empty(); }
    /// Whether the last section was played to its end.
    [[nodiscard]] bool is_complete() const noexcept { return bars_missing_ == 0; }
    [[nodiscard]] bool came_to_rest() const noexcept { return came_to_rest_; }
    [[nodiscard]] bool followed_a_song() const noexcept { return followed_a_song_; }

    /// Each has the notes of all parts, and `bpm` and `until` only where the scenario wrote them. A last one
    /// that was cut off is filled up with rests.
    [[nodiscard]] std::vector<Section> sections() const;
    /// The median tempo of each.
    [[nodiscard]] std::vector<double> tempos() const;

private:
    std::vector<ScorePart> parts_;
    std::vector<Section> sections_;
    std::vector<std::vector<double>> tempos_;
    int last_number_ = -1;
    int bars_missing_ = 0;
    Key key_;
    bool came_to_rest_ = false;
    bool followed_a_song_ = false;
};

/// Drops the notes of the parts that rest throughout a section, and lists the others in `parts`.
void list_sounding_parts(Section& section, const std::vector<ScorePart>& parts);

}  // namespace conchordal
