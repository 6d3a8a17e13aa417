#include "hearing/pitch/lead/lead_features.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>

#include "core/notes.hpp"
#include "dsp/vector_math.hpp"

namespace conchordal {
namespace {

// In decibels.
constexpr float kLeadSilence = -120;
constexpr float kLeadRange = 60;          // under the loudest bin, which counts as at least this far under 0
constexpr float kLoudestBinFall = 0.03F;  // a frame

double lead_bin_hz(std::size_t bin) noexcept {
    return from_midi(LeadFeatures::kLowestKey + static_cast<double>(bin) / 3).value;
}

}  // namespace

LeadFeatures::Spectrum::Spectrum(Hz rate, Seconds window, Seconds padded)
    : window_(static_cast<std::size_t>(to_frames(window, rate))),
      fft_(static_cast<std::size_t>(to_frames(padded, rate))),
      triangles_(kBins) {
    const auto length = static_cast<double>(window_.size());
    for (std::size_t i = 0; i < window_.size(); ++i)
        window_[i] = static_cast<float>(4 / length *
                                        std::pow(std::sin(kPi * (static_cast<double>(i) + 0.5) / length), 2));
    for (std::size_t bin = 0; bin < kBins; ++bin) {
        const double centre = lead_bin_hz(bin) * padded.value;  // in steps of the transform
        const double width = std::max(centre * (std::exp2(1.0 / 36) - 1), 1.0);
        auto& [first, weights] = triangles_[bin];
        first = static_cast<std::size_t>(std::ceil(centre - width));
        for (std::size_t i = first; static_cast<double>(i) < centre + width; ++i)
            weights.push_back(static_cast<float>(1 - std::abs(static_cast<double>(i) - centre) / width));
        const float sum = std::accumulate(weights.begin(), weights.end(), 0.0F);
        for (float& weight : weights) weight /= sum;
    }
}

void LeadFeatures::Spectrum::measure(std::span<const float> samples, Row& levels) noexcept {
    multiply(window_, &samples[(samples.size() - window_.size()) / 2], fft_.input().data());
    const std::span<const std::complex<float>> spectrum = fft_.run();
    for (std::size_t bin = 0; bin < kBins; ++bin) {
        constexpr float kAbsurd = 1e20F;  // beyond it, or NaN, would stay as the loudest for good
        float power = 1e-12F;
        for (std::size_t i = triangles_[bin].first; const float weight : triangles_[bin].weights) {
            const std::complex<float> value = spectrum[i++];
            power += weight * (value.real() * value.real() + value.imag() * value.imag());
        }
        levels[bin] = power < kAbsurd ? 10 * std::log10(power) : kLeadSilence;
    }
}

LeadFeatures::LeadFeatures(Hz rate)
    : brief_(rate, Seconds{0.048}, kLongWindow),
      long_(rate, kLongWindow, 2 * kLongWindow),
      brief_db_(2 * kReach + 1),
      long_db_(brief_db_.size()),
      loudest_db_(-kLeadRange) {
    for (Row& row : brief_db_) row.fill(kLeadSilence);
    long_db_ = brief_db_;
    for (std::size_t bin = 0; bin < kBins; ++bin) {
        surround_[bin] =
            static_cast<std::size_t>(std::clamp(36 * std::log2(1 + 70 / lead_bin_hz(bin)), 4.0, 18.0));
        planes_[height][bin] = 2 * static_cast<float>(bin) / kBins - 1;
    }
}

void LeadFeatures::find_contrast(const Row& levels, Row& contrasts) const noexcept {
    std::array<float, kBins + 1> sums{};
    std::partial_sum(levels.begin(), levels.end(), sums.begin() + 1);
    for (std::size_t bin = 0; bin < kBins; ++bin) {
        const std::size_t low = bin - std::min(bin, surround_[bin]);
        const std::size_t high = std::min(bin + surround_[bin] + 1, kBins);
        contrasts[bin] = 3 * (levels[bin] - (sums[high] - sums[low]) / static_cast<float>(high - low));
    }
}

const LeadFeatures::Planes& LeadFeatures::hear(std::span<const float> samples) noexcept {
    const std::size_t newest = count_++ % brief_db_.size();
    brief_.measure(samples, brief_db_[newest]);
    long_.measure(samples, long_db_[newest]);
    loudest_db_ = std::max({loudest_db_ - kLoudestBinFall, std::ranges::max(brief_db_[newest]), -kLeadRange});

    Row background{};
    for (const Row& row : brief_db_)
        add_scaled(row, 1 / static_cast<float>(brief_db_.size()), background.data());
    const auto scaled = [this](float db) { return std::max(db - loudest_db_ + kLeadRange, 0.0F) / 20; };
    const std::size_t middle = (newest + kReach + 1) % brief_db_.size();
    Row brief;
    Row lasting;
    for (std::size_t bin = 0; bin < kBins; ++bin) {
        brief[bin] = scaled(brief_db_[middle][bin]);
        lasting[bin] = scaled(long_db_[middle][bin]);
        planes_[level][bin] = brief[bin] - 1.5F;
        planes_[steadiness][bin] = 3 * (lasting[bin] - brief[bin]);
        planes_[foreground][bin] = 2 * (brief[bin] - scaled(background[bin]));
    }
    find_contrast(brief, planes_[contrast]);
    find_contrast(lasting, planes_[long_contrast]);
    return planes_;
}

}  // namespace conchordal
