#include "hearing/consonance/analysis_summary.hpp"

#include <algorithm>
#include <cmath>

namespace conchordal {
namespace {

constexpr double kFaintestBand = 0.1;
/// A pulse must be heard, at one rate, for this share of the time that sounds.
constexpr double kLeastPulseShare = 0.25;
constexpr double kSameRate = 0.06;  // in octaves

Statistics statistics_of(const Distribution& values) {
    return {values.mean(), values.quantile(0.5), values.quantile(0.95)};
}

/// The rate that most weight lies near, and that weight. A median could fall between two tempos.
std::pair<Hz, double> commonest(const Distribution& rates) {
    constexpr int kCandidates = 20;
    std::pair<Hz, double> best{};
    std::vector<double> candidates;
    candidates.reserve(kCandidates);
    for (int i = 0; i < kCandidates; ++i) candidates.push_back(rates.quantile((i + 0.5) / kCandidates));
    for (const double candidate : candidates) {
        const double weight = rates.weight_near(candidate, kSameRate);
        if (weight <= best.second) continue;
        std::vector<double> near = candidates;
        std::erase_if(near, [candidate](double other) { return std::abs(other - candidate) > kSameRate; });
        best = {Hz{std::exp2(near[near.size() / 2])}, weight};
    }
    return best;
}

}  // namespace

BandSummary summary_of(const BandState& band) noexcept {
    return {band.clarity, band.clarity >= kFaintestBand ? std::optional(band.rate) : std::nullopt};
}

SummaryBuilder::Tally::Tally(std::size_t bins)
    : scores(4, Distribution(0, 1, 500)), rates(kBandCount + 1, Distribution(-1.5, 5.5, 350)), field(bins) {}

void SummaryBuilder::Tally::add(const AnalysisFrame& moment) noexcept {
    const Scores heard = moment.scores.value_or(Scores{});
    scores[0].add(heard.roughness);
    scores[1].add(heard.harmonicity);
    scores[2].add(heard.affinity);
    scores[3].add(heard.consonance);
    for (std::size_t i = 0; i < kBandCount; ++i) {
        const BandState& band = moment.rhythms.bands()[i];
        clarity[i] += band.clarity;
        rates[i].add(std::log2(band.rate.value), band.clarity * band.clarity);
    }
    if (const std::optional<Hz> pulse = moment.rhythms.pulse()) rates.back().add(std::log2(pulse->value));
    for (std::size_t bin = 0; bin < field.size(); ++bin) field[bin] += moment.landscape.consonance[bin];
}

void SummaryBuilder::Tally::merge(const Tally& other, double share) noexcept {
    for (std::size_t i = 0; i < scores.size(); ++i) scores[i].merge(other.scores[i], share);
    for (std::size_t i = 0; i < rates.size(); ++i) rates[i].merge(other.rates[i], share);
    for (std::size_t i = 0; i < kBandCount; ++i) clarity[i] += share * other.clarity[i];
    for (std::size_t bin = 0; bin < field.size(); ++bin) field[bin] += share * other.field[bin];
}

void SummaryBuilder::add(const AnalysisFrame& moment) {
    if (!moment.scores) return;
    const Decibels level = to_decibels(moment.rms);
    loudest_ = std::max(loudest_, level);
    const auto lowest_kept = static_cast<int>(std::floor((loudest_ - gate_).value));
    tallies_.erase(tallies_.begin(), tallies_.lower_bound(lowest_kept));
    const auto shelf = static_cast<int>(std::floor(level.value));
    if (shelf >= lowest_kept) tallies_.try_emplace(shelf, bins_).first->second.add(moment);
}

AnalysisSummary SummaryBuilder::summary() const {
    Tally all(bins_);
    // The tally that the gate cuts through counts in part, so that a gain moves nothing abruptly.
    for (const auto& [shelf, tally] : tallies_) {
        all.merge(tally, std::min(shelf + 1 - (loudest_ - gate_).value, 1.0));
    }
    AnalysisSummary result;
    const double moments = all.scores[0].weight();
    if (moments <= 0) return result;

    result.roughness = statistics_of(all.scores[0]);
    result.harmonicity = statistics_of(all.scores[1]);
    result.affinity = statistics_of(all.scores[2]);
    result.consonance = statistics_of(all.scores[3]);
    result.field.reserve(bins_);
    for (const double sum : all.field) result.field.push_back(static_cast<float>(sum / moments));
    for (std::size_t i = 0; i < kBandCount; ++i) {
        result.bands[i] =
            summary_of({.rate = commonest(all.rates[i]).first, .clarity = all.clarity[i] / moments});
    }
    const auto [pulse, weight] = commonest(all.rates.back());
    if (weight >= kLeastPulseShare * moments) result.pulse = pulse;
    return result;
}

}  // namespace conchordal
