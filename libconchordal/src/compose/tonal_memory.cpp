#include "compose/tonal_memory.hpp"

namespace conchordal::growth {
namespace {

constexpr Seconds kForgetting{120};
/// The trace starts as if this much had been heard of nothing, so that one chord is not yet a key.
constexpr Seconds kBlankPast{4};
constexpr Cents kBlur{25};
constexpr double kHalfFamiliar = 0.025;
constexpr double kLeastPeak = 0.03;
constexpr float kHighestNoteHz = 1400;
constexpr int kHighestOvertone = 8;
constexpr float kOvertoneTolerance = 0.012F;

/// The share of a partial's amplitude that no lower partial explains as its overtone.
double own_share(std::span<const Partial> lower, const Partial& partial) {
    float explained = 0;
    for (const Partial& below : lower) {
        const float ratio = partial.hz / below.hz;
        const float harmonic = std::round(ratio);
        if (harmonic < 2 || harmonic > kHighestOvertone) continue;
        if (std::abs(ratio / harmonic - 1) < kOvertoneTolerance) explained += below.amplitude / harmonic;
    }
    return std::max(0.0F, 1 - explained / partial.amplitude);
}

}  // namespace

void TonalMemory::start(const PitchCircle& circle) noexcept {
    circle_ = circle;
    trace_.fill(0);
    total_ = kBlankPast.value;
}

void TonalMemory::hear(std::span<const Partial> partials, Seconds time) noexcept {
    if (partials.empty()) return;
    const double kept = retention(time, kForgetting);
    for (double& amount : trace_) amount *= kept;
    total_ *= kept;
    float strongest = 0;
    for (const Partial& partial : partials) strongest = std::max(strongest, partial.amplitude);
    for (std::size_t i = 0; i < partials.size() && partials[i].hz < kHighestNoteHz; ++i) {
        if (partials[i].amplitude < 0.1F * strongest) continue;
        const double amount = 2 * time.value * partials[i].weight * own_share(partials.first(i), partials[i]);
        const double turn = circle_.above(circle_.home(), pitch_of(Hz{partials[i].hz})) / circle_.period();
        trace_[static_cast<std::size_t>(std::lround(turn * kBins)) % kBins] += amount;
        total_ += amount;
    }
}

double TonalMemory::share(Pitch tone) const noexcept {
    const double centre = circle_.above(circle_.home(), tone) / circle_.period() * kBins + kBins;
    const double blur = kBlur / circle_.period() * kBins;
    double sum = 0;
    for (auto bin = static_cast<std::size_t>(centre - 2.5 * blur);
         static_cast<double>(bin) < centre + 2.5 * blur; ++bin) {
        const double z = (static_cast<double>(bin) - centre) / blur;
        sum += trace_[bin % kBins] * std::exp(-z * z / 2);
    }
    return total_ > 0 ? sum / total_ : 0;
}

double TonalMemory::familiarity(Pitch tone) const noexcept {
    const double heard = share(tone);
    return heard / (heard + kHalfFamiliar);
}

FixedVector<Pitch, 24> TonalMemory::peaks() const noexcept {
    FixedVector<Pitch, 24> found;
    for (std::size_t bin = 0; bin < kBins; ++bin) {
        bool highest = trace_[bin] > 0;
        for (std::size_t away = 1; away <= 8 && highest; ++away) {
            highest = trace_[bin] > trace_[(bin + away) % kBins] &&
                      trace_[bin] >= trace_[(bin + kBins - away) % kBins];
        }
        const Pitch tone = circle_.home() + circle_.period() * (static_cast<double>(bin) / kBins);
        if (highest && share(tone) > kLeastPeak) found.push_back(tone);
    }
    return found;
}

}  // namespace conchordal::growth
