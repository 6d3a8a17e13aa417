#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "hearing/beats/beat.hpp"

namespace conchordal {

/// The beat as a band must keep it. A tracker gives its best guess at each moment, and so may double its
/// tempo, jump by half a beat or count the bar afresh. This keeps the metrical level that a song began
/// with, plays on through beats that are doubtful, and changes its count only after a long disagreement.
/// After construction nothing allocates.
class SteadyBeat {
public:
    SteadyBeat();

    /// Makes the beats before `time` final. Call it often, with times that rise, for one source.
    void settle(const BeatSource& source, Seconds time) noexcept;
    /// It remembers at least the last 30 s of final beats.
    [[nodiscard]] std::optional<Beat> next_after(const BeatSource& source, Seconds time) const noexcept;

private:
    /// A beat, and all that the next one depends on.
    struct State {
        Beat beat;
        double trust = 0;  // the beats that have borne out the pulse, each by its confidence
        Seconds unheard;   // since the last beat that was worth playing to
        double drift = 0;  // the beats in a row, by confidence, that lay off the pulse

        double count_trust = 0;
        Beat rival;  // another count of the same beat
        double rival_trust = 0;
    };

    [[nodiscard]] static std::optional<State> after(const State& state, const BeatSource& source) noexcept;
    static void recount(State& state, const Beat& heard) noexcept;

    State settled_;
    std::vector<Beat> past_;  // a ring
    std::size_t count_ = 0;
};

}  // namespace conchordal
