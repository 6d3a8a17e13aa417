#include "hearing/pitch/lead_sheet.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <string>

#include "hearing/pitch/bar_grid.hpp"
#include "score/quantise.hpp"

namespace conchordal {
namespace {

using Bars = std::span<const BarGrid::Bar>;

constexpr std::size_t kSectionBars = 8;
constexpr double kSameTempo = 0.01;

/// With its home from F#3 to F4, where a scenario's usually lies.
Key in_home_octave(Key key) noexcept {
    if (pitch_class(key.home) > 5) key.home -= kOctave;
    return key;
}

int end_beat(const BarGrid::Bar& bar) noexcept {
    return bar.first_beat + bar.metre.beats();
}

double tempo_of(Bars bars, const BarGrid& grid) {
    const int first = bars.front().first_beat;
    const int end = end_beat(bars.back());
    return std::round(600 * (end - first) / (grid.time_of(end) - grid.time_of(first)).value) / 10;
}

Key key_of(const BarGrid::Bar& bar, const BarGrid& grid, std::span<const KeySpan> keys) {
    const Seconds middle = grid.time_of((bar.first_beat + end_beat(bar)) / 2.0);
    return in_home_octave(key_at(keys, middle));
}

/// The chord that fills most of a beat, and at least a third of it.
std::optional<Chord> chord_of_beat(int beat, const BarGrid& grid, std::span<const ChordSpan> chords) {
    const Seconds start = grid.time_of(beat);
    const Seconds end = grid.time_of(beat + 1);
    std::optional<Chord> chord;
    Seconds longest = (end - start) / 3;
    for (auto span = std::ranges::upper_bound(chords, start, {}, &ChordSpan::end);
         span != chords.end() && span->start < end; ++span) {
        const Seconds shared = std::min(end, span->end) - std::max(start, span->start);
        if (shared <= longest) continue;
        longest = shared;
        chord = span->chord;
    }
    return chord;
}

/// A chord lasts through the beats that have none.
WrittenChords chords_in(Bars bars, const BarGrid& grid, std::span<const ChordSpan> chords) {
    WrittenChords written;
    for (const BarGrid::Bar& bar : bars) {
        std::vector<ChordChange> changes;
        for (int beat = 0; beat < bar.metre.beats(); ++beat) {
            const std::optional<Chord> chord = chord_of_beat(bar.first_beat + beat, grid, chords);
            if (chord && (changes.empty() || changes.back().chord != chord))
                changes.push_back({BeatTime::of(changes.empty() ? 0 : beat), chord});
        }
        written.push_back(changes.empty() ? std::nullopt : std::optional(changes));
    }
    if (std::ranges::none_of(written, [](const auto& bar) { return bar.has_value(); })) written.clear();
    return written;
}

/// A singer is loose, so the coarser of two divisions of the beat takes all that is near it.
double snapped(double beat, Metre metre) noexcept {
    const double coarse = metre.is_compound() ? 3 : 2;
    const double parts = std::abs(std::remainder(beat * coarse, 1.0)) < 0.34 ? coarse : 2 * coarse;
    return std::round(beat * parts) / parts;
}

/// In beats of the whole grid, one note at a time. A brief rest, such as a consonant leaves, is closed.
std::vector<LooseNote> tune_on_grid(std::span<const NoteEvent> tune, const BarGrid& grid) {
    std::vector<LooseNote> line;
    double last_end = 0;
    for (const NoteEvent& note : tune) {
        const double start = grid.beat_at(note.onset);
        const Metre metre =
            (std::ranges::upper_bound(grid.bars(), start, {}, &BarGrid::Bar::first_beat) - 1)->metre;
        const double step = metre.is_compound() ? 1.0 / 6 : 0.25;
        LooseNote placed{snapped(start, metre), snapped(grid.beat_at(note.offset), metre),
                         pitch_of_key(note.midi)};
        if (!line.empty()) {
            placed.start = std::max(placed.start, line.back().start + step);
            if (placed.start > start + 1.5 * step) continue;  // too quick to be written
            if (start - last_end < 0.4 || line.back().end > placed.start) line.back().end = placed.start;
        }
        placed.end = std::max(placed.end, placed.start + step);
        last_end = grid.beat_at(note.offset);
        line.push_back(placed);
    }
    return line;
}

/// A note that is held over from the section before starts again.
WrittenNotes notes_in(Bars bars, std::span<const LooseNote> line) {
    constexpr double kSliver = 1e-6;
    const double first = bars.front().first_beat;
    const double end = end_beat(bars.back());
    std::vector<LooseNote> inside;
    for (auto note = std::ranges::upper_bound(line, first + kSliver, {}, &LooseNote::end);
         note != line.end() && note->start < end - kSliver; ++note) {
        inside.push_back({std::max(note->start - first, 0.0), note->end - first, note->pitch});
    }
    return quantise(inside, bars.front().metre, static_cast<int>(bars.size()));
}

BarGrid grid_of(const HeardSong& song) {
    Seconds start{HUGE_VAL};
    Seconds end{-HUGE_VAL};
    const Seconds beat = song.beats.back().period;
    // The last sound may ring into a bar that it does not fill.
    if (!song.chords.empty()) {
        start = song.chords.front().start + beat / 4;
        end = std::max(song.chords.back().start + beat / 2, song.chords.back().end - 1.5 * beat);
    }
    if (!song.tune.empty()) {
        start = std::min(start, song.tune.front().onset);
        end = std::max({end, song.tune.back().onset + beat / 4, song.tune.back().offset - 1.5 * beat});
    }
    return {song.beats, start, end};
}

}  // namespace

LeadSheet make_lead_sheet(const HeardSong& song) {
    const BarGrid grid = grid_of(song);
    const std::vector<LooseNote> line = tune_on_grid(song.tune, grid);
    std::vector<Bars> stretches;
    for (Bars rest = grid.bars(); !rest.empty(); rest = rest.subspan(stretches.back().size())) {
        const Key key = key_of(rest[0], grid, song.keys.spans);
        std::size_t alike = 1;
        while (alike < std::min(rest.size(), kSectionBars * 3 / 2) && rest[alike].metre == rest[0].metre &&
               key_of(rest[alike], grid, song.keys.spans) == key)
            ++alike;
        stretches.push_back(rest.first(alike < kSectionBars * 3 / 2 ? alike : kSectionBars));
    }

    // The whole takes the metre and the tempo of the middle bar, when they are sorted by each.
    std::vector<BarGrid::Bar> sorted(grid.bars().begin(), grid.bars().end());
    const auto middle = sorted.begin() + std::ssize(sorted) / 2;
    std::ranges::nth_element(sorted, middle, {}, [](const BarGrid::Bar& bar) { return bar.metre.count; });
    std::vector<double> tempos;
    for (const Bars bars : stretches) tempos.insert(tempos.end(), bars.size(), tempo_of(bars, grid));
    std::ranges::sort(tempos);
    LeadSheet sheet{in_home_octave(song.keys.key), middle->metre, tempos[tempos.size() / 2], {}};

    for (const Bars bars : stretches) {
        Section& section = sheet.sections.emplace_back();
        section.name = "bar-" + std::to_string(bars.data() - grid.bars().data() + 1);
        section.bars = static_cast<int>(bars.size());
        if (const Key key = key_of(bars[0], grid, song.keys.spans); key != sheet.key) {
            section.home = frequency_of(key.home);
            section.mode = key.mode;
        }
        if (const double bpm = tempo_of(bars, grid); std::abs(bpm / sheet.bpm - 1) > kSameTempo)
            section.bpm = bpm;
        if (bars[0].metre != sheet.metre) section.metre = bars[0].metre;
        section.chords = chords_in(bars, grid, song.chords);
        if (!line.empty()) section.notes[kTunePart] = notes_in(bars, line);
    }
    return sheet;
}

}  // namespace conchordal
