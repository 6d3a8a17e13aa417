#include "hearing/pitch/fundamentals.hpp"

#include <algorithm>

namespace conchordal {
namespace {

constexpr Seconds kHeldMemory{0.08};
constexpr Seconds kVoicesMemory{0.7};
/// A note claims its harmonics more firmly than its odds in one frame say, the more so if it is held.
constexpr float kClaimFirmness = 1.5F;
constexpr float kHeldFirmness = 3;
/// A partial that stands 30 dB over its neighbours is no harmonic of theirs.
constexpr float kMostExcess = 32;
constexpr float kNegligible = 0.05F;

float logistic(float x) noexcept {
    return 1 / (1 + std::exp(-x));
}

int key_of(float hz, Cents tuning) noexcept {
    return static_cast<int>(69.5 + 12 * std::log2(hz / 440) - tuning.value / 100);
}

/// Sets the note's level, its rise and whether it has a series, from its first harmonics.
void describe(SoundingNote& note, const HarmonicSeries& series,
              std::span<const HeardPartial> partials) noexcept {
    constexpr std::size_t kFirst = 6;
    constexpr float kAudible = 0.1F;
    constexpr float kLeading = 0.4F;  // of the strongest
    std::array<float, kFirst + 1> strengths{};
    float power = 1e-16F;
    for (std::size_t k = 1; k <= kFirst; ++k) {
        const HeardPartial& partial = partials[series.partial[k]];
        strengths[k] = series.match[k] * partial.strength();
        power += series.match[k] * partial.amplitude * partial.amplitude;
    }
    note.db = 10 * std::log10(power);
    note.has_series =
        std::count_if(&strengths[2], &strengths[kFirst], [](float s) { return s > kAudible; }) >= 2;

    // The median, since another note that starts on some of the harmonics must not count.
    const float least = kLeading * *std::max_element(strengths.begin(), strengths.end());
    std::array<float, kFirst> rises{};
    std::size_t count = 0;
    for (std::size_t k = 1; k <= kFirst; ++k) {
        if (strengths[k] <= least) continue;
        std::size_t place = count++;
        rises[place] = partials[series.partial[k]].rise;
        for (; place > 0 && rises[place] < rises[place - 1]; --place)
            std::swap(rises[place], rises[place - 1]);
    }
    note.rise = count > 0 ? rises[(count - 1) / 2] : 0;
}

}  // namespace

FundamentalFinder::FundamentalFinder(const Cues& weights, std::size_t most_partials, Seconds hop)
    : weights_(weights),
      held_retention_(static_cast<float>(retention(hop, kHeldMemory))),
      voices_retention_(static_cast<float>(retention(hop, kVoicesMemory))),
      search_(most_partials),
      claims_(most_partials) {
    found_.reserve(kMidiKeys);
}

std::span<const Fundamental> FundamentalFinder::find(const HeardPartials& heard, Cents tuning) noexcept {
    std::fill_n(claims_.begin(), heard.partials().size(), Claim{});
    found_.clear();
    likelihood_.fill(0);
    notes_below_ = voices_now_ = 0;
    if (!heard.partials().empty()) sweep(heard, tuning);

    for (std::size_t key = 0; key < kMidiKeys; ++key) {
        held_[key] = likelihood_[key] + held_retention_ * (held_[key] - likelihood_[key]);
    }
    voices_ = voices_now_ + voices_retention_ * (voices_ - voices_now_);
    return found_;
}

/// Most partials are, and need not be weighed.
bool FundamentalFinder::is_mere_overtone(const HeardPartial& partial, const Claim& claim,
                                         int key) const noexcept {
    return claim.share > 0.8F && partial.loudness < 0.7F && partial.amplitude < 2 * claim.amplitude &&
           held_[static_cast<std::size_t>(key)] < kNegligible;
}

void FundamentalFinder::sweep(const HeardPartials& heard, Cents tuning) noexcept {
    const std::span<const HeardPartial> partials = heard.partials();
    Fundamental best;  // of the proposals for one key; key 0 is none
    HarmonicSeries best_series;
    for (const SeriesSearch::Proposal& proposal : search_.propose(partials)) {
        const auto index = static_cast<std::size_t>(proposal.partial);
        if (proposal.partial >= 0 &&
            is_mere_overtone(partials[index], claims_[index], key_of(proposal.hz, tuning)))
            continue;
        const HarmonicSeries series = search_.gather(proposal.hz, claims_);
        const int key = key_of(series.hz, tuning);
        if (key < std::max(best.note.midi, 1) || key >= static_cast<int>(kMidiKeys)) continue;
        if (key > best.note.midi && best.note.midi > 0) accept(best, best_series, partials);

        const Cues cues = measure_cues(
            series, {heard, claims_, key, held_[static_cast<std::size_t>(key)], notes_below_, voices_});
        const float odds = log_odds(cues, weights_);
        if (key == best.note.midi && odds <= best.log_odds) continue;
        best = {{.midi = key, .hz = Hz{series.hz}}, cues, odds};
        best_series = series;
    }
    if (best.note.midi > 0) accept(best, best_series, partials);
}

void FundamentalFinder::accept(Fundamental fundamental, const HarmonicSeries& series,
                               std::span<const HeardPartial> partials) noexcept {
    const auto key = static_cast<std::size_t>(fundamental.note.midi);
    describe(fundamental.note, series, partials);
    found_.push_back(fundamental);
    likelihood_[key] = logistic(fundamental.log_odds);

    const float share = logistic(kClaimFirmness * fundamental.log_odds + kHeldFirmness * held_[key]);
    if (share < kNegligible) return;
    notes_below_ += share;
    voices_now_ += likelihood_[key] * (1 - (series.match[1] > 0 ? claims_[series.partial[1]].share : 0));
    claim_harmonics(series, share, partials);
}

void FundamentalFinder::claim_harmonics(const HarmonicSeries& series, float share,
                                        std::span<const HeardPartial> partials) noexcept {
    const auto amplitude = [&](std::size_t k) {
        return series.match[k] > 0 ? partials[series.partial[k]].amplitude : 0;
    };
    for (std::size_t k = 1; k <= series.count; ++k) {
        if (series.match[k] <= 0) continue;
        // Spectra are smooth, or like the clarinet's smooth over the odd harmonics.
        float expected = k == 1 ? amplitude(1) : (amplitude(k - 1) + amplitude(k + 1)) / 2;
        if (k % 2 == 1 && k > 1) expected = std::max(expected, (amplitude(k - 2) + amplitude(k + 2)) / 2);

        Claim& claim = claims_[series.partial[k]];
        const float part =
            share * std::min({2 * series.match[k], kMostExcess * expected / amplitude(k), 1.0F});
        if (part > 0.8F * claim.share) {
            claim.harmonic = k;
            claim.hz = static_cast<float>(k) * series.hz;
        }
        claim.share += part * (1 - claim.share);
        claim.amplitude += part * expected;
    }
}

}  // namespace conchordal
