#include "hearing/pitch/heard_partials.hpp"

#include <algorithm>

#include "hearing/pitch/variable_q.hpp"

namespace conchordal {
namespace {

// In decibels.
constexpr float kNoiseContrast = 3;  // the peaks of noise have about 7
constexpr float kSineContrast = 17;
constexpr float kLoudnessRange = 60;
constexpr float kForgetting = 10;     // a second
constexpr float kNoiseDiscount = 30;  // so that loud rumble does not make a note seem faint

/// The drift, as a share of the resolution, that halves the steadiness.
constexpr float kDrift = 0.06F;

inline float clarity_of(const SpectralPeak& peak) noexcept {
    return std::min(std::max((peak.contrast - kNoiseContrast) * (1 / (kSineContrast - kNoiseContrast)), 0.0F),
                    1.0F);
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

HeardPartials::HeardPartials(const VqtSettings& settings, Seconds hop)
    : space_(vqt_space(settings)),
      resolutions_(vqt_resolutions(settings)),
      forgetting_(kForgetting * static_cast<float>(hop.value)) {
    partials_.reserve(most_peaks(space_));
}

float HeardPartials::loudness_of(float db) const noexcept {
    return std::clamp(1 + (db - reference_db_) / kLoudnessRange, 0.0F, 1.0F);
}

float HeardPartials::loudness_at(float hz) const noexcept {
    const float octaves = std::log2(hz / static_cast<float>(space_.lowest().value));
    const int bin = std::max(static_cast<int>(octaves * static_cast<float>(space_.bins_per_octave())), 0);
    return loudness_of(spectrum_[std::min(static_cast<std::size_t>(bin), space_.size() - 1)]);
}

void HeardPartials::hear(const PitchFrame& earlier, const PitchFrame& now, const PitchFrame& later) noexcept {
    spectrum_ = now.raw_db;
    reference_db_ = std::max(reference_db_ - forgetting_, kSilentDb);
    for (const SpectralPeak& peak : now.raw_peaks) {
        reference_db_ = std::max(reference_db_, peak.db - kNoiseDiscount * (1 - clarity_of(peak)));
    }

    partials_.clear();
    NearestPeak before(earlier.raw_peaks);
    NearestPeak after(later.raw_peaks);
    for (const SpectralPeak& peak : now.raw_peaks) {
        const float loudness = loudness_of(peak.db);
        const float clarity = clarity_of(peak);
        if (loudness <= 0 || clarity <= 0) continue;
        const auto bin = peak.nearest_bin();
        const float resolution = resolutions_[bin];
        const float drift =
            std::min(before.distance(peak.hz), after.distance(peak.hz)) / (kDrift * resolution);
        constexpr float kDoublings = 0.166096F;  // of amplitude, per decibel
        partials_.push_back({.hz = peak.hz,
                             .db = peak.db,
                             .amplitude = std::exp2(kDoublings * peak.db),
                             .resolution = resolution,
                             .loudness = loudness,
                             .clarity = clarity,
                             .steadiness = 1 / (1 + drift),
                             .rise = later.raw_db[bin] - now.raw_db[bin]});
    }
}

}  // namespace conchordal
