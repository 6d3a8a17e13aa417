#include "hearing/pitch/heard_partials.hpp"

#include <algorithm>

namespace conchordal {
namespace {

float clarity_of(const SpectralPeak& peak) noexcept {
    return std::clamp((peak.contrast - 4.0F) / 14.0F, 0.0F, 1.0F);
}

/// Answers, for rising frequencies, how far off the nearest of some peaks is.
class NearestPeak {
public:
    explicit NearestPeak(std::span<const SpectralPeak> peaks) noexcept : peaks_(peaks) {}

    float distance(float hz) noexcept {
        while (peaks_.size() > 1 && peaks_[1].hz - hz < hz - peaks_[0].hz) peaks_ = peaks_.subspan(1);
        return peaks_.empty() ? hz : std::abs(peaks_[0].hz - hz);
    }

private:
    std::span<const SpectralPeak> peaks_;
};

}  // namespace

HeardPartials::HeardPartials(std::size_t most_peaks, Seconds hop)
    : forgetting_(10.0F * static_cast<float>(hop.value)) {
    partials_.reserve(most_peaks);
}

std::span<const HeardPartial> HeardPartials::hear(const PeakFinder& finder, const PitchFrame& earlier,
                                                  const PitchFrame& now, const PitchFrame& later) noexcept {
    reference_db_ = std::max(reference_db_ - forgetting_, kSilentDb);
    for (const SpectralPeak& peak : now.raw_peaks) {
        reference_db_ = std::max(reference_db_, peak.db - 30.0F * (1 - clarity_of(peak)));
    }

    partials_.clear();
    NearestPeak before(earlier.raw_peaks);
    NearestPeak after(later.raw_peaks);
    for (const SpectralPeak& peak : now.raw_peaks) {
        const float loudness = std::min(1 + (peak.db - reference_db_) / 55.0F, 1.0F);
        const float clarity = clarity_of(peak);
        if (loudness <= 0 || clarity <= 0) continue;
        const auto bin = static_cast<std::size_t>(std::lround(peak.bin));
        const float resolution = finder.resolution_hz(peak);
        const float drift =
            std::min(before.distance(peak.hz), after.distance(peak.hz)) / (0.06F * resolution);
        constexpr float kDoublings = 0.166096F;  // of amplitude, per decibel
        partials_.push_back({.hz = peak.hz,
                             .db = peak.db,
                             .amplitude = std::exp2(kDoublings * peak.db),
                             .resolution = resolution,
                             .loudness = loudness,
                             .clarity = clarity,
                             .steadiness = 1 / (1 + drift),
                             .rise = later.raw_db[bin] - now.raw_db[bin],
                             .fall = earlier.raw_db[bin] - now.raw_db[bin]});
    }
    return partials_;
}

}  // namespace conchordal
