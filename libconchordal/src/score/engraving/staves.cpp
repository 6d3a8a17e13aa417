#include "score/engraving/staves.hpp"

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <tuple>

#include "score/engraving/note_values.hpp"

namespace conchordal {
namespace {

constexpr Clef kTreble{"G", 2, 0, 71};
constexpr Clef kBass{"F", 4, 0, 50};
constexpr Clef kPercussion{"percussion", 2, 0, 71};
/// From the middle line to the second ledger line.
constexpr int kEasyReach = 14;

constexpr Clef shifted(Clef clef, int octave) noexcept {
    return {clef.sign, clef.line, octave, clef.middle_key + 12 * octave};
}

std::vector<int> keys_of(const Score& score, const ScorePart& part) {
    std::vector<int> keys;
    for (const Section& section : score.sections) {
        const auto found = section.notes.find(part.name);
        if (found == section.notes.end()) continue;
        for (const auto& bar : found->second) {
            if (bar)
                std::ranges::for_each(*bar,
                                      [&keys](const Note& note) { keys.push_back(nearest_key(note.pitch)); });
        }
    }
    return keys;
}

/// The mean of the semitones by which notes lie out of easy reach of the nearest staff.
double strain(std::span<const int> keys, std::span<const Clef> clefs) noexcept {
    double sum = 0;
    for (const int key : keys) {
        const int distance =
            std::min(std::abs(key - clefs.front().middle_key), std::abs(key - clefs.back().middle_key));
        sum += std::max(0, distance - kEasyReach) + 0.01 * distance;
    }
    return keys.empty() ? 0 : sum / static_cast<double>(keys.size());
}

using NoteSpan = std::span<const Note>;

/// A bar or a chord that one staff can hold stays together.
std::optional<bool> belongs_above(NoteSpan notes) {
    const auto [low, high] = std::ranges::minmax_element(notes, {}, &Note::pitch);
    const bool fits_above = low->pitch >= pitch_of_key(kTreble.middle_key - kEasyReach);
    const bool fits_below = high->pitch <= pitch_of_key(kBass.middle_key + kEasyReach + 1);
    if (fits_above && fits_below) return low->pitch + high->pitch >= kMiddleC * 2;
    return fits_above || fits_below ? std::optional(fits_above) : std::nullopt;
}

std::array<std::vector<Note>, 2> between_hands(const std::vector<Note>& bar) {
    std::array<std::vector<Note>, 2> hands;
    const std::optional<bool> whole_bar = bar.empty() ? std::nullopt : belongs_above(bar);
    for (const Note& note : bar) {
        const NoteSpan chord(std::ranges::lower_bound(bar, note.start, {}, &Note::start),
                             std::ranges::upper_bound(bar, note.start, {}, &Note::start));
        const bool is_above = whole_bar.value_or(belongs_above(chord).value_or(note.pitch >= kMiddleC));
        hands[is_above ? 0 : 1].push_back(note);
    }
    return hands;
}

std::vector<BeatTime> onsets_of(NoteSpan bar) {
    std::vector<BeatTime> onsets;
    for (const Note& note : bar) {
        if (onsets.empty() || onsets.back() != note.start) onsets.push_back(note.start);
    }
    return onsets;
}

std::vector<Note> as_strokes(std::vector<Note> bar, Metre metre) {
    std::vector<BeatTime> onsets = onsets_of(bar);
    onsets.push_back(metre.length());
    for (Note& note : bar)
        note.length =
            std::min(*std::ranges::upper_bound(onsets, note.start), beam_group_end(note.start, metre)) -
            note.start;
    return bar;
}

void shorten_broken_chord(std::vector<Note>& bar, Metre metre) {
    std::vector<BeatTime> onsets = onsets_of(bar);
    onsets.push_back(metre.length());
    const auto next_onset = [&onsets](const Note& note) {
        return *std::ranges::upper_bound(onsets, note.start);
    };
    std::vector<Note> ringing = bar;
    std::erase_if(ringing, [&](const Note& note) { return note.end() <= next_onset(note); });
    const std::size_t count = onsets_of(ringing).size();
    if (count < 3 || 2 * count < onsets.size()) return;
    for (Note& note : bar) note.length = std::min(note.length, next_onset(note) - note.start);
}

StaffVoices between_voices(std::vector<std::vector<Note>> bars, Metre metre) {
    std::vector<BeatTime> onsets;
    for (std::size_t i = 0; i < bars.size(); ++i) {
        shorten_broken_chord(bars[i], metre);
        for (const BeatTime onset : onsets_of(bars[i]))
            onsets.push_back(metre.length() * static_cast<std::int64_t>(i) + onset);
    }
    StaffVoices voices;
    BeatTime bar_start;
    for (const std::vector<Note>& bar : bars) {
        std::array<std::vector<Note>, 2> own;
        for (const Note& note : bar) {
            // A tone that a chord keeps from the last is tied within the chord.
            const auto first = std::ranges::upper_bound(onsets, bar_start + note.start);
            const auto last =
                std::ranges::lower_bound(onsets, bar_start + std::min(note.end(), metre.length()));
            own[last - first >= 2 ? 1 : 0].push_back(note);
        }
        for (std::size_t voice = 0; voice < own.size(); ++voice)
            voices[voice].emplace_back(std::move(own[voice]));
        bar_start += metre.length();
    }
    return voices;
}

}  // namespace

std::vector<Clef> clefs_of(const Score& score, const ScorePart& part) {
    if (part.is_drums) return {kPercussion};
    const std::vector<int> keys = keys_of(score, part);
    const bool is_guitar = part.program >= 24 && part.program < 32;
    const bool is_bass = part.program >= 32 && part.program < 40;
    // Guitars and basses are written an octave up. For the rest, any clef but the treble must earn its place.
    const std::vector<std::pair<std::vector<Clef>, double>> choices{
        {{kTreble}, 0},
        {{kBass},
         is_guitar ? 1.0
         : is_bass ? 0.0
                   : 0.4},
        {{shifted(kTreble, -1)}, is_guitar ? -0.2 : 1},
        {{shifted(kBass, -1)}, is_bass ? -0.2 : 1},
        {{shifted(kTreble, 1)}, 1},
        {{kTreble, kBass}, is_guitar || is_bass ? 2 : 0.7}};
    return std::ranges::min_element(
               choices, {},
               [&keys](const auto& choice) { return strain(keys, choice.first) + choice.second; })
        ->first;
}

std::vector<const ScorePart*> score_order(const Score& score) {
    std::vector<std::tuple<bool, bool, double, const ScorePart*>> ranked;
    for (const ScorePart& part : score.parts) {
        const std::vector<int> keys = keys_of(score, part);
        const double mean =
            keys.empty() ? kTreble.middle_key
                         : std::accumulate(keys.begin(), keys.end(), 0.0) / static_cast<double>(keys.size());
        ranked.emplace_back(part.is_drums, part.name != "melody", -mean, &part);
    }
    std::ranges::sort(ranked);
    std::vector<const ScorePart*> order(ranked.size());
    std::ranges::transform(ranked, order.begin(), [](const auto& entry) { return std::get<3>(entry); });
    return order;
}

std::vector<StaffVoices> staff_voices(const WrittenNotes& notes, Metre metre, std::span<const Clef> clefs) {
    std::vector<std::vector<std::vector<Note>>> staves(clefs.size());
    for (const auto& written : notes) {
        std::vector<Note> bar = written.value_or(std::vector<Note>{});
        std::ranges::sort(bar, comes_before);
        if (clefs.size() == 1) {
            staves[0].push_back(clefs[0].sign == kPercussion.sign ? as_strokes(std::move(bar), metre)
                                                                  : std::move(bar));
            continue;
        }
        shorten_broken_chord(bar, metre);
        std::array<std::vector<Note>, 2> hands = between_hands(bar);
        for (std::size_t hand = 0; hand < hands.size(); ++hand)
            staves[hand].push_back(std::move(hands[hand]));
    }
    std::vector<StaffVoices> voices;
    voices.reserve(staves.size());
    for (std::vector<std::vector<Note>>& bars : staves)
        voices.push_back(between_voices(std::move(bars), metre));
    return voices;
}

}  // namespace conchordal
