#include "hearing/pitch/cues.hpp"

#include <algorithm>

namespace conchordal {
namespace {

constexpr std::size_t kLastCounted = 13;
constexpr std::size_t kLastTimed = 8;
constexpr std::size_t kLastCompared = 5;
constexpr float kFullMistuning = 0.006F;  // 10 cents
constexpr float kFullChange = 20;         // decibels in a moment
constexpr float kFullTexture = 3;         // voices

float unit(float x) noexcept {
    return std::min(std::max(x, 0.0F), 1.0F);
}

float square(float x) noexcept {
    return x * x;
}

/// The strength of each harmonic, and how it compares with what lower notes expect there.
struct Harmonics {
    HarmonicSeries::Each<float> all{};
    HarmonicSeries::Each<float> own{};
    HarmonicSeries::Each<float> excess{};
    float own_strongest = 0;
    float mistuning = 0;
    // Means in which the low, strong and own harmonics count most.
    float rise = 0;
    float steadiness = 0;
};

Harmonics compare(const HarmonicSeries& series, const CueContext& context) noexcept {
    Harmonics h;
    float total = 1e-9F;
    for (std::size_t k = 1; k <= std::min(series.count, kLastCounted); ++k) {
        const HeardPartial& partial = context.heard.partials()[series.partial[k]];
        const Claim& claim = context.claims[series.partial[k]];
        const float strength = h.all[k] = series.match[k] * partial.strength();
        const float shared = strength * claim.share;
        h.own[k] = strength - shared;
        if (k > kLastTimed) continue;

        h.own_strongest = std::max(h.own_strongest, h.own[k]);
        const float weight =
            square(strength) * (1.1F - claim.share) / static_cast<float>(static_cast<int>(k));
        h.rise += weight * std::min(std::max(partial.rise, -kFullChange), 1.5F * kFullChange);
        h.steadiness += weight * partial.steadiness;
        total += weight;
        if (k > kLastCompared) continue;

        h.excess[k] = shared * (partial.amplitude - claim.amplitude) / (partial.amplitude + claim.amplitude);
        h.mistuning += shared * unit(std::abs(partial.hz - claim.hz) / (kFullMistuning * partial.hz));
    }
    h.rise /= total;
    h.steadiness /= total;
    return h;
}

}  // namespace

Cues measure_cues(const HarmonicSeries& series, const CueContext& context) noexcept {
    const Harmonics h = compare(series, context);
    const HarmonicSeries::Each<float>& own = h.own;
    const bool present = series.match[1] > 0;
    const HeardPartial& first = context.heard.partials()[series.partial[1]];
    const Claim claim = present ? context.claims[series.partial[1]] : Claim{};

    const float clean = series.match[1] * first.clarity * (1 - claim.share);
    const float masked = (1 - clean) * (1 - claim.share) * context.heard.loudness_at(series.hz);
    const float faint = 1 - unit(h.all[1] / 0.6F);
    const float height = static_cast<float>(context.key - 60) / 24;
    const float lowest = 1 - unit(context.notes_below);
    const float voices = unit(context.voices / kFullTexture);
    return {.prior = 1,
            .fundamental = present ? first.loudness : 0,
            .own_fundamental = square(own[1]),
            .own_second = own[2],
            .own_third = own[3],
            .own_fifth_and_seventh = own[5] + own[7],
            .own_high_odd = own[9] + own[11] + own[13],
            .own_strongest = h.own_strongest,
            .clean_fundamental = clean * h.own_strongest,
            .pure_tone = clean * square(first.steadiness) * unit(4 * first.loudness - 1.6F) *
                         (1 - unit(2 * std::max(own[2], own[3]))),
            .masked = masked,
            .masked_series = masked * std::min({own[2], own[3], std::max(own[4], own[5])}),
            .unbroken_series = faint * unit(4 * std::min({own[2], own[3], own[4], own[5], own[6], own[7]})),
            .high_primes = faint * std::min({own[5], own[7], std::max(own[11], own[13])}),
            .shared_fundamental = square(h.all[1]) * claim.share,
            .excess_fundamental = h.excess[1],
            .excess_second = h.excess[2],
            .excess_upper = h.excess[3] + h.excess[4] + h.excess[5],
            .mistuned = h.mistuning,
            .octave = claim.harmonic == 2 ? claim.share : 0,
            .shared_in_solo = claim.share * square(1 - voices),
            .treble = square(std::max(height, 0.0F)) * (1 - square(own[1])),
            .own_by_height = own[1] * height,
            .shared_by_height = claim.share * height,
            .held = context.held,
            .swelling = unit(h.rise / kFullChange),
            .dying = unit(-h.rise / kFullChange),
            .steady = h.steadiness * h.own_strongest,
            .lowest = lowest,
            .steady_lowest = lowest * h.steadiness * own[1],
            .voices = voices};
}

}  // namespace conchordal
