#pragma once

#include <array>
#include <span>
#include <vector>

#include "hearing/pitch/cues.hpp"

namespace conchordal {

/// A pitch that may be a note.
struct Fundamental {
    SoundingNote note;
    Cues cues;
    float log_odds = 0;
};

/// Groups partials into notes. It works upward: each likely note claims its harmonics, so a higher
/// note must bring partials of its own, or make the claimed ones louder than their neighbours
/// suggest. A fundamental may be missing if its series is there.
class FundamentalFinder {
public:
    FundamentalFinder(const Cues& weights, std::size_t most_partials, Seconds hop);

    /// At most one for each key of an instrument tuned to `tuning`, rising. Valid until the next call.
    std::span<const Fundamental> find(const HeardPartials& heard, Cents tuning) noexcept;

private:
    void sweep(const HeardPartials& heard, Cents tuning) noexcept;
    [[nodiscard]] bool is_mere_overtone(const HeardPartial& partial, const Claim& claim,
                                        int key) const noexcept;
    void accept(Fundamental fundamental, const HarmonicSeries& series,
                std::span<const HeardPartial> partials) noexcept;
    void claim_harmonics(const HarmonicSeries& series, float share,
                         std::span<const HeardPartial> partials) noexcept;

    Cues weights_;
    float held_retention_;
    float voices_retention_;
    SeriesSearch search_;
    std::array<float, kMidiKeys> held_{};
    float voices_ = 0;

    // Of the frame in hand.
    std::vector<Claim> claims_;
    std::vector<Fundamental> found_;
    std::array<float, kMidiKeys> likelihood_{};
    float notes_below_ = 0;
    float voices_now_ = 0;
};

}  // namespace conchordal
