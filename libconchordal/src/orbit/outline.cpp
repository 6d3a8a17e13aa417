#include "orbit/outline.hpp"

#include <algorithm>

namespace conchordal::orbit {
namespace {

struct Cell {
    int column = 0;
    int row = 0;

    friend Cell operator+(Cell a, Cell b) { return {a.column + b.column, a.row + b.row}; }
};

/// Right, up, left, down: each a quarter turn anticlockwise from the last.
constexpr std::array<Cell, 4> kSides{{{1, 0}, {0, -1}, {-1, 0}, {0, 1}}};

/// The side of a sample that holds, facing one that does not.
struct Crack {
    Cell inside;
    std::size_t side = 0;

    [[nodiscard]] Cell outside() const { return inside + kSides[side]; }
};

class EdgeWalker {
public:
    EdgeWalker(const Grid& grid, std::vector<float> times)
        : width_(static_cast<int>(grid.width)),
          height_(static_cast<int>(grid.height)),
          times_(std::move(times)),
          walked_(times_.size()) {}

    /// Without the stretches that run along the frame.
    std::vector<Crack> longest_edge() {
        std::vector<Crack> longest;
        for (int row = 0; row < height_; ++row) {
            for (int column = width_ - 1; column >= 0; --column) {
                const Crack start{{column, row}, 0};
                if (!holds(start.inside) || holds(start.outside()) || is_walked(start)) continue;
                std::vector<Crack> edge = walk(start);
                if (edge.size() > longest.size()) longest = std::move(edge);
            }
        }
        return longest;
    }

private:
    [[nodiscard]] bool shows(Cell cell) const {
        return cell.column >= 0 && cell.column < width_ && cell.row >= 0 && cell.row < height_;
    }
    [[nodiscard]] std::size_t index(Cell cell) const {
        const int place = cell.row * width_ + cell.column;
        return static_cast<std::size_t>(place);
    }
    [[nodiscard]] bool holds(Cell cell) const { return shows(cell) && times_[index(cell)] == kHolds; }
    [[nodiscard]] bool is_walked(Crack crack) const { return walked_[index(crack.inside)][crack.side]; }

    std::vector<Crack> walk(Crack crack) {
        std::vector<Crack> edge;
        while (!is_walked(crack)) {
            walked_[index(crack.inside)][crack.side] = true;
            if (shows(crack.outside())) edge.push_back(crack);
            const std::size_t ahead = (crack.side + 1) % kSides.size();
            if (holds(crack.outside() + kSides[ahead])) {
                crack = {crack.outside() + kSides[ahead], (crack.side + 3) % kSides.size()};
            } else if (holds(crack.inside + kSides[ahead])) {
                crack.inside = crack.inside + kSides[ahead];
            } else {
                crack.side = ahead;
            }
        }
        return edge;
    }

    int width_;
    int height_;
    std::vector<float> times_;
    std::vector<std::array<bool, 4>> walked_;
};

}  // namespace

std::vector<Complex> outline(Fractal fractal, const Grid& grid, int count, int iterations, int threads) {
    constexpr int kHalvings = 6;
    constexpr std::size_t kTriesForNew = 3;
    const std::vector<Crack> edge =
        EdgeWalker(grid, escape_times(fractal, grid, {.iterations = iterations, .threads = threads}))
            .longest_edge();
    const auto holds = [&](Complex c) { return !trace(fractal, c, iterations).escapes; };
    const auto point_of = [&grid](Cell cell) { return grid.at(cell.column, cell.row); };
    std::vector<Complex> points;
    const auto wanted = static_cast<std::size_t>(count);
    for (std::size_t i = 0; i < wanted; ++i) {
        // The picture's tanh differs from the orbit's in the last bit, which can tip a chaotic point.
        for (std::size_t tried = 0; tried < edge.size(); ++tried) {
            const Crack crack = edge[(i * edge.size() / wanted + tried) % edge.size()];
            Complex inside = point_of(crack.inside);
            Complex outside = point_of(crack.outside());
            if (!holds(inside)) continue;
            for (int halving = 0; halving < kHalvings; ++halving) {
                const Complex middle{(inside.x + outside.x) / 2, (inside.y + outside.y) / 2};
                (holds(middle) ? inside : outside) = middle;
            }
            // Both sides of a thin spike can lead to one point.
            if (tried < kTriesForNew && std::find(points.begin(), points.end(), inside) != points.end())
                continue;
            points.push_back(inside);
            break;
        }
    }
    return points;
}

}  // namespace conchordal::orbit
