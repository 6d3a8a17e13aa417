#include "hearing/pitch/views/roll_guides.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hearing/views/colours.hpp"
#include "music/chord_names.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kMostGuides = 8192;  // more than the widest picture has pixels
constexpr double kClosestGuides = 7;       // in pixels
constexpr Pen kBarPen{theme::kBeats.faded(0.55), 1.2};
constexpr Pen kBeatPen{theme::kBeats.faded(0.17), 1};

}  // namespace

void RollGuides::add(const ChordSpan& step) {
    if (chords_.empty() || chords_.back().chord != step.chord) chords_.push_back(step);
    chords_.back().end = step.end;
    if (chords_.size() < kMostGuides) return;
    // The shortest chords give way to those before them.
    const Seconds shortest = step.end / (kMostGuides / 2.0);
    std::vector<ChordSpan> merged;
    for (const ChordSpan& span : chords_) {
        if (merged.empty() || merged.back().end - merged.back().start >= shortest) merged.push_back(span);
        merged.back().end = span.end;
    }
    chords_ = std::move(merged);
}

void RollGuides::add(const Beat& beat) {
    too_many_beats_ = beats_.size() == kMostGuides;
    if (!too_many_beats_) beats_.push_back(beat);
}

std::string RollGuides::describe_beat() const {
    if (beats_.empty() || too_many_beats_) return "";
    std::vector<Beat> sorted = beats_;
    const auto middle = sorted.begin() + std::ssize(sorted) / 2;
    std::ranges::nth_element(sorted, middle, {}, &Beat::meter);
    const int meter = middle->meter;
    std::ranges::nth_element(sorted, middle, {}, &Beat::period);
    return fmt::format("{:.0f} BPM in {}", 60 / middle->period.value, meter);
}

void RollGuides::draw_bars(Canvas& canvas, const Panel& roll) const {
    if (too_many_beats_) return;
    const Rect box = roll.box();
    double free_from = box.x;
    int bar = 0;
    for (const Beat& beat : beats_) {
        const double x = roll.x(beat.time.value);
        const bool starts_bar = beat.number == 1;
        if (starts_bar) ++bar;
        const Seconds length = beat.period * (starts_bar ? beat.meter : 1);
        if (roll.x((beat.time + length).value) - x < kClosestGuides) continue;
        canvas.line({x, box.y}, {x, box.bottom()}, starts_bar ? kBarPen : kBeatPen);
        if (!starts_bar || x < free_from) continue;
        canvas.text({x + 3, box.y + 9}, std::to_string(bar),
                    {.size = 10, .colour = kBarPen.colour.faded(1.7)});
        free_from = x + 26;
    }
}

void RollGuides::draw_chords(Canvas& canvas, const Panel& roll, Rect strip,
                             std::span<const KeySpan> keys) const {
    canvas.fill(strip, theme::kPanel);
    canvas.text({strip.x - 8, strip.y + strip.height / 2}, "Chords",
                {.size = 11, .colour = theme::kMutedText, .align = Align::right});
    const Canvas::Clip inside(canvas, strip);
    for (const ChordSpan& span : chords_) {
        if (!span.chord) continue;
        const double left = roll.x(span.start.value);
        const Rect box{left, strip.y, roll.x(span.end.value) - left, strip.height};
        canvas.fill(box, blend(theme::kPanel, pitch_class_colour(pitch_class(span.chord->root())), 0.4));
        if (box.width > 4) canvas.outline(box, {theme::kBackground});
        const std::string symbol = chord_symbol(*span.chord, key_at(keys, (span.start + span.end) / 2));
        for (const double size : {13.0, 10.0, 8.0}) {
            const TextStyle style{.size = size, .align = Align::centre, .bold = size > 8};
            if (canvas.text_width(symbol, style) + 2 > box.width) continue;
            canvas.text({left + box.width / 2, box.y + box.height / 2}, symbol, style);
            break;
        }
    }
}

}  // namespace conchordal
