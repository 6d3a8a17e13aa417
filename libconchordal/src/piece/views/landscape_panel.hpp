#pragma once

#include <deque>
#include <vector>

#include "graphics/terminal/screen.hpp"
#include "piece/views/view_state.hpp"

namespace conchordal {

/// The picture in the live view. Pitch runs from left to right: the voices' paths come down from
/// the past to their places on the landscape, whose consonance rises and whose roughness hangs.
class LandscapePanel {
public:
    /// Keeps what the paths and the choice of octaves need.
    void remember(const ViewState& state);
    void draw(Screen& screen, int top, int height, const ViewState& state) const;

private:
    struct Step {
        std::uint32_t id = 0;
        std::uint32_t tag = 0;
        double note = 0;
    };

    struct AnalysisFrame {
        std::int64_t number = 0;
        std::vector<Step> steps;  // by id
    };

    void choose_octaves();
    /// In columns.
    [[nodiscard]] double place(double note, const Screen& screen) const noexcept;
    void draw_paths(Screen& screen, int top, int height) const;
    void draw_voices(Screen& screen, int row, const ViewState& state) const;
    void draw_field(Screen& screen, int floor_row, int height, int depth, const ViewState& state) const;
    void draw_notes(Screen& screen, int row) const;

    std::deque<AnalysisFrame> moments_;  // the newest first
    int low_note_ = 48;
    int high_note_ = 84;
};

}  // namespace conchordal
