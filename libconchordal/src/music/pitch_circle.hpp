#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "music/pitch.hpp"

namespace conchordal {

/// Pitches this near each other are one tone, tuned in two ways.
inline constexpr Cents kSameTone{35};

/// Pitch folded at the octave, or at the period of a tuning.
class PitchCircle {
public:
    PitchCircle() = default;
    /// `degrees` are those of a ScaleFile, and outlive the circle. With none, pitch is continuous.
    PitchCircle(Pitch home, std::span<const Cents> degrees, Cents period = kOctave) noexcept
        : home_(home), period_(period), degrees_(degrees) {
        if (degrees.empty()) return;
        // A tuning that repeats sooner, as an equal one may after one step, is folded near the octave.
        period_ = degrees.back() * std::max(1.0, std::round(kOctave / degrees.back()));
    }

    [[nodiscard]] Pitch home() const noexcept { return home_; }
    [[nodiscard]] Cents period() const noexcept { return period_; }
    [[nodiscard]] bool is_continuous() const noexcept { return degrees_.empty(); }
    /// The mean step of the tuning; 0 if pitch is continuous.
    [[nodiscard]] Cents step() const noexcept {
        return degrees_.size() < 2 ? Cents{} : degrees_.back() / static_cast<double>(degrees_.size() - 1);
    }

    /// The shortest way from one tone to another.
    [[nodiscard]] Cents offset(Pitch from, Pitch to) const noexcept {
        return to - from - period_ * std::floor((to - from) / period_ + 0.5);
    }
    [[nodiscard]] Cents apart(Pitch a, Pitch b) const noexcept { return magnitude(offset(a, b)); }
    [[nodiscard]] bool same(Pitch a, Pitch b) const noexcept { return apart(a, b) < kSameTone; }
    /// How far a tone lies above another, from 0 to the period.
    [[nodiscard]] Cents above(Pitch lower, Pitch upper) const noexcept {
        return upper - lower - period_ * std::floor((upper - lower) / period_);
    }

    [[nodiscard]] bool is_among(Pitch tone, std::span<const Pitch> tones) const noexcept {
        return std::ranges::any_of(tones, [&](Pitch other) { return same(tone, other); });
    }
    /// The octave of one of `tones` that is nearest to `pitch`.
    [[nodiscard]] Pitch nearest_of(std::span<const Pitch> tones, Pitch pitch) const noexcept {
        Cents shortest = period_;
        for (const Pitch tone : tones) {
            if (apart(pitch, tone) < magnitude(shortest)) shortest = offset(pitch, tone);
        }
        return pitch + shortest;
    }

    /// The octave of `tone` that is nearest to `pitch`, within `range` if one of them is.
    [[nodiscard]] Pitch place(Pitch tone, Pitch pitch, PitchRange range) const noexcept {
        const Pitch near = std::clamp(pitch, range.low, range.high);
        const Pitch nearest = near + offset(near, tone);
        const Pitch other = nearest < range.low ? nearest + period_ : nearest - period_;
        return !range.holds(nearest) && range.holds(other) ? other : nearest;
    }

    /// The nearest pitch of the tuning.
    [[nodiscard]] Pitch snap(Pitch pitch) const noexcept {
        if (degrees_.size() < 2) return pitch;
        const Pitch base = home_ + degrees_.back() * std::floor((pitch - home_) / degrees_.back());
        const auto upper = std::lower_bound(degrees_.begin() + 1, degrees_.end() - 1, pitch - base);
        return base + (*upper - (pitch - base) < pitch - base - *(upper - 1) ? *upper : *(upper - 1));
    }

private:
    Pitch home_{6000};
    Cents period_{1200};
    std::span<const Cents> degrees_;
};

}  // namespace conchordal
