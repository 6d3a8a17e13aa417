#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "graphics/plot/axes.hpp"
#include "piece/scenario.hpp"
#include "piece/views/bar_marks.hpp"
#include "piece/views/tracks.hpp"

namespace conchordal {

/// Gathers a piece as it grows, and draws it: pitch tracks over the consonance field, with births,
/// deaths and scenes, and under them the course of the whole.
class ScorePlot {
public:
    /// `space` and `hop` are those of the snapshots.
    ScorePlot(const Scenario& scenario, const Log2Space& space, Seconds hop);

    void note(const LifeEvent& event) { tracks_.note(event); }
    void note(const BeatEvent& beat) { bars_.note(beat); }
    void follow(const EcosystemState& snapshot);

    /// The bytes of the picture.
    [[nodiscard]] std::string draw(std::string_view heading, Seconds length, ImageFormat format) const;

private:
    [[nodiscard]] std::string summary(Seconds length) const;
    [[nodiscard]] Axis pitch_axis() const;
    void draw_voices(Canvas& canvas, const Panel& panel) const;
    void draw_drums(Canvas& canvas, const Panel& panel) const;
    void draw_course(Canvas& canvas, const Panel& panel) const;
    void draw_scenes(Canvas& canvas, const Panel& panel, bool named) const;

    std::vector<LegendEntry> tags_;
    std::vector<Scene> scenes_;
    std::int64_t seed_;
    Log2Space space_;
    Seconds hop_;
    bool has_roles_;
    std::vector<bool> is_drum_;  // by tag
    BarMarks bars_;
    Tracks tracks_;
    TimeImage field_;
    TimeImage course_;
    TimeImage level_;
    std::vector<float> column_;
};

}  // namespace conchordal
