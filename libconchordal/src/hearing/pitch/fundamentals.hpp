#pragma once

#include <array>
#include <span>
#include <vector>

#include "hearing/pitch/heard_partials.hpp"

namespace conchordal {

inline constexpr std::size_t kCues = 64;

/// What speaks for and against a note, or how much each such cue counts.
using Cues = std::array<float, kCues>;

/// The weights that scripts/pitch-fit found.
const Cues& fitted_cue_weights() noexcept;

/// A pitch that may be a note.
struct Fundamental {
    SoundingNote note;
    Cues cues{};
    float log_odds = 0;
    float rise = 0;
};

/// Groups partials into notes. It works upward: each likely note claims its harmonics, so a higher
/// note must bring partials of its own, or make the claimed ones louder than their neighbours
/// suggest. A fundamental may be missing if its series is there.
class FundamentalFinder {
public:
    FundamentalFinder(const Cues& weights, std::size_t most_partials, Seconds hop);

    /// At most one for each key of an instrument tuned to `tuning`, rising. Valid until the next call.
    std::span<const Fundamental> find(std::span<const HeardPartial> partials, Cents tuning) noexcept;

private:
    static constexpr std::size_t kHarmonics = 16;

    /// What lower notes expect of a partial.
    struct Claim {
        float share = 0;
        float amplitude = 0;
        float hz = 0;
        float number = 0;
    };
    struct Series {
        float hz = 0;
        std::array<int, kHarmonics + 3> partial{};
        std::array<float, kHarmonics + 3> match{};
    };

    void index_partials() noexcept;
    void propose() noexcept;
    [[nodiscard]] int nearest_partial(float hz) const noexcept;
    [[nodiscard]] Series gather(float hz) const noexcept;
    [[nodiscard]] Fundamental weigh(const Series& series, int key) const noexcept;
    void accept(const Fundamental& fundamental, const Series& series) noexcept;

    Cues weights_;
    float held_retention_;
    float voices_retention_;
    std::span<const HeardPartial> partials_;
    std::vector<Claim> claims_;
    std::vector<float> proposals_;
    std::vector<std::uint16_t> first_above_;
    std::vector<Fundamental> found_;
    std::array<float, kMidiKeys> held_{};
    std::array<float, kMidiKeys> likely_{};
    float voices_ = 0;
    float voices_now_ = 0;
    float below_ = 0;
    float highest_ = 0;
    float highest_now_ = 0;
};

}  // namespace conchordal
