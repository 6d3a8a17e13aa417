#include "piece/views/bar_marks.hpp"

#include <fmt/format.h>

#include <bitset>
#include <utility>

#include "core/notes.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kMostMarks = 2000;
constexpr double kClosestBarLines = 7;  // pixels
constexpr double kRowHeight = 12;
constexpr double kLaneHeight = 2.5 * kRowHeight;

int nearest_key(Hz pitch) {
    return static_cast<int>(std::lround(to_midi(pitch)));
}

/// With flats where the key would be written with them.
std::string spelled(Hz pitch, const BeatEvent& beat) {
    const int fifths = (nearest_key(beat.home) + (beat.minor ? 3 : 0)) * 7 % 12;
    const int key = nearest_key(pitch);
    const bool takes_flat = fifths > 5 && pitch_class_name(key).size() > 1;
    return takes_flat ? fmt::format("{}b", pitch_class_name(key + 1)) : std::string(pitch_class_name(key));
}

std::string theme_name(int theme) {
    constexpr int kLetters = 26;
    return theme < 1 ? "" : std::string(1, static_cast<char>('A' + (theme - 1) % kLetters));
}

}  // namespace

std::string chord_name(const BeatEvent& beat) {
    if (beat.chord.empty()) return "";
    std::bitset<12> has;
    for (const Hz tone : beat.chord)
        has.set(static_cast<std::size_t>(std::lround(interval(beat.chord[0], tone).value / 100) + 120) % 12);
    const std::string_view third = has[4] ? "" : has[3] ? "m" : has[5] || has[2] ? "sus" : "5";
    const std::string_view more = has[10]                    ? "7"
                                  : has[11]                  ? "maj7"
                                  : has[9]                   ? "6"
                                  : has[2] && third != "sus" ? "add9"
                                                             : "";
    return fmt::format("{}{}{}", spelled(beat.chord[0], beat), third, more);
}

void BarMarks::add(std::vector<Mark>& marks, Seconds time, std::string name) {
    if (marks.size() < kMostMarks) marks.push_back({time, std::move(name)});
}

void BarMarks::note(const BeatEvent& beat) {
    if (bars_.empty()) first_ = beat;
    if (beat.beat == 1) add(bars_, beat.time, "");
    if (std::exchange(phrase_, beat.phrase) != beat.phrase) add(phrases_, beat.time, theme_name(beat.theme));
    std::string name = chord_name(beat);
    if (!name.empty() && (chords_.empty() || chords_.back().name != name))
        add(chords_, beat.time, std::move(name));
}

std::string BarMarks::summary() const {
    if (first_.phrase == 0) return "";
    return fmt::format(", in {} {}, {:.0f} BPM", spelled(first_.home, first_),
                       first_.minor ? "minor" : "major", 60 / first_.period.value);
}

void BarMarks::draw(Canvas& canvas, const Panel& panel) const {
    const Rect box = panel.box();
    const Canvas::Clip inside = panel.clip();
    const auto fits = [&](const std::vector<Mark>& marks) {
        return marks.size() < kMostMarks && static_cast<double>(marks.size()) * kClosestBarLines < box.width;
    };
    const auto rule = [&](const Mark& mark, double strength) {
        const double x = std::floor(panel.x(mark.time.value)) + 0.5;
        canvas.line({x, box.y}, {x, box.bottom()}, {theme::kText.faded(strength), 1});
    };
    const auto label = [&](const std::vector<Mark>& marks, double y, const TextStyle& style) {
        // A name that finds no room goes into a second row.
        std::array<double, 2> free_from{box.x, box.x};
        for (const Mark& mark : marks) {
            const double left = panel.x(mark.time.value) + 2;
            const std::size_t row = left < free_from[0] ? 1 : 0;
            if (left < free_from[row]) continue;
            canvas.text({left, y + kRowHeight * static_cast<double>(row)}, mark.name, style);
            free_from[row] = left + canvas.text_width(mark.name, style) + 2;
        }
    };
    for (std::size_t i = 0; fits(bars_) && i < bars_.size(); ++i) rule(bars_[i], 0.1);
    if (fits(phrases_)) {
        for (const Mark& phrase : phrases_) rule(phrase, 0.3);
        label(phrases_, box.y + 14, {.colour = theme::kAccent, .bold = true});
    }
    if (!has_chords() || !fits(chords_)) return;
    const double top = box.bottom() - kLaneHeight;
    const std::array<Point, 4> lane{
        {{box.x, top}, {box.right(), top}, {box.right(), box.bottom()}, {box.x, box.bottom()}}};
    canvas.polygon(lane, theme::kBackground.faded(0.85));
    label(chords_, top + 0.75 * kRowHeight, {.size = 11});
}

}  // namespace conchordal
