#pragma once

#include "compose/phrase.hpp"

namespace conchordal::growth {

/// How beats lengthen at cadences.
struct Rubato {
    /// The beats before the last chord over which a piece slows down.
    static constexpr int kClosingBeats = 6;

    /// What a phrase and the close add, in beats.
    static double beats_per_phrase(double rubato) noexcept { return rubato; }
    static double closing_beats(double rubato) noexcept { return slowest(rubato) * (kClosingBeats + 1) / 2; }

    /// How many times longer than usual the beat is that starts at `slot`.
    static double stretch(const Phrase& phrase, Slot slot, double rubato, Random& random) noexcept {
        const int to_arrival = (phrase.last_bar() - slot) / kBeat;
        double extra = 0;
        if (phrase.cadence == Cadence::final) {
            extra = slowest(rubato) * std::clamp(kClosingBeats + 1 - to_arrival, 0, kClosingBeats) /
                    kClosingBeats;
        } else if (to_arrival == 1 || slot + kBeat == phrase.slots()) {
            extra = rubato * (phrase.closes_section ? 0.65 : 0.35);
        }
        return (1 + extra) * (1 + 1.1 * std::max(0.0, rubato - 0.5) * random.uniform(-1, 1));
    }

private:
    static double slowest(double rubato) noexcept { return std::min(1.5 * rubato, 0.45); }
};

}  // namespace conchordal::growth
