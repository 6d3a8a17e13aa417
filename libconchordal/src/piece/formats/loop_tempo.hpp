#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "life/observer.hpp"
#include "settings/formats/descriptor.hpp"

namespace conchordal {

/// Finds the tempo for the tags of a loop, from the beats that were played.
class LoopTempo final : public Observer {
public:
    void on_beat(const BeatEvent& beat) noexcept override {
        shortest_ = std::min(shortest_, beat.period);
        longest_ = std::max(longest_, beat.period);
        total_ += beat.period;
        ++beats_;
    }

    /// The mean; nothing if there is no beat, or if it varies by more than rubato would explain.
    [[nodiscard]] std::optional<double> bpm() const {
        constexpr double kSteadyRatio = 1.15;
        if (beats_ == 0 || longest_ > kSteadyRatio * shortest_) return std::nullopt;
        return rounded(60 * beats_ / total_.value, 4);
    }

private:
    Seconds shortest_{HUGE_VAL};
    Seconds longest_;
    Seconds total_;
    int beats_ = 0;
};

}  // namespace conchordal
