#include "piece/views/score_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace conchordal {
namespace {

constexpr int kWidth = 1600;
constexpr int kHeight = 900;
constexpr double kWidestTrack = 9;  // pixels
/// The ends of the colour scale. Only unisons lie above it, and voices cover those.
constexpr double kRoughest = -0.2;
constexpr double kBestWell = 0.5;
/// The level axis ends this far under the loudest moment.
constexpr Decibels kLevelRange{36};

enum Course : std::size_t { consonance, pulse, mirror, course_count };
constexpr std::size_t kCourseColumns = 640;
constexpr std::array<std::string_view, course_count> kCourseNames{"mean consonance", "pulse",
                                                                  "mirror weight"};
constexpr std::array<Colour, course_count> kCourseColours{theme::kText, Colour::hex(0x6FB7FF),
                                                          Colour::hex(0xD58BFF)};
constexpr Colour kLevelColour = Colour::hex(0x39425E);

enum class Mark { birth, starvation, end };

void draw_mark(Canvas& canvas, Mark mark, Point at, double size, Colour colour) {
    const Pen pen{colour, size / 2.4};
    switch (mark) {
        case Mark::birth:
            canvas.disc(at, size, theme::kBackground.faded(0.8));
            canvas.ring(at, size, pen);
            break;
        case Mark::starvation:
            canvas.line({at.x - size, at.y - size}, {at.x + size, at.y + size}, pen);
            canvas.line({at.x - size, at.y + size}, {at.x + size, at.y - size}, pen);
            break;
        case Mark::end: canvas.line({at.x, at.y - 1.5 * size}, {at.x, at.y + 1.5 * size}, pen); break;
    }
}

/// From the right edge of `box` leftward, beside the heading.
void draw_key(Canvas& canvas, Rect box) {
    constexpr std::array<std::pair<Mark, std::string_view>, 3> kKey{
        {{Mark::end, "released or aged"}, {Mark::starvation, "starved"}, {Mark::birth, "born"}}};
    const TextStyle style{.size = 12, .colour = theme::kMutedText, .align = Align::right};
    Point cursor{box.right(), 31};
    for (const auto& [mark, name] : kKey) {
        canvas.text(cursor, name, style);
        cursor.x -= canvas.text_width(name, style) + 10;
        draw_mark(canvas, mark, cursor, 3.2, theme::kMutedText);
        cursor.x -= 22;
    }
}

/// The bright colours go to the tags that are heard and drawn.
std::vector<LegendEntry> legend_of(const Scenario& scenario) {
    std::set<std::string_view> heard;
    for (const Spawn& spawn : scenario.spawns) {
        if (spawn.audible && spawn.freq.value_or(Hz{0}) <= scenario.landscape.max_hz) heard.insert(spawn.tag);
    }
    std::vector<LegendEntry> legend;
    std::size_t colours = 0;
    for (const std::string& tag : scenario.tags()) {
        legend.push_back({tag, heard.contains(tag) ? category_colour(colours++) : theme::kMutedText});
    }
    return legend;
}

struct Ribbon {
    Colour colour;
    double loudest = 0;
    double widest = 0;  // pixels, at that loudness
};

/// The ear is less keen in the bass, whose ribbons would otherwise dwarf all others.
double loudness_of(const TrackPoint& point) {
    constexpr Hz kCorner{250};
    return double{point.level} * point.hz / (point.hz + kCorner.value);
}

/// A thread for the way of the voice, and on it a ribbon that swells with its loudness.
void draw_stretch(Canvas& canvas, const Panel& panel, std::span<const TrackPoint> points, const Track& track,
                  const Ribbon& style) {
    const auto& [colour, loudest, widest] = style;
    std::vector<Point> thread(points.size());
    std::vector<Point> ribbon(2 * points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
        const double half = widest / 2 * std::pow(loudness_of(points[i]) / loudest, 0.7);
        thread[i] = panel.at(points[i].seconds, points[i].hz);
        ribbon[i] = {thread[i].x, thread[i].y - half};
        ribbon[ribbon.size() - 1 - i] = {thread[i].x, thread[i].y + half};
    }
    if (!track.audible) return canvas.polyline(thread, {colour.faded(0.7), 1.2, 4});
    canvas.polyline(thread, {colour.faded(0.3), 0.8});
    canvas.polygon(ribbon, colour.faded(0.9));
}

/// A leap breaks the track, whereas a glide is drawn.
void draw_track(Canvas& canvas, const Panel& panel, const Track& track, const Ribbon& style) {
    const std::span<const TrackPoint> points = track.points;
    const auto distance = [points](std::size_t i) {
        return i > 0 && i < points.size() ? std::abs(std::log2(points[i].hz / points[i - 1].hz)) : 0;
    };
    std::size_t start = 0;
    for (std::size_t i = 1; i <= points.size(); ++i) {
        constexpr float kLeastLeap = 1.0F / 24;
        const bool leaps = distance(i) > kLeastLeap + 8 * (distance(i - 1) + distance(i + 1));
        if (i < points.size() && !leaps) continue;
        draw_stretch(canvas, panel, points.subspan(start, i - start), track, style);
        start = i;
    }
}

}  // namespace

ScorePlot::ScorePlot(const Scenario& scenario, const Log2Space& space, Seconds hop)
    : tags_(legend_of(scenario)),
      scenes_(scenario.scenes),
      seed_(scenario.seed),
      space_(space),
      hop_(hop),
      has_roles_(scenario.has_roles()),
      is_drum_(tags_.size()),
      tracks_(tags_.size(), hop),
      field_(space.size(), TimeImage::Merge::mean, 1024),
      course_(course_count, TimeImage::Merge::mean, kCourseColumns),
      level_(1, TimeImage::Merge::max, 2 * kWidth),
      column_(space.size()) {
    std::stable_sort(scenes_.begin(), scenes_.end(),
                     [](const Scene& a, const Scene& b) { return a.at < b.at; });
    for (const Spawn& spawn : scenario.spawns) {
        for (std::size_t tag = 0; spawn.role == Role::drums && tag < tags_.size(); ++tag)
            is_drum_[tag] = is_drum_[tag] || tags_[tag].name == spawn.tag;
    }
}

void ScorePlot::follow(const EcosystemState& snapshot) {
    tracks_.follow(snapshot);

    // Against the deepest well, as the voices judge it.
    const LandscapeFrame& landscape = snapshot.landscape;
    const float scale = landscape.deepest_well > 0 ? 1 / landscape.deepest_well : 0;
    for (std::size_t bin = 0; bin < column_.size(); ++bin) column_[bin] = scale * landscape.consonance[bin];
    field_.add(column_);

    std::array<float, course_count> course{};
    float living = 0;
    float power = 0;
    for (const VoiceState& voice : snapshot.voices) {
        if (voice.audible) power += voice.level * voice.level;
        if (!voice.alive) continue;
        course[consonance] += voice.consonance;
        ++living;
    }
    course[consonance] /= std::max(living, 1.0F);
    // The faster bands also hear the beating of rough chords, which is no pulse.
    for (const BandState& band : std::span(snapshot.bands).first(2)) {
        course[pulse] = std::max(course[pulse], static_cast<float>(band.clarity));
    }
    course[mirror] = static_cast<float>(landscape.physics.mirror_weight);
    if (snapshot.tension) course[pulse] = static_cast<float>(*snapshot.tension);
    course_.add(course);
    level_.add(std::sqrt(power));
}

std::string ScorePlot::summary(Seconds length) const {
    const std::size_t births = tracks_.births();
    const std::size_t drawn = tracks_.all().size();
    return fmt::format("{} voice{}{} in {:.4g} s, seed {}{}", births, births == 1 ? "" : "s",
                       drawn < births ? fmt::format(" ({} drawn)", drawn) : "", length.value, seed_,
                       bars_.summary());
}

Axis ScorePlot::pitch_axis() const {
    double lowest = kHighestPitch.value;
    double highest = kLowestPitch.value;
    for (const auto& [id, track] : tracks_.all()) {
        for (const TrackPoint& point : track.points) {
            // Hidden voices, and hiss above the others' hearing, would squeeze the music into a corner.
            if (!track.audible || is_drum_[track.tag] || Hz{point.hz} > space_.highest()) continue;
            lowest = std::min<double>(lowest, point.hz);
            highest = std::max<double>(highest, point.hz);
        }
    }
    if (lowest > highest) return Axis::pitch(space_.lowest(), space_.highest());
    // At least two octaves in all, so that the wells around a lone voice show.
    const double margin = std::exp2(std::max(0.3, 1 - std::log2(highest / lowest) / 2));
    const double lanes = bars_.has_chords() ? 1.35 : 1;  // for the chords and the drums
    return Axis::pitch(Hz{lowest / margin / lanes}, Hz{highest * margin});
}

void ScorePlot::draw_voices(Canvas& canvas, const Panel& panel) const {
    double loudest = 1e-9;
    std::vector<double> loudest_of_tag(tags_.size(), loudest);
    double points = 0;
    for (const auto& [id, track] : tracks_.all()) {
        points += static_cast<double>(track.points.size());
        for (const TrackPoint& point : track.points) {
            if (!track.audible || is_drum_[track.tag]) continue;
            loudest = std::max(loudest, loudness_of(point));
            loudest_of_tag[track.tag] = std::max(loudest_of_tag[track.tag], loudness_of(point));
        }
    }
    // In a crowd, tracks and marks shrink so that they stay apart.
    const double widest = std::clamp(kWidestTrack * std::sqrt(40'000 / (points + 1)), 2.0, kWidestTrack);
    const double size =
        std::clamp(3.2 * std::pow(60 / (static_cast<double>(tracks_.all().size()) + 1), 0.3), 1.0, 3.2);

    const Canvas::Clip inside = panel.clip();
    for (const auto& [id, track] : tracks_.all()) {
        // Roles are balanced by ear, so each is drawn to its own scale.
        const double scale = has_roles_ ? 0.8 * loudest_of_tag[track.tag] : loudest;
        if (!is_drum_[track.tag]) draw_track(canvas, panel, track, {tags_[track.tag].colour, scale, widest});
    }
    for (const auto& [id, track] : tracks_.all()) {
        if (is_drum_[track.tag]) continue;
        const Colour colour = blend(tags_[track.tag].colour, theme::kText, 0.35);
        const TrackPoint& birth = track.points.front();
        // The marks of a short note must not hide it.
        const double length = panel.x(track.points.back().seconds) - panel.x(birth.seconds);
        const bool is_short = length < 12 * size;
        draw_mark(canvas, Mark::birth, panel.at(birth.seconds, birth.hz), is_short ? 0.6 * size : size,
                  colour);
        if (!track.fate || (is_short && track.fate == LifeEvent::Cause::aged)) continue;
        draw_mark(canvas, track.fate == LifeEvent::Cause::starved ? Mark::starvation : Mark::end,
                  panel.at(track.death.seconds, track.death.hz), size, colour);
    }
}

/// Drums have no pitch, so each gets a row of strokes at the foot of the panel.
void ScorePlot::draw_drums(Canvas& canvas, const Panel& panel) const {
    constexpr double kRow = 5;  // pixels
    const Canvas::Clip inside = panel.clip();
    double y = panel.box().bottom() - 35;
    for (const auto& [id, track] : tracks_.all()) {
        if (!is_drum_[track.tag]) continue;
        for (std::size_t i = 1; i < track.points.size(); ++i) {
            if (track.points[i].level <= 1.3F * track.points[i - 1].level) continue;
            const double x = panel.x(track.points[i].seconds);
            canvas.line({x, y}, {x, y - kRow + 1.5}, {tags_[track.tag].colour, 1.3});
        }
        y -= kRow;
    }
}

void ScorePlot::draw_course(Canvas& canvas, const Panel& panel) const {
    const double loudest = level_.quantile(1);
    const double step = hop_.value * static_cast<double>(level_.frames_per_column());
    std::vector<Point> hill{panel.at(0, 0)};
    for (std::size_t column = 0; loudest > 0 && column < level_.columns(); ++column) {
        const double height = 1 + to_decibels(level_.at(column) / loudest + 1e-9) / kLevelRange;
        hill.push_back(panel.at(step * (static_cast<double>(column) + 0.5), std::max(height, 0.0)));
    }
    hill.push_back({hill.back().x, panel.y(0)});
    {
        const Canvas::Clip inside = panel.clip();
        canvas.polygon(hill, kLevelColour);
    }
    panel.axes();

    std::vector<LegendEntry> legend{{fmt::format("level (top {:g} dB)", kLevelRange.value), kLevelColour}};
    for (std::size_t i = course_count; i-- > 0;) {
        // Roles keep a pulse and their own mirror, so the tension is what there is to see.
        if (has_roles_ && i != pulse) continue;
        panel.curve(course_, i, hop_, {kCourseColours[i], 1.4});
        legend.push_back(
            {std::string(has_roles_ && i == pulse ? "tension" : kCourseNames[i]), kCourseColours[i]});
    }
    panel.legend(legend);
}

void ScorePlot::draw_scenes(Canvas& canvas, const Panel& panel, bool named) const {
    constexpr double kIndent = 8;
    const Rect box = panel.box();
    const Canvas::Clip inside = panel.clip();
    for (std::size_t i = 0; i < scenes_.size(); ++i) {
        const double left = std::floor(panel.x(scenes_[i].at.value)) + 0.5;
        const double right = i + 1 < scenes_.size() ? panel.x(scenes_[i + 1].at.value) : box.right();
        const double room = std::min(right, box.right()) - left - 2 * kIndent;
        if (left > box.right() || right < left) continue;
        if (left > box.x + 1)
            canvas.line({left, box.y}, {left, box.bottom()}, {theme::kText.faded(0.3), 1, 3});
        if (named && room > kIndent) {
            canvas.text({left + kIndent, box.y + 14}, scenes_[i].name, {.bold = true, .max_width = room});
        }
    }
}

std::string ScorePlot::draw(std::string_view heading, Seconds length, ImageFormat format) const {
    Canvas canvas(kWidth, kHeight, format);
    const std::vector<Rect> boxes = lay_out_page(canvas, heading, summary(length), {6, 1});
    const Axis time = Axis::time(Seconds{0}, length);

    const Panel voices(canvas, boxes[0], time.unlabelled(), pitch_axis());
    voices.field(field_, hop_, space_, ColourMap::dusk, kRoughest, kBestWell);
    voices.axes("Voices over the consonance field");
    voices.colour_bar(ColourMap::dusk, Axis::linear(kRoughest, kBestWell, "consonance"));
    bars_.draw(canvas, voices);
    draw_voices(canvas, voices);
    draw_drums(canvas, voices);
    draw_scenes(canvas, voices, true);
    voices.legend(tags_);
    draw_key(canvas, boxes[0]);

    const Panel course(canvas, boxes[1], time,
                       Axis::linear(std::clamp(course_.quantile(0), -1.0F, 0.0F) - 0.03, 1.05));
    draw_course(canvas, course);
    draw_scenes(canvas, course, false);
    return canvas.encode();
}

}  // namespace conchordal
