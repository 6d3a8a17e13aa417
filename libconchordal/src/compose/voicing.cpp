#include "compose/voicing.hpp"

namespace conchordal::growth {
namespace {

// In semitones of movement.
constexpr double kMissingToneCost = 14;
constexpr double kMissingBassCost = 2.5;
constexpr double kUnisonCost = 6;
constexpr double kClashCost = 5;
constexpr double kParallelCost = 1.5;
/// Under this pitch a third is muddy.
constexpr Pitch kLowestThird{5000};

using Places = FixedVector<Pitch, 16>;

Places places_of(const Chord& chord, const PitchCircle& circle, PitchRange range) {
    Places places;
    for (const Pitch tone : chord.tones) {
        const Pitch nearest = circle.place(tone, range.middle(), range);
        places.push_back(nearest);
        for (const Pitch other : {nearest - circle.period(), nearest + circle.period()}) {
            if (range.holds(other)) places.push_back(other);
        }
    }
    std::sort(places.begin(), places.end());
    return places;
}

/// Tries every ascending choice of places, and gives up a branch once it costs more than the best.
struct VoicingSearch {
    const Voicing& from;
    Pitch old_bass;
    const Chord& chord;
    const Key& key;
    PitchRange range;
    Places places;
    Voicing trial{};
    Voicing best{};
    double least = HUGE_VAL;

    [[nodiscard]] double cost_of(Pitch pitch) const {
        const PitchCircle& circle = key.circle();
        const Pitch old = from[trial.size()];
        double cost = semitones(pitch - old) + 0.15 * semitones(pitch - range.middle());
        if (!range.holds(pitch)) cost += 2 * kMissingToneCost;
        if (!trial.empty()) {
            const double gap = semitones(pitch - trial.back());
            if (gap < 2.5) cost += gap < 0.5 ? kUnisonCost : gap < 1.5 ? kClashCost : 1;
            if (gap < 4.5 && trial.back() < kLowestThird) cost += 2;
            cost += 0.5 * std::max(0.0, gap - 9);
        }
        const bool hollow =
            circle.same(pitch, chord.bass + key.wells().fifth()) || circle.same(pitch, chord.bass);
        if (hollow && !circle.same(old, pitch) && circle.same(old - old_bass, pitch - chord.bass))
            cost += kParallelCost;
        return cost;
    }

    [[nodiscard]] double cost_of_gaps() const {
        double cost = 0;
        for (std::size_t i = 0; i < chord.tones.size(); ++i) {
            const auto sounds = [&](Pitch pitch) { return key.circle().same(pitch, chord.tones[i]); };
            if (std::any_of(trial.begin(), trial.end(), sounds)) continue;
            // The fifth, which was found first, says least about the chord.
            cost += sounds(chord.bass) ? kMissingBassCost : kMissingToneCost * (i == 1 ? 0.8 : 1);
        }
        return cost;
    }

    void search(std::size_t lowest, double cost) {
        if (cost >= least) return;
        if (trial.size() == from.size()) {
            cost += cost_of_gaps();
            if (cost < least) best = trial;
            least = std::min(least, cost);
            return;
        }
        for (std::size_t place = lowest; place < places.size(); ++place) {
            const double more = cost_of(places[place]);
            trial.push_back(places[place]);
            search(place, cost + more);
            trial.pop_back();
        }
    }
};

}  // namespace

Voicing lead_voices(const Voicing& from, Pitch old_bass, const Chord& chord, const Key& key,
                    PitchRange range) noexcept {
    VoicingSearch voicing{from, old_bass, chord, key, range, places_of(chord, key.circle(), range)};
    voicing.search(0, 0);
    return voicing.best;
}

}  // namespace conchordal::growth
