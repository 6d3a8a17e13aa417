#pragma once

#include <vector>

#include "core/log2_space.hpp"

namespace conchordal {

/// Where the voices' fundamentals are, or are heading. Unison is the deepest well, so without a
/// dislike of company every voice would end up in it. Kept as a field, so that the cost per voice
/// does not grow with the population.
class Crowd {
public:
    /// How far the dislike reaches: one standard deviation.
    static constexpr Cents kPersonalSpace{40};
    /// What a lodger, a child that still shares its parent's place, counts for. Without this
    /// tolerance each child would be driven from the pitch that it inherits.
    static constexpr double kLodger = 0.125;

    explicit Crowd(const Log2Space& space);

    /// Places are fractional bins.
    void enter(double place, bool lodger) noexcept { mark(place, lodger ? kLodger : 1); }
    void leave(double place, bool lodger) noexcept { mark(place, lodger ? -kLodger : -1); }
    /// Whether the company in this place comes to half a voice or more.
    [[nodiscard]] bool is_held(double place) const noexcept;

    /// 1 for each voice on this bin.
    [[nodiscard]] double in_unison(std::size_t bin) const noexcept { return pitches_[bin]; }
    /// 1 for each voice on this bin in any octave.
    [[nodiscard]] double in_octaves(std::size_t bin) const noexcept {
        return classes_[bin % classes_.size()];
    }

private:
    void mark(double place, double weight) noexcept;

    double sigma_;  // in bins
    std::vector<double> pitches_;
    std::vector<double> classes_;
};

}  // namespace conchordal
