#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "graphics/plot/axes.hpp"
#include "life/observer.hpp"
#include "piece/scenario.hpp"

namespace conchordal {

/// Gathers where the placed voices and the listener go, and draws their paths from above.
class SpaceMap {
public:
    explicit SpaceMap(const Scenario& scenario);

    void follow(const EcosystemState& snapshot);

    /// The bytes of the picture.
    [[nodiscard]] std::string draw(ImageFormat format) const;

private:
    struct Path {
        std::uint32_t tag = 0;
        std::vector<Position> points;  // the last is where it is now
    };

    void extend(Path& path, Position position);
    /// Keeps the memory bounded, however long the piece.
    void thin_out();
    /// With one scale on both axes, and x upward.
    [[nodiscard]] Panel make_panel(Canvas& canvas, Rect box) const;

    std::vector<LegendEntry> tags_;
    std::vector<bool> is_placed_;  // by tag
    std::map<std::uint32_t, Path> voices_;
    Path listener_;
    std::size_t points_ = 0;
    double step_metres_ = 0.05;
};

}  // namespace conchordal
