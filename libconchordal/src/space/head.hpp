#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "core/fixed_vector.hpp"
#include "core/units.hpp"
#include "space/position.hpp"

namespace conchordal {

/// What the two ears get from one direction, as it was measured. The left ear is first.
struct EarResponses {
    std::array<std::vector<float>, 2> impulses;
    std::array<Seconds, 2> delays;  ///< On top of any that the impulses hold.
};

/// A head, as a delay and a minimum-phase filter for each ear and each of a few directions. With the delays
/// taken out, neighbouring filters can be mixed without cancelling. So each voice needs only a delay of its
/// own, and the filters run once for all voices.
class Head {
public:
    /// Three rings of twelve, and the two poles.
    static constexpr std::size_t kDirections = 38;

    static constexpr Seconds kLongestDelay{0.002};

    /// A direction's part in one that lies between them.
    struct Share {
        std::size_t direction = 0;
        double weight = 0;
    };
    using Shares = FixedVector<Share, 4>;

    /// A unit vector.
    static Position direction(std::size_t index) noexcept;
    /// The weights add up to 1.
    static Shares shares_of(Position toward) noexcept;

    /// `measured` has an entry for each direction, all of one length. What all directions have in common,
    /// such as the loudspeaker and the ear canal, is divided out.
    Head(std::span<const EarResponses> measured, Hz measured_rate, Hz rate);

    /// They fill whole ticks.
    [[nodiscard]] std::size_t taps() const noexcept { return filters_.front().size(); }
    [[nodiscard]] std::span<const float> filter(std::size_t direction, std::size_t ear) const noexcept {
        return filters_[2 * direction + ear];
    }
    /// In frames, from 0 to `longest_delay`.
    [[nodiscard]] double delay(std::size_t direction, std::size_t ear) const noexcept {
        return delays_[2 * direction + ear];
    }
    [[nodiscard]] double longest_delay() const noexcept { return longest_delay_; }

private:
    std::vector<std::vector<float>> filters_;
    std::vector<double> delays_;
    double longest_delay_ = 0;
};

}  // namespace conchordal
