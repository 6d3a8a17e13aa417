#include "hearing/pitch/harmonic_series.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace conchordal {
namespace {

// In Hz: the piano's range, and that in which instruments have faint fundamentals.
constexpr float kLowestNote = 25;
constexpr float kHighestNote = 4400;
constexpr float kHighestMissing = 300;

constexpr float kLeastStrength = 0.15F;
/// Under this, a fundamental's harmonics tell its pitch better than it does.
constexpr float kFaint = 0.3F;

/// A harmonic may be off by 24 cents, and by a quarter of the resolution, which matters in the bass.
constexpr float kTolerance = 0.014F;
constexpr float kBlur = 0.25F;

/// The harmonics after which the pitch is estimated afresh, as bits. So the search follows the
/// stretched partials of a stiff string. The pitch that is reported is that at the fifth.
constexpr unsigned kRefits = 1U << 1 | 1U << 2 | 1U << 3 | 1U << 5 | 1U << 8 | 1U << 12;
constexpr std::size_t kPitchHarmonics = 5;

/// The top bits of a float rise with its logarithm: 64 cells an octave, from 16 Hz to 32 kHz.
constexpr std::size_t kCells = 11 * 64;
std::size_t cell_of(float hz) noexcept {
    const auto bits = [](float x) { return std::bit_cast<std::uint32_t>(x) >> 17; };
    return std::clamp(bits(hz), bits(16.0F), bits(32000.0F)) - bits(16.0F);
}

}  // namespace

SeriesSearch::SeriesSearch(std::size_t most_partials) : first_from_(kCells) {
    proposals_.reserve(3 * most_partials);
}

inline std::size_t SeriesSearch::nearest(float hz) const noexcept {
    const std::size_t above = first_from_[cell_of(hz)];
    const std::size_t below = above - static_cast<std::size_t>(above > 0);
    return above - static_cast<std::size_t>(hz - partials_[below].hz < std::abs(partials_[above].hz - hz)) *
                       (above - below);
}

float SeriesSearch::strength_at(float hz) const noexcept {
    const HeardPartial& partial = partials_[nearest(hz)];
    return std::abs(partial.hz - hz) < kTolerance * hz ? partial.strength() : 0;
}

std::span<const SeriesSearch::Proposal> SeriesSearch::propose(
    std::span<const HeardPartial> partials) noexcept {
    partials_ = partials;
    // A count of the partials in each cell, then its running sum: no branch depends on the music.
    std::fill(first_from_.begin(), first_from_.end(), std::uint16_t{0});
    for (const HeardPartial& partial : partials.first(partials.size() - 1))
        ++first_from_[cell_of(partial.hz)];
    std::exclusive_scan(first_from_.begin(), first_from_.end(), first_from_.begin(), std::uint16_t{0});

    proposals_.clear();
    const auto may_be_missing = [this](float hz) {
        return hz > kLowestNote && hz < kHighestMissing && strength_at(hz) < kFaint;
    };
    const auto is_heard = [this](float hz) { return strength_at(hz) > 0; };
    for (int index = -1; const HeardPartial& partial : partials) {
        ++index;
        if (partial.hz > kHighestNote) break;
        if (partial.hz < kLowestNote || partial.strength() < kLeastStrength) continue;
        proposals_.push_back({partial.hz, index});
        const float half = partial.hz / 2;
        if (may_be_missing(half) && (is_heard(3 * half) || is_heard(5 * half))) proposals_.push_back({half});
        const float third = partial.hz / 3;
        if (may_be_missing(third) && strength_at(2 * third) < kFaint &&
            (is_heard(4 * third) || is_heard(5 * third))) {
            proposals_.push_back({third});
        }
    }
    std::sort(proposals_.begin(), proposals_.end(),
              [](const Proposal& a, const Proposal& b) { return a.hz < b.hz; });
    return proposals_;
}

HarmonicSeries SeriesSearch::gather(float hz, std::span<const Claim> claims) const noexcept {
    HarmonicSeries series{.hz = hz};
    series.count =
        std::min(HarmonicSeries::kHarmonics, static_cast<std::size_t>(partials_.back().hz / hz) + 1);
    // A mean of frequency / number. Strong, high and unclaimed harmonics tell the pitch best.
    constexpr float kStartingWeight = 1e-6F;
    float total = kStartingWeight;
    float sum = kStartingWeight * hz;
    float k = 0;
    for (std::size_t number = 1; number <= series.count; ++number) {
        const float expected = ++k * hz;
        const std::size_t index = nearest(expected);
        const HeardPartial& partial = partials_[index];
        // An error in the first harmonics is multiplied on the way to the next.
        const float tolerance = kTolerance * partial.hz + kBlur * partial.resolution * (number < 4 ? k : 1);
        const float miss = (partial.hz - expected) / tolerance;
        const float match = std::max(0.0F, 1 - miss * miss);
        series.partial[number] = static_cast<std::uint16_t>(index);
        series.match[number] = match;

        const float weight = match * partial.strength() * partial.strength() * std::min(k, 4.0F) *
                             (1.1F - claims[index].share);
        sum += weight * partial.hz / k;
        total += weight;
        if ((kRefits >> number & 1) != 0) hz = sum / total;
        if (number <= kPitchHarmonics) series.hz = hz;
    }
    return series;
}

}  // namespace conchordal
