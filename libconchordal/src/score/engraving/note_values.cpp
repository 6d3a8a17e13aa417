#include "score/engraving/note_values.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>

namespace conchordal {
namespace {

constexpr std::int64_t kBeatTicks = BeatTime::kTicksPerBeat;
constexpr int kShortestUnit = 1024;

bool is_multiple(BeatTime time, BeatTime step) noexcept {
    return time.ticks % step.ticks == 0;
}

BeatTime whole_note(Metre metre) noexcept {
    return BeatTime::of(metre.unit, metre.is_compound() ? 3 : 1);
}

/// Into how many parts a beat must be divided for this time to lie on one.
int parts_for(BeatTime time) noexcept {
    return static_cast<int>(kBeatTicks / std::gcd(time.ticks, kBeatTicks));
}

bool needs_no_tuplet(int parts, Metre metre) noexcept {
    return (metre.is_compound() ? 24 : 16) % parts == 0;
}

bool is_printable(int parts, Metre metre) noexcept {
    return needs_no_tuplet(parts, metre) || 24 % parts == 0 || 10 % parts == 0 || parts == 7 ||
           18 % parts == 0;
}

/// Beats that are eighths or shorter go in twos and threes.
bool has_short_beats(Metre metre) noexcept {
    return metre.unit >= 8 && !metre.is_compound();
}

/// The end of the stretch that `place` lies in, and that a note may not leave unless it starts with it.
BeatTime group_end(BeatTime place, Metre metre) noexcept {
    const int beat = place.whole_beats();
    const bool is_early = beat < metre.middle();
    const int first = is_early ? 0 : metre.middle();
    const int last = is_early ? metre.middle() : metre.beats();
    const int pair_end = first + (beat - first) / 2 * 2 + 2;
    return BeatTime::of(has_short_beats(metre) && pair_end + 1 < last ? pair_end : last);
}

bool starts_group(BeatTime place, Metre metre) noexcept {
    return place == BeatTime{} || group_end(place - BeatTime{1}, metre) == place;
}

std::vector<Tuplet> tuplets_of(std::span<const Slice> slices, Metre metre) {
    std::vector<int> parts(static_cast<std::size_t>(metre.beats()), 1);
    for (const Slice& slice : slices) {
        int& own = parts[static_cast<std::size_t>(slice.start.whole_beats())];
        own = std::lcm(own, parts_for(slice.start));
    }
    std::vector<Tuplet> tuplets;
    for (std::size_t beat = 0; beat < parts.size(); ++beat) {
        if (needs_no_tuplet(parts[beat], metre)) continue;
        const int actual = parts[beat] >> std::countr_zero(static_cast<unsigned>(parts[beat]));
        const int normal = metre.is_compound()
                               ? (actual > 6 ? 6 : 3)
                               : static_cast<int>(std::bit_floor(static_cast<unsigned>(actual)));
        const BeatTime start = BeatTime::of(static_cast<std::int64_t>(beat));
        const BeatTime pair_end = start + kOneBeat * 2;
        const bool spans_two = parts[beat] == 3 && pair_end <= group_end(start, metre) &&
                               parts[beat + 1] == 3 && std::ranges::all_of(slices, [&](const Slice& slice) {
                                   return slice.start <= start || slice.start >= pair_end ||
                                          is_multiple(slice.start - start, BeatTime::of(2, 3));
                               });
        const BeatTime length = kOneBeat * (spans_two ? 2 : 1);
        tuplets.push_back({actual, normal, static_cast<int>(whole_note(metre).ticks * normal / length.ticks),
                           start, start + length});
        if (spans_two) ++beat;
    }
    return tuplets;
}

/// Cuts a slice into the longest values that the meter allows.
class ValueChooser {
public:
    ValueChooser(std::span<const Slice> slices, Metre metre)
        : metre_(metre), tuplets_(tuplets_of(slices, metre)) {}

    /// The first value of a note or a rest that lasts from `start` to `end`.
    [[nodiscard]] NoteValue first_of(BeatTime start, BeatTime end, bool is_rest) const {
        NoteValue value;
        value.start = start;
        for (const Tuplet& tuplet : tuplets_) {
            if (tuplet.start > start) end = std::min(end, tuplet.start);
            if (tuplet.start > start || tuplet.end <= start) continue;
            value.tuplet = tuplet;
            end = std::min(end, tuplet.end);
        }
        const Tuplet scale = value.tuplet.value_or(Tuplet{1, 1, 1, {}, {}});
        const BeatTime whole = whole_note(metre_) * scale.normal;
        for (value.unit = 1; value.unit <= kShortestUnit; value.unit *= 2) {
            for (const bool is_dotted : {true, false}) {
                const BeatTime undivided = whole * (is_dotted ? 3 : 2);
                const std::int64_t divisor = std::int64_t{2} * value.unit * scale.actual;
                value.length = undivided / divisor;
                value.is_dotted = is_dotted;
                if (undivided.ticks % divisor != 0 || start + value.length > end) continue;
                if (value.tuplet ? fits_tuplet(value, scale, end)
                    : is_rest    ? fits_rest(value)
                                 : fits_note(value, end))
                    return value;
            }
        }
        value.unit = kShortestUnit;
        value.length = end - start;
        return value;
    }

private:
    [[nodiscard]] static bool fits_tuplet(const NoteValue& value, const Tuplet& tuplet,
                                          BeatTime end) noexcept {
        const BeatTime unit = (tuplet.end - tuplet.start) / tuplet.actual;
        return value.start + value.length == end || !value.is_dotted || is_multiple(value.length, unit);
    }

    [[nodiscard]] bool fits_note(const NoteValue& value, BeatTime end) const noexcept {
        const BeatTime start = value.start;
        const BeatTime stop = start + value.length;
        const BeatTime half = kOneBeat / 2;
        if (stop <= BeatTime::of(start.whole_beats() + 1)) {
            const BeatTime grid = kOneBeat / (metre_.is_compound() ? 3 : 2);
            return stop == end || stop.is_on_beat() || is_multiple(stop, std::min(grid, value.length));
        }
        const bool stays_in_group = stop <= group_end(start, metre_);
        if (start.is_on_beat() && stop.is_on_beat()) {
            const bool is_common = metre_.beats() == 4 && !has_short_beats(metre_);
            return stays_in_group || (is_common && (stop == end || start == BeatTime{})) ||
                   (starts_group(start, metre_) && starts_group(stop, metre_));
        }
        if (metre_.is_compound() || !stays_in_group || !is_multiple(start, half) || !is_multiple(stop, half))
            return false;
        if (start.is_on_beat()) return stop == end && value.length == half * 3;
        // A dotted quarter in the second half of 3/4 would look like 6/8.
        const bool follows_strong_beat = starts_group(start - half, metre_);
        return value.length == kOneBeat ? stop == end : value.length == half * 3 && follows_strong_beat;
    }

    [[nodiscard]] bool fits_rest(const NoteValue& value) const noexcept {
        const BeatTime start = value.start;
        const BeatTime stop = start + value.length;
        if (value.length > kOneBeat) {
            if (metre_.unit <= 2 || !starts_group(start, metre_) || !stop.is_on_beat()) return false;
            return stop == group_end(start, metre_);
        }
        if (stop > BeatTime::of(start.whole_beats() + 1)) return false;
        if (value.length == kOneBeat) return true;
        if (value.is_dotted)
            return !metre_.is_compound() && start.is_on_beat() && value.length * 4 == kOneBeat * 3;
        return is_multiple(start.within_beat(), value.length);
    }

    Metre metre_;
    std::vector<Tuplet> tuplets_;
};

std::size_t flags_of(const NoteValue& value) noexcept {
    return value.unit < 8 ? 0
                          : static_cast<std::size_t>(std::countr_zero(static_cast<unsigned>(value.unit / 4)));
}

/// A beam goes over the rests between its notes.
void beam_together(std::span<NoteValue> run) {
    while (!run.empty() && run.front().notes.empty()) run = run.subspan(1);
    while (!run.empty() && run.back().notes.empty()) run = run.first(run.size() - 1);
    for (std::size_t i = 0; run.size() > 1 && i < run.size(); ++i) {
        for (std::size_t level = 1; level <= flags_of(run[i]); ++level) {
            const auto has_it = [level](const NoteValue& value) {
                return level == 1 || (!value.notes.empty() && flags_of(value) >= level);
            };
            if (!has_it(run[i])) break;
            const bool from_left = i > 0 && has_it(run[i - 1]);
            const bool to_right = i + 1 < run.size() && has_it(run[i + 1]);
            const bool looks_back = i + 1 == run.size() || (i > 0 && run[i - 1].is_dotted);
            run[i].beams.push_back(from_left    ? (to_right ? Beam::goes_on : Beam::ends)
                                   : to_right   ? Beam::begins
                                   : looks_back ? Beam::backward_hook
                                                : Beam::forward_hook);
        }
    }
}

void add_beams(std::span<NoteValue> values, Metre metre) {
    const auto is_plain_eighth = [](const NoteValue& value) {
        return value.unit == 8 && !value.is_dotted && !value.tuplet && !value.notes.empty();
    };
    while (!values.empty()) {
        const BeatTime start = values.front().start;
        const std::optional<Tuplet> tuplet = values.front().tuplet;
        const bool has_four_eighths = metre == Metre{4, 4} && starts_group(start, metre) &&
                                      values.size() >= 4 &&
                                      std::ranges::all_of(values.first(4), is_plain_eighth);
        const BeatTime end = tuplet             ? tuplet->end
                             : has_four_eighths ? group_end(start, metre)
                                                : beam_group_end(start, metre);
        std::size_t count = 0;
        while (count < values.size() && values[count].start < end && flags_of(values[count]) > 0 &&
               values[count].tuplet.has_value() == tuplet.has_value())
            ++count;
        beam_together(values.first(count));
        values = values.subspan(std::max<std::size_t>(count, 1));
    }
}

}  // namespace

std::size_t round_to_printable(WrittenNotes& notes, Metre metre) {
    const auto for_each_note = [&](auto visit) {
        BeatTime bar_start;
        for (auto& bar : notes) {
            if (bar) std::ranges::for_each(*bar, [&](Note& note) { visit(note, bar_start); });
            bar_start += metre.length();
        }
    };
    std::map<int, int> parts;
    for_each_note([&](const Note& note, BeatTime bar_start) {
        for (const BeatTime time : {bar_start + note.start, bar_start + note.end()}) {
            int& own = parts.try_emplace(time.whole_beats(), 1).first->second;
            own = std::lcm(own, parts_for(time));
        }
    });
    const BeatTime grid = kOneBeat / (metre.is_compound() ? 12 : 8);
    std::size_t changed = 0;
    for_each_note([&](Note& note, BeatTime bar_start) {
        const auto step_at = [&](BeatTime time) {
            const int own = parts.try_emplace((bar_start + time).whole_beats(), 1).first->second;
            return is_printable(own, metre) ? kOneBeat / own : grid;
        };
        const auto rounded = [&](BeatTime time) {
            const BeatTime step = step_at(time);
            return step * ((time + step / 2).ticks / step.ticks);
        };
        const BeatTime start =
            rounded(note.start) < metre.length() ? rounded(note.start) : metre.length() - grid;
        const BeatTime end = std::max(rounded(note.end()), start + step_at(start));
        if (start != note.start || end != note.end()) ++changed;
        note.start = start;
        note.length = end - start;
    });
    return changed;
}

BeatTime beam_group_end(BeatTime place, Metre metre) {
    return has_short_beats(metre) ? group_end(place, metre) : BeatTime::of(place.whole_beats() + 1);
}

std::vector<NoteValue> note_values(std::span<const Slice> slices, Metre metre, bool is_drums) {
    if (slices.empty() || (slices.size() == 1 && slices.front().notes.empty()))
        return {NoteValue{{}, metre.length(), 0, false, std::nullopt, {}, {}}};
    const ValueChooser chooser(slices, metre);
    std::vector<NoteValue> values;
    for (const Slice& slice : slices) {
        const BeatTime end = slice.start + slice.length;
        for (BeatTime place = slice.start; place < end;) {
            const bool is_rest = slice.notes.empty() || (is_drums && place > slice.start);
            NoteValue& value = values.emplace_back(chooser.first_of(place, end, is_rest));
            place += value.length;
            if (!is_rest) value.notes = slice.notes;
            for (SliceNote& member : value.notes) {
                member.begins = member.begins && value.start == slice.start;
                member.goes_on = !is_drums && (member.goes_on || place < end);
            }
        }
    }
    add_beams(values, metre);
    return values;
}

}  // namespace conchordal
