#include "hearing/beats/beat_lattice.hpp"

#include <algorithm>
#include <cmath>

namespace conchordal {
namespace {

constexpr std::size_t kFirstPeriod = BeatEvidence::kShortestPeriod;
constexpr std::size_t kFinePhases = 4 * BeatEvidence::kPhases;

// Scores are in nats. Neighbouring frames repeat much of each other's evidence, so costs are high.
constexpr double kDriftCost = 250;  // for a change of period by a factor of e
constexpr double kFreeDrift = 0.6;  // in frames: most periods lie between two whole numbers
constexpr float kJumpCost = 160;    // the most that any change costs
constexpr float kTempoWeight = 0.15F;
/// The share of each distribution that is spread evenly, so that no frame can rule a path out.
constexpr float kDoubt = 0.05F;

template <std::size_t N>
std::array<float, N> log_likelihoods(const std::array<float, N>& shares) noexcept {
    std::array<float, N> logs;
    for (std::size_t i = 0; i < N; ++i) logs[i] = std::log((1 - kDoubt) * shares[i] * N + kDoubt);
    return logs;
}

}  // namespace

BeatLattice::BeatLattice() : change_costs_(kPeriods), arrivals_(kHistory) {
    const double range = std::log(static_cast<double>(BeatEvidence::kLongestPeriod) / kFirstPeriod);
    for (std::size_t i = 0; i < kPeriods; ++i) {
        const std::size_t period = kFirstPeriod + i;
        for (std::size_t since = 0; since < period; ++since) {
            phases_.push_back(
                static_cast<std::uint8_t>((since * kFinePhases + period / 2) / period % kFinePhases));
        }
        const auto length = static_cast<double>(period);
        tempo_classes_[i] = static_cast<float>(std::min(std::log(length / kFirstPeriod) / range, 0.9999) *
                                               (BeatEvidence::kTempi - 1));
        for (std::size_t next = 0; next < kPeriods; ++next) {
            const auto other = static_cast<double>(kFirstPeriod + next);
            const double drift =
                std::max(0.0, std::abs(other - length) - kFreeDrift) / std::sqrt(other * length);
            change_costs_[i][next] = std::min(kJumpCost, static_cast<float>(kDriftCost * drift));
        }
    }
    scores_.resize(phases_.size());
}

void BeatLattice::add(const BeatEvidence& evidence) noexcept {
    const auto coarse = log_likelihoods(evidence.phase);
    std::array<float, kFinePhases> of_phase;
    for (std::size_t i = 0; i < kFinePhases; ++i) {
        const float before = coarse[i / 4];
        of_phase[i] = before + (coarse[(i / 4 + 1) % coarse.size()] - before) * static_cast<float>(i % 4) / 4;
    }
    const auto of_tempo = log_likelihoods(evidence.period);

    ByPeriod& arrivals = arrivals_[static_cast<std::size_t>(frames_++ % kHistory)];
    for (std::size_t i = 0, end = 0; i < kPeriods; ++i) {
        end += kFirstPeriod + i;
        arrivals[i] = scores_[end - 1];
    }
    const float best = *std::max_element(arrivals.begin(), arrivals.end());
    ByPeriod departures;
    departures.fill(best - kJumpCost);
    for (std::size_t i = 0; i < kPeriods; ++i) {
        const float arrival = arrivals[i];
        if (arrival <= best - kJumpCost) continue;
        for (std::size_t next = 0; next < kPeriods; ++next) {
            const float score = arrival - change_costs_[i][next];
            departures[next] = score > departures[next] ? score : departures[next];
        }
    }

    float* scores = scores_.data();
    const std::uint8_t* phases = phases_.data();
    for (std::size_t i = 0; i < kPeriods; ++i) {
        const auto low = static_cast<std::size_t>(tempo_classes_[i]);
        const float share = tempo_classes_[i] - static_cast<float>(low);
        // Taking off the best score keeps all of them small.
        const float common =
            kTempoWeight * (of_tempo[low] + share * (of_tempo[low + 1] - of_tempo[low])) - best;
        const std::size_t period = kFirstPeriod + i;
        for (std::size_t since = period - 1; since > 0; --since) {
            scores[since] = scores[since - 1] + common + of_phase[phases[since]];
        }
        scores[0] = departures[i] + common + of_phase[0];
        scores += period;
        phases += period;
    }
}

std::span<const BeatLattice::Step> BeatLattice::trace(std::array<Step, kMostBeats>& storage) const noexcept {
    if (frames_ == 0) return {};
    auto since = static_cast<std::size_t>(std::max_element(scores_.begin(), scores_.end()) - scores_.begin());
    std::size_t index = 0;
    for (; since >= kFirstPeriod + index; ++index) since -= kFirstPeriod + index;

    std::size_t first = storage.size();
    std::int64_t frame = frames_ - 1 - static_cast<std::int64_t>(since);
    while (true) {
        storage[--first] = {frame, static_cast<std::int64_t>(kFirstPeriod + index)};
        if (first == 0 || frame < std::max<std::int64_t>(0, frames_ - kHistory)) break;
        ByPeriod scores = arrivals_[static_cast<std::size_t>(frame % kHistory)];
        for (std::size_t i = 0; i < kPeriods; ++i) scores[i] -= change_costs_[index][i];
        index = static_cast<std::size_t>(std::max_element(scores.begin(), scores.end()) - scores.begin());
        frame -= static_cast<std::int64_t>(kFirstPeriod + index);
    }
    return std::span<const Step>(storage).subspan(first);
}

}  // namespace conchordal
