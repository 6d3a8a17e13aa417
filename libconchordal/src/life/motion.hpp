#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "core/random.hpp"

namespace conchordal {

/// From 0 to 1 with no corner at either end.
inline double ease(double progress) noexcept {
    return progress * progress * (3 - 2 * progress);
}

/// A voice's way through pitch, in bins: glides from place to place, and a sway around them.
class Motion {
public:
    void start(double place) noexcept {
        *this = {};
        from_ = to_ = place_ = place;
    }

    void glide(double to, double ticks) noexcept {
        from_ = place_;
        to_ = to;
        progress_ = 0;
        speed_ = 1 / std::max(ticks, 1.0);
    }

    /// Aims the sway over the next `ticks`, a hop. It is pink noise with a deviation of `depth`:
    /// the sum of three random walks that forget at rates two octaves apart.
    void sway(double depth, double ticks, Random& random) noexcept {
        if (depth == 0 && sway_ == 0 && sway_speed_ == 0) return;
        constexpr std::array<double, 3> kRetention{0.994, 0.976, 0.908};
        double sum = 0;
        for (std::size_t i = 0; i < walks_.size(); ++i) {
            walks_[i] = kRetention[i] * walks_[i] +
                        std::sqrt(1 - kRetention[i] * kRetention[i]) * random.uniform(-1, 1);
            sum += walks_[i];
        }
        // Only part of the way each hop, which takes the corners out of the line.
        constexpr double kFollow = 0.3;
        if (depth == 0 && std::abs(sway_) < 1e-6) sway_ = 0;
        sway_speed_ = kFollow * (depth * sum - sway_) / ticks;
    }

    /// Advances a tick, and returns how far that went.
    double step() noexcept {
        const double before = place_;
        if (is_gliding()) {
            progress_ = std::min(1.0, progress_ + speed_);
            place_ = to_ + (from_ - to_) * (1 - ease(progress_));
        }
        sway_ += sway_speed_;
        return place_ - before + sway_speed_;
    }

    [[nodiscard]] bool is_gliding() const noexcept { return progress_ < 1; }
    /// Where the last glide ends.
    [[nodiscard]] double destination() const noexcept { return to_; }
    /// Where the voice sounds.
    [[nodiscard]] double place() const noexcept { return place_ + sway_; }

private:
    double from_ = 0;
    double to_ = 0;
    double place_ = 0;
    double progress_ = 1;
    double speed_ = 0;
    double sway_ = 0;
    double sway_speed_ = 0;
    std::array<double, 3> walks_{};
};

}  // namespace conchordal
