#include "hearing/harmony/tuning_tracker.hpp"

#include <algorithm>

#include "core/notes.hpp"

namespace conchordal {
namespace {

constexpr Seconds kTuningBlock{0.5};  // two cycles of the slowest vibrato
constexpr Seconds kTuningMemory{30};
constexpr Seconds kTuningSettles{4};
constexpr Hz kLowestPartial{80};
constexpr Hz kHighestPartial{2800};
constexpr float kQuietestPartial = 1e-10F;  // in power
/// A440 is assumed with the weight of so many steady partials, or a singer's first note would set the tuning.
constexpr double kConcertPitchWeight = 1.5;
constexpr Seconds kConcertPitchMemory{7};
constexpr double kNoEvidence = 1e-9;

/// The angle of `sum` in cents, on the turn of the circle that is nearest to `near`.
Cents unwrapped(std::complex<double> sum, Cents near) noexcept {
    return near + Cents{std::remainder(100 * std::arg(sum) / kTau - near.value, 100)};
}

}  // namespace

TuningTracker::TuningTracker(std::size_t size, Hz spacing, Seconds window, Seconds hop)
    : spacing_(spacing),
      window_(window),
      frames_in_block_(static_cast<int>(std::lround(kTuningBlock / hop))),
      power_(size),
      concert_pitch_(kConcertPitchWeight) {}

std::size_t TuningTracker::steps(Hz width) const noexcept {
    return static_cast<std::size_t>(std::lround(width / spacing_));
}

void TuningTracker::hear(std::span<const float> power, float tonality) noexcept {
    std::transform(power_.begin(), power_.end(), power.begin(), power_.begin(), std::plus());
    tonality_ += static_cast<double>(tonality) / frames_in_block_;
    if (++frames_ < frames_in_block_) return;
    measure();
    std::fill(power_.begin(), power_.end(), 0.0F);
    frames_ = 0;
    tonality_ = 0;
}

std::complex<double> TuningTracker::partial_at(std::size_t top) const noexcept {
    constexpr float kEdge = 0.06F;          // of the top's power
    constexpr double kWidest = 0.135;       // of the frequency: from one end of a wide vibrato to the other
    const std::size_t gap = steps(Hz{10});  // between a vibrato's side bands
    const std::size_t reach = static_cast<std::size_t>(kWidest * static_cast<double>(top)) + gap;
    if (top < reach + gap + 1 || top + reach + gap + 1 >= power_.size()) return 0;

    // The fifth and seventh harmonics are 14 and 31 cents flat of any key.
    if (power_[(top + 2) / 5] > power_[top] || power_[(top + 3) / 7] > power_[top]) return 0;
    std::size_t low = top;
    std::size_t high = top;
    for (std::size_t i = top + 1; i <= high + gap; ++i) {
        if (power_[i] > kEdge * power_[top]) high = i;
        if (power_[i] > power_[top] || high > top + reach) return 0;
    }
    for (std::size_t i = top - 1; i + gap >= low; --i) {
        if (power_[i] > kEdge * power_[top]) low = i;
        if (power_[i] >= power_[top] || low + reach < top) return 0;
    }

    double sum = 0;
    double moment = 0;
    double square = 0;
    for (std::size_t i = low - gap / 2; i <= high + gap / 2; ++i) {
        const double hz = spacing_.value * static_cast<double>(i);
        sum += power_[i];
        moment += power_[i] * hz;
        square += power_[i] * hz * hz;
    }
    const double centre = moment / sum;
    // A steady partial counts most. What the window itself spreads is not held against it.
    const double variance = square / sum - centre * centre - 0.97 / (3 * window_.value * window_.value);
    const double steady = 0.01 * centre;
    const double weight = std::sqrt(std::sqrt(sum)) / (1 + std::max(variance, 0.0) / (steady * steady));
    return std::polar(weight, kTau * to_midi(Hz{centre}));
}

void TuningTracker::measure() noexcept {
    const float strongest = *std::max_element(power_.begin(), power_.end());
    if (strongest < kQuietestPartial) return;
    std::complex<double> sum;
    const auto add_partials = [&](std::size_t first, std::size_t end) {
        for (std::size_t i = first; i < end; ++i) {
            if (power_[i] > 1e-4F * strongest && power_[i] > power_[i - 1] && power_[i] >= power_[i + 1])
                sum += partial_at(i);
        }
    };
    add_partials(steps(kLowestPartial), steps(kHighestPartial));
    // Lower ones are less exact, but a deep pure tone has no other.
    if (sum == 0.0) add_partials(1, steps(kLowestPartial));
    // Music that is far from the present tuning may not seem tonal yet, so every block counts a little.
    const double share = 0.03 + tonality_;
    sum *= share / std::sqrt(std::sqrt(strongest));
    overall_sum_ += sum;
    recent_sum_ = recent_sum_ * retention(share * kTuningBlock, kTuningMemory) + sum;
    music_heard_ += tonality_ * kTuningBlock;
    concert_pitch_ *= retention(kTuningBlock, kConcertPitchMemory);
    const std::complex<double> recent = recent_sum_ + concert_pitch_;
    if (std::abs(recent) < kNoEvidence) return;
    recent_ = unwrapped(recent, recent_);
    const double farthest = music_heard_ < kTuningSettles ? 55 : 70;
    if (std::abs(recent_.value) > farthest) recent_ = unwrapped(recent, Cents{0});
}

std::optional<Cents> TuningTracker::overall() const noexcept {
    if (std::abs(overall_sum_) < kNoEvidence) return std::nullopt;
    return unwrapped(overall_sum_, recent_);
}

}  // namespace conchordal
