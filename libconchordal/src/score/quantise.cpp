#include "score/quantise.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <span>

#include "score/notation.hpp"

namespace conchordal {
namespace {

/// A division is chosen only if it brings the worst start nearer by its `price`, in beats.
struct Division {
    int parts = 4;
    double price = 0;
};

constexpr std::array<Division, 5> kSimpleDivisions{{{4, 0}, {3, 0.02}, {6, 0.05}, {8, 0.06}, {5, 0.07}}};
constexpr std::array<Division, 3> kCompoundDivisions{{{6, 0}, {4, 0.04}, {12, 0.05}}};
/// Of the time to the next note.
constexpr double kLegatoShare = 0.85;

int division_of(std::span<const LooseNote> notes, std::span<const Division> divisions) {
    const auto cost = [notes](const Division& division) {
        double worst = 0;
        for (const LooseNote& note : notes)
            worst = std::max(worst, std::abs(std::remainder(note.start, 1.0 / division.parts)));
        return worst + division.price;
    };
    return std::ranges::min_element(divisions, {}, cost)->parts;
}

}  // namespace

WrittenNotes quantise(std::vector<LooseNote> notes, Metre metre, int bars) {
    const auto divisions =
        metre.is_compound() ? std::span<const Division>(kCompoundDivisions) : kSimpleDivisions;
    std::ranges::stable_sort(notes, {}, &LooseNote::start);
    std::map<double, int> parts_by_beat;
    for (auto first = notes.begin(); first != notes.end();) {
        const double beat = std::floor(first->start);
        const auto last = std::ranges::lower_bound(first, notes.end(), beat + 1, {}, &LooseNote::start);
        parts_by_beat[beat] = division_of({first, last}, divisions);
        first = last;
    }
    const auto parts_at = [&](double time) {
        const auto found = parts_by_beat.find(std::floor(time));
        return found != parts_by_beat.end() ? found->second : divisions.front().parts;
    };
    const auto rounded = [&](double time) {
        return BeatTime::of(std::llround(time * parts_at(time)), parts_at(time));
    };

    std::vector<Note> line;
    for (const LooseNote& note : notes) {
        const auto next = std::ranges::lower_bound(notes, note.end, {}, &LooseNote::start);
        const bool is_legato =
            next != notes.end() && note.end - note.start >= kLegatoShare * (next->start - note.start);
        const BeatTime start = rounded(note.start);
        const BeatTime length = rounded(is_legato ? next->start : note.end) - start;
        line.push_back({start, length > BeatTime{} ? length : BeatTime::of(1, parts_at(start.beats())),
                        note.pitch, note.accent});
    }
    std::ranges::stable_sort(line, comes_before);
    std::map<Pitch, Note*> latest;
    for (Note& note : line) {
        Note*& before = latest[note.pitch];
        if (before != nullptr) before->length = std::min(before->length, note.start - before->start);
        before = &note;
    }
    std::vector<std::vector<Note>> barred(static_cast<std::size_t>(bars));
    for (Note note : line) {
        const std::int64_t bar = note.start.ticks / metre.length().ticks;
        note.start -= metre.length() * bar;
        if (bar < bars && note.length > BeatTime{}) barred[static_cast<std::size_t>(bar)].push_back(note);
    }
    WrittenNotes written(barred.begin(), barred.end());
    cut_notes(written, bars, metre);
    return written;
}

}  // namespace conchordal
