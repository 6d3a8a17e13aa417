#include "hearing/pitch/lead/lead_notes.hpp"

#include <algorithm>
#include <array>
#include <bitset>
#include <cstddef>

#include "music/spelling.hpp"

namespace conchordal {
namespace {

// A frame costs the square of its distance from its key, in semitones. At this price of a new note, a slow
// vibrato of a semitone either way stays one, and a step of a semitone for 0.15 s does not.
constexpr double kNewNotePrice = 3;
constexpr double kMostFrameCost = 2.25;
/// Beside a tone of the scale, another must be sung within 0.3 semitones.
constexpr double kChromaticCost = 0.4;
constexpr Seconds kShortestLeadNote{0.09};
constexpr int kLeadVelocity = 90;

/// For each pitch class. A minor key has its leading tone as well.
std::array<double, 12> chromatic_costs(std::span<const KeySpan> keys, Seconds time) noexcept {
    std::array<double, 12> costs{};
    if (keys.empty()) return costs;
    const Key key = key_at(keys, time);
    costs.fill(kChromaticCost);
    for (int degree = 0; degree < 7; ++degree)
        costs[class_index(pitch_class(key.home) + degree_semitones(key.mode, degree))] = 0;
    costs[class_index(pitch_class(key.home) - 1)] = 0;
    return costs;
}

/// The piano keys that fit a stretch with no rest best (Viterbi).
std::vector<int> fit_keys(std::span<const LeadFrame> phrase, Cents tuning,
                          const std::array<double, 12>& surcharges) {
    struct Step {
        std::bitset<kMidiKeys> changed;
        std::size_t from = 0;
    };
    std::vector<Step> steps(phrase.size());
    std::array<double, kMidiKeys> costs{};
    const auto cheapest = [&costs] {
        return static_cast<std::size_t>(std::ranges::min_element(costs) - costs.begin());
    };
    for (std::size_t i = 0; i < phrase.size(); ++i) {
        steps[i].from = cheapest();
        const double after_change = costs[steps[i].from] + kNewNotePrice;
        const double pitch = (phrase[i].pitch.value_or(Pitch{}) - tuning) / kSemitone;
        for (std::size_t key = 0; key < kMidiKeys; ++key) {
            const double miss = pitch - static_cast<double>(key);
            steps[i].changed[key] = after_change < costs[key];
            costs[key] = std::min(costs[key], after_change) + std::min(miss * miss, kMostFrameCost) +
                         surcharges[key % 12];
        }
    }
    std::vector<int> keys(phrase.size());
    for (std::size_t key = cheapest(), i = phrase.size(); i-- > 0;) {
        keys[i] = static_cast<int>(key);
        if (steps[i].changed[key]) key = steps[i].from;
    }
    return keys;
}

/// A brief note goes to the next, as a scoop does; or at the end to the last, as a fall does.
void add_phrase(std::span<const LeadFrame> phrase, std::span<const int> keys, std::vector<NoteEvent>& notes) {
    const std::size_t first = notes.size();
    Seconds onset = std::max(phrase.front().time - kLeadHop / 2, Seconds{0});
    for (std::size_t i = 0, start = 0; i < keys.size(); ++i) {
        if (i + 1 < keys.size() && keys[i + 1] == keys[i]) continue;
        const Seconds length = kLeadHop * static_cast<double>(i + 1 - start);
        start = i + 1;
        if (length < kShortestLeadNote) continue;
        if (notes.size() == first || notes.back().midi != keys[i])
            notes.push_back({onset, {}, keys[i], kLeadVelocity});
        notes.back().offset = onset = phrase[i].time + kLeadHop / 2;
    }
    if (notes.size() > first) notes.back().offset = phrase.back().time + kLeadHop / 2;
}

std::vector<NoteEvent> split_repeats(std::span<const NoteEvent> notes, std::span<const NoteEvent> heard) {
    constexpr Seconds kJoined{0.05};
    std::vector<NoteEvent> split;
    std::array<Seconds, kMidiKeys> last_offset{};
    auto next = heard.begin();
    for (const NoteEvent& note : notes) {
        split.push_back(note);
        for (; next != heard.end() && next->onset < note.offset - kShortestLeadNote; ++next) {
            Seconds& offset = last_offset[static_cast<std::size_t>(next->midi)];
            const bool repeats = next->midi == note.midi && offset > next->onset - kJoined;
            offset = next->offset;
            if (!repeats || next->onset < split.back().onset + kShortestLeadNote) continue;
            split.back().offset = next->onset;
            split.push_back({next->onset, note.offset, note.midi, note.velocity});
        }
    }
    return split;
}

}  // namespace

std::vector<NoteEvent> lead_notes(std::span<const LeadFrame> line, Cents tuning,
                                  std::span<const KeySpan> keys, std::span<const NoteEvent> heard) {
    const auto sounds = [](const LeadFrame& frame) { return frame.pitch.has_value(); };
    std::vector<NoteEvent> notes;
    for (auto start = std::ranges::find_if(line, sounds); start != line.end();) {
        const auto end = std::find_if_not(start, line.end(), sounds);
        add_phrase({start, end}, fit_keys({start, end}, tuning, chromatic_costs(keys, start->time)), notes);
        start = std::find_if(end, line.end(), sounds);
    }
    return split_repeats(notes, heard);
}

}  // namespace conchordal
