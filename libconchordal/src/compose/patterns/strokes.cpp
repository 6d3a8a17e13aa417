#include <algorithm>
#include <utility>

#include "compose/patterns/parts.hpp"

namespace conchordal {
namespace {

/// A group with less density than this only holds each chord.
constexpr double kLeastDensity = 0.05;

Strokes pattern_of_bar(const PartContext& context, const std::vector<Figure>& figures) {
    const BarPlan& plan = context.plan;
    const PulseGrid grid(plan.metre);
    const RoleSettings& settings = context.player.settings;
    Strokes strokes;
    if (settings.density < kLeastDensity) {
        strokes.push_back({{}, grid.bar, 'x'});
    } else {
        const Figure& figure =
            choose_figure(figures, grid, context.density(), settings.syncopation, context.taste);
        strokes = figure.lanes.front().pattern.strokes(grid, plan.index);
    }
    if (!plan.ending) return strokes;

    const BeatTime arrival = plan.chords.back().start;
    while (!strokes.empty() && strokes.back().start >= arrival) strokes.pop_back();
    const BeatTime left = grid.bar - arrival;
    strokes.push_back({arrival, plan.ending == Ending::button ? std::min(left, grid.pulse / 2) : left, 'x'});
    return strokes;
}

}  // namespace

FixedVector<ChordStroke, 80> strokes_on_chords(const PartContext& context, const std::vector<Figure>& figures,
                                               bool on_changes, PartMemory& memory) noexcept {
    const BarPlan& plan = context.plan;
    const BeatTime bar = plan.metre.length();
    const Strokes pattern = pattern_of_bar(context, figures);
    const bool may_push =
        !plan.in_song && !plan.ending && !plan.leads_to_hit && context.foreign.tones.empty();
    FixedVector<ChordStroke, 80> strokes;
    BeatTime taken = std::exchange(memory.held_until, {});  // by a pushed stroke
    for (const ChordChange* change = plan.chords.begin(); change != plan.chords.end(); ++change) {
        if (!change->chord) continue;
        const bool is_last = change + 1 == plan.chords.end();
        const BeatTime from = change->start;
        const BeatTime to = is_last ? bar : change[1].start;
        const std::optional<Chord>& coming = is_last ? plan.next_chord : change[1].chord;
        const Chord* next = coming ? &*coming : nullptr;
        const std::size_t first = strokes.size();
        const bool was_pushed = taken > from;

        const auto is_within = [&](const Stroke& stroke) {
            return stroke.start >= from && stroke.start < to;
        };
        const auto is_held_over = [&](const Stroke& stroke) {
            return stroke.start < from && stroke.start + stroke.length > from;
        };
        const Stroke* own = std::ranges::find_if(pattern, is_within);
        const Stroke* held = std::ranges::find_if(pattern, is_held_over);
        const bool must_strike = on_changes || plan.in_song || (plan.is_hit && from.ticks == 0) ||
                                 own == pattern.end() || own->sign == 'p' || held != pattern.end();
        if (must_strike && !was_pushed && (own == pattern.end() || own->start > from)) {
            BeatTime end = own == pattern.end() ? to : own->start;
            if (held != pattern.end())
                end = std::min(end, std::max(held->start + held->length, from + kOneBeat));
            strokes.push_back({{from, end - from, 'x'}, &*change->chord});
        }
        for (; own != pattern.end() && is_within(*own); ++own) {
            if (own->start < taken) continue;
            ChordStroke stroke{{own->start, std::min(own->length, to - own->start), own->sign},
                               &*change->chord};
            const bool is_just_before = to - own->start <= PulseGrid(plan.metre).pulse &&
                                        (own + 1 == pattern.end() || own[1].start >= to);
            if (own->sign == 'p' && may_push && is_just_before && next != nullptr &&
                !(is_last && plan.ends_section)) {
                stroke.chord = next;
                stroke.is_first = true;
                const BeatTime room =
                    is_last ? kOneBeat : (change + 2 == plan.chords.end() ? bar : change[2].start) - to;
                taken = to + std::min(kOneBeat, room);
                stroke.length = taken - stroke.start;
            }
            strokes.push_back(stroke);
        }
        for (std::size_t i = first; i < strokes.size(); ++i) {
            strokes[i].is_first = strokes[i].is_first || (i == first && !was_pushed);
            strokes[i].next = next;
            strokes[i].strokes_left = static_cast<int>(strokes.size() - 1 - i);
        }
    }
    // A chord that is only held is not struck again at the bar line.
    const bool holds_on = context.player.settings.density < kLeastDensity && may_push && !plan.ends_section &&
                          !strokes.empty() && plan.next_chord == plan.chords.back().chord && plan.next_chord;
    if (holds_on) {
        taken = bar + plan.next_chord_length;
        strokes.back().length += plan.next_chord_length;
    }
    memory.held_until = std::max(taken - bar, BeatTime{});
    return strokes;
}

}  // namespace conchordal
