#include "compose/home_finder.hpp"

#include <algorithm>

#include "music/pitch_circle.hpp"

namespace conchordal {
namespace {

/// The longest window must be full of the sound before its pitch is exact.
constexpr Seconds kSettling{0.45};
constexpr Seconds kWindow{0.35};
constexpr float kFaintest = 3e-4F;
constexpr Cents kSteady{30};
constexpr double kHeldShare = 0.85;

/// The lowest partial of any strength, made more exact by those of its overtones that are in tune with it.
double fundamental_hz(std::span<const Partial> partials, float strongest) {
    const Partial& lowest =
        *std::find_if(partials.begin(), partials.end(),
                      [strongest](const Partial& partial) { return partial.amplitude >= 0.15F * strongest; });
    double sum = 0;
    double weights = 0;
    for (const Partial& partial : partials) {
        const double harmonic = std::round(partial.hz / lowest.hz);
        if (harmonic < 1 || harmonic > 4 || std::abs(partial.hz / harmonic / lowest.hz - 1) > 0.005) continue;
        const double weight = partial.amplitude * harmonic;
        sum += weight * partial.hz / harmonic;
        weights += weight;
    }
    return sum / weights;
}

}  // namespace

HomeFinder::HomeFinder(Hz rate, std::size_t hop_frames, int windows)
    : space_(Log2Space::spanning(Hz{20}, std::min(Hz{10000}, 0.45 * rate), 96)),
      hop_(to_seconds(static_cast<FrameCount>(hop_frames), rate)),
      spectrum_(space_, rate, hop_),
      finder_(space_),
      most_windows_(windows) {
    estimates_.reserve(static_cast<std::size_t>(kWindow / hop_) + 2);
}

bool HomeFinder::is_done() const noexcept {
    return windows_ >= most_windows_;
}

bool HomeFinder::is_held() const noexcept {
    return pitch() && windows_with_ >= kHeldShare * (windows_ - windows_before_);
}

void HomeFinder::hear(std::span<const float> hop) noexcept {
    if (is_done()) return;
    const std::span<const Partial> partials = finder_.find(spectrum_.hear(hop));
    float strongest = 0;
    for (const Partial& partial : partials) strongest = std::max(strongest, partial.amplitude);
    if (strongest < kFaintest) return;
    heard_ += hop_;
    if (heard_ > kSettling) estimates_.push_back(fundamental_hz(partials, strongest));
    if (heard_ >= kSettling + kWindow * (windows_ + 1) && !estimates_.empty()) end_window();
}

void HomeFinder::end_window() noexcept {
    std::sort(estimates_.begin(), estimates_.end());
    const auto quantile = [this](std::size_t quarters) {
        return Hz{estimates_[estimates_.size() * quarters / 4]};
    };
    const bool is_steady = interval(quantile(1), quantile(3)) < kSteady;
    const Hz median = quantile(2);
    estimates_.clear();
    ++windows_;
    if (!is_steady) return;
    if (pitch_ && magnitude(interval(*pitch_, median)) < kSteady) {
        // The mean, since vibrato and beating move each window's pitch a little.
        pitch_ = *pitch_ + (median - *pitch_) / ++windows_with_;
        ++lead_;
    } else if (--lead_ <= 0) {
        pitch_ = median;
        windows_before_ = windows_ - 1;
        windows_with_ = lead_ = 1;
    }
}

}  // namespace conchordal
