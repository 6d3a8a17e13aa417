#include "piece/views/space_map.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <span>
#include <utility>

namespace conchordal {
namespace {

constexpr int kMapWidth = 1600;
constexpr int kMapHeight = 760;
constexpr std::size_t kMostPaths = 4096;
constexpr std::size_t kMostPathPoints = 200'000;

/// The axis across counts to the right, where y counts to the left.
Point on_map(const Panel& panel, Position position) {
    return panel.at(-position.y, position.x);
}

void draw_path(Canvas& canvas, const Panel& panel, std::span<const Position> path, const Pen& pen) {
    std::vector<Point> points;
    for (const Position position : path) points.push_back(on_map(panel, position));
    canvas.polyline(points, pen);
}

}  // namespace

SpaceMap::SpaceMap(const Scenario& scenario) {
    // In the colours that the score gives them.
    std::set<std::string> heard;
    std::set<std::string> placed;
    for (const Spawn& spawn : scenario.spawns) {
        if (spawn.audible && spawn.freq.value_or(Hz{0}) <= scenario.landscape.max_hz) heard.insert(spawn.tag);
        if (spawn.is_placed()) placed.insert(spawn.tag);
    }
    std::size_t colours = 0;
    for (const std::string& tag : scenario.tags()) {
        tags_.push_back({tag, heard.contains(tag) ? category_colour(colours++) : theme::kMutedText});
        is_placed_.push_back(placed.contains(tag));
    }
    extend(listener_, Position::of(scenario.space.listener));
}

void SpaceMap::follow(const EcosystemState& snapshot) {
    extend(listener_, snapshot.listener);
    for (const VoiceState& voice : snapshot.voices) {
        if (!voice.position || (voices_.size() >= kMostPaths && !voices_.contains(voice.id))) continue;
        Path& path = voices_[voice.id];
        path.tag = voice.tag;
        extend(path, *voice.position);
    }
    if (points_ > kMostPathPoints) thin_out();
}

void SpaceMap::extend(Path& path, Position position) {
    std::vector<Position>& points = path.points;
    if (points.size() >= 2 && metres_between(points.back(), points[points.size() - 2]) < step_metres_) {
        points.back() = position;
    } else {
        points.push_back(position);
        ++points_;
    }
}

void SpaceMap::thin_out() {
    step_metres_ *= 2;
    points_ = 0;
    const auto thin = [this](Path& path) {
        for (const Position position : std::exchange(path.points, {})) extend(path, position);
    };
    thin(listener_);
    for (auto& [id, path] : voices_) thin(path);
}

Panel SpaceMap::make_panel(Canvas& canvas, Rect box) const {
    constexpr double kLeastMetres = 4;
    constexpr double kMargin = 1.15;
    Position low = listener_.points.front();
    Position high = low;
    const auto include = [&](const Path& path) {
        for (const Position point : path.points) {
            low = {std::min(low.x, point.x), std::min(low.y, point.y), 0};
            high = {std::max(high.x, point.x), std::max(high.y, point.y), 0};
        }
    };
    include(listener_);
    for (const auto& [id, path] : voices_) include(path);
    const double metres_a_pixel =
        kMargin * std::max(std::max(high.x - low.x, kLeastMetres) / box.height, (high.y - low.y) / box.width);
    const Position middle = 0.5 * (low + high);
    const double across = metres_a_pixel * box.width / 2;
    const double along = metres_a_pixel * box.height / 2;
    return {canvas, box, Axis::linear(-middle.y - across, -middle.y + across, "metres to the right (−y)"),
            Axis::linear(middle.x - along, middle.x + along, "metres ahead (x)")};
}

std::string SpaceMap::draw(ImageFormat format) const {
    Canvas canvas(kMapWidth, kMapHeight, format);
    const std::vector<Rect> boxes = lay_out_page(
        canvas, "Map",
        "A ring is where a voice was born and a dot where it ended. The arrow is the listener.", {1});
    const Panel panel = make_panel(canvas, boxes.front());
    panel.axes("The voices' paths, from above");

    const double radius = voices_.size() > 100 ? 2.5 : 4.5;
    for (const auto& [id, path] : voices_) {
        const Colour colour = tags_[path.tag].colour;
        draw_path(canvas, panel, path.points, {colour.faded(0.6), 1.4});
        canvas.ring(on_map(panel, path.points.front()), radius + 1.5, {colour.faded(0.6), 1});
    }
    for (const auto& [id, path] : voices_)
        canvas.disc(on_map(panel, path.points.back()), radius, tags_[path.tag].colour);

    draw_path(canvas, panel, listener_.points, {theme::kText, 1.5, 5});
    const Point at = on_map(panel, listener_.points.back());
    const std::array<Point, 4> arrow{
        {{at.x, at.y - 11}, {at.x + 8, at.y + 9}, {at.x, at.y + 4}, {at.x - 8, at.y + 9}}};
    canvas.polygon(arrow, theme::kText);

    std::vector<LegendEntry> legend;
    for (std::size_t tag = 0; tag < tags_.size(); ++tag) {
        if (is_placed_[tag]) legend.push_back(tags_[tag]);
    }
    panel.legend(legend);
    return canvas.encode();
}

}  // namespace conchordal
