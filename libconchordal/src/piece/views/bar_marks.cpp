#include "piece/views/bar_marks.hpp"

#include <fmt/format.h>

#include <bitset>
#include <utility>

#include "music/chord_names.hpp"
#include "music/spelling.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kMostMarks = 2000;
constexpr double kClosestBarLines = 7;  // pixels
constexpr double kRowHeight = 12;
constexpr double kLaneHeight = 2.5 * kRowHeight;

Key key_at(const BeatEvent& beat) {
    return {beat.home > Hz{0} ? pitch_of(beat.home) : kMiddleC, beat.mode};
}

std::string theme_name(int theme) {
    constexpr int kLetters = 26;
    return theme < 1 ? "" : std::string(1, static_cast<char>('A' + (theme - 1) % kLetters));
}

}  // namespace

std::string chord_name(const BeatEvent& beat) {
    if (beat.chord.empty()) return "";
    std::bitset<12> has;
    for (const Hz tone : beat.chord) has.set(class_index(nearest_key(interval(beat.chord[0], tone))));
    // Beside a third, a second or a fourth is a ninth or an eleventh.
    const bool has_third = has[3] || has[4];
    Chord chord{{}, pitch_of(beat.chord[0])};
    for (std::size_t step = 0; step < has.size(); ++step) {
        const bool lies_above = (has_third && (step == 1 || step == 2 || step == 5)) ||
                                (step == 3 && has[4]) || ((step == 6 || step == 8) && has[7]);
        if (has[step])
            chord.tones.push_back(chord.bass + kSemitone * static_cast<double>(step + (lies_above ? 12 : 0)));
    }
    chord = tempered(chord);
    return spell(chord.root(), key_at(beat), chord).name() + suffix_of(chord).value_or("*");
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
    return fmt::format(", in {}, {:.0f} BPM", key_name(key_at(first_)), 60 / first_.period.value);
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
