#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

namespace conchordal {

/// Where a voice has been, and how loudly, for as long as the landscape remembers: a sample per hop.
class Trail {
public:
    /// The places that the voice swept over some time, and its greatest amplitude there.
    struct Stretch {
        float low = 0;
        float high = 0;
        float level = 0;
    };

    void start(double place) noexcept {
        places_.fill(static_cast<float>(place));
        levels_.fill(0);
    }

    void record(double place, float level) noexcept {
        newest_ = (newest_ + 1) % kHops;
        places_[newest_] = static_cast<float>(place);
        levels_[newest_] = level;
    }

    /// As it is heard with this gain.
    void set_gain(float gain) noexcept { gain_ = gain; }

    /// What still lies within the longest window.
    [[nodiscard]] Stretch fresh() const noexcept { return last(kHops / 2); }
    /// With what lingers in the smoothing after that.
    [[nodiscard]] Stretch whole() const noexcept { return last(kHops); }

private:
    static constexpr std::size_t kHops = 32;

    [[nodiscard]] Stretch last(std::size_t hops) const noexcept {
        Stretch stretch{places_[newest_], places_[newest_], 0};
        for (std::size_t age = 0; age < hops; ++age) {
            const std::size_t i = (newest_ + kHops - age) % kHops;
            stretch = {std::min(stretch.low, places_[i]), std::max(stretch.high, places_[i]),
                       std::max(stretch.level, levels_[i])};
        }
        stretch.level *= gain_;
        return stretch;
    }

    std::array<float, kHops> places_{};
    std::array<float, kHops> levels_{};
    std::size_t newest_ = 0;
    float gain_ = 1;
};

}  // namespace conchordal
