#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "hearing/pitch/heard_partials.hpp"

namespace conchordal {

/// The partials that lie on the harmonics of one pitch. The arrays count from 1, the fundamental.
struct HarmonicSeries {
    static constexpr std::size_t kHarmonics = 16;
    /// With room to look two harmonics past the last.
    template <class Item>
    using Each = std::array<Item, kHarmonics + 3>;

    float hz = 0;                   ///< The fundamental that its first harmonics agree on.
    std::size_t count = 0;          ///< No harmonic above this one matches.
    Each<std::uint16_t> partial{};  ///< The index of the nearest.
    Each<float> match{};            ///< 1 if that is exactly in tune, 0 if it is too far off.
};

/// What the lower notes of a frame expect of one partial.
struct Claim {
    float share = 0;  ///< How likely it is to be one of their harmonics.
    float amplitude = 0;
    float hz = 0;
    std::size_t harmonic = 0;  ///< Of the nearest note that is likely to have it.
};

/// Looks for harmonic series among the partials of a frame.
class SeriesSearch {
public:
    struct Proposal {
        float hz = 0;
        int partial = -1;  ///< At that frequency, unless the fundamental is faint or missing.
    };

    explicit SeriesSearch(std::size_t most_partials);

    /// Takes a new frame, which has at least one partial and must outlive the calls to `gather`.
    /// Returns the pitches that are worth a look, rising.
    std::span<const Proposal> propose(std::span<const HeardPartial> partials) noexcept;
    /// `claims` has one for each partial.
    [[nodiscard]] HarmonicSeries gather(float hz, std::span<const Claim> claims) const noexcept;

private:
    [[nodiscard]] std::size_t nearest(float hz) const noexcept;
    [[nodiscard]] float strength_at(float hz) const noexcept;

    std::span<const HeardPartial> partials_;
    std::vector<std::uint16_t> first_from_;  // for each cell of frequency, the first partial in or above it
    std::vector<Proposal> proposals_;
};

}  // namespace conchordal
