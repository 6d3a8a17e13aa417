#include "hearing/beats/bar_counter.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>

namespace conchordal {
namespace {

// Scores are in nats.
struct MeterPrior {
    int beats = 0;
    float cost = 0;  ///< For each beat.
};
constexpr std::array<MeterPrior, 5> kMeterPriors{{{4, 0}, {3, 0.05F}, {2, 0.1F}, {5, 0.2F}, {7, 0.2F}}};
/// For a bar that is cut short, or a change of meter.
constexpr float kRecountCost = 14;
/// Both networks learnt that one beat in four is a downbeat, which the count knows better.
constexpr float kUsualOdds = -1.1F;
/// The beat network hears much the same as the bar network, and is wrong more often.
constexpr float kBeatNetworkWeight = 0.5F;
/// Of its choice between three and four.
constexpr float kMeterWeight = 0.1F;
/// A recording that starts on a beat has most likely been cut at a bar line. The networks cannot
/// judge that beat, with nothing before it.
constexpr float kOpeningOdds = 5;
constexpr std::int64_t kOpeningFrames = 2;

/// The beats to either side that tell how a beat is divided.
constexpr std::size_t kDivisionBeats = 24;
/// In compound time the weaker of a beat's thirds has onsets this much stronger than what lies between them.
constexpr float kClearThirds = 1.3F;

struct BarPlace {
    int number = 0;
    MeterPrior meter;
};
constexpr auto kBarPlaces = [] {
    std::array<BarPlace, 4 + 3 + 2 + 5 + 7> places{};
    std::size_t next = 0;
    for (const MeterPrior& meter : kMeterPriors) {
        for (int number = 1; number <= meter.beats; ++number) places[next++] = {number, meter};
    }
    return places;
}();

/// How well each place in a bar suits one beat.
struct BeatFit {
    float downbeat = 0;
    float in_three = 0;
    float presence = 0;
    bool is_compound = false;

    [[nodiscard]] float at(const BarPlace& place) const noexcept {
        // Simple time in two is counted in four, for nothing in the sound tells them apart.
        if (place.meter.beats == 2 && !is_compound) return -kRecountCost;
        const float meter = (place.meter.beats == 3 ? in_three : 0) - place.meter.cost;
        return presence * ((place.number == 1 ? downbeat : 0) + meter);
    }
};

BeatFit fit_of(const BarCounter::Places& shares, float bar_network_odds, std::int64_t frame) noexcept {
    constexpr float kLeastShare = 0.02F;
    const float presence = 1 - shares[BeatEvidence::kNoBeat];
    const auto odds_of = [presence](float share) {
        return std::log((share + kLeastShare) / (std::max(presence - share, 0.0F) + kLeastShare));
    };
    const float heard =
        bar_network_odds - kUsualOdds + kBeatNetworkWeight * (odds_of(shares[0] + shares[4]) - kUsualOdds);
    const float downbeat = std::abs(frame) <= kOpeningFrames ? kOpeningOdds : heard;
    return {downbeat, kMeterWeight * odds_of(shares[4] + shares[5] + shares[6]), presence};
}

}  // namespace

BarCounter::BarCounter() : rows_(BeatLattice::kMostBeats), counts_(BeatLattice::kMostBeats) {}

// Swing and shuffle sound only the second of the thirds, and stay in simple time.
void BarCounter::find_compound_beats(std::span<const Step> beats, const BarFeatures& features) noexcept {
    using Sixths = std::array<float, 5>;
    std::array<Sixths, BeatLattice::kMostBeats + 1> totals;
    totals[0] = {};
    for (std::size_t beat = 0; beat < beats.size(); ++beat) {
        for (std::size_t i = 0; i < 5; ++i)
            totals[beat + 1][i] =
                totals[beat][i] + features.onsets_at(beats[beat], static_cast<double>(i + 1) / 6);
    }
    for (std::size_t beat = 0; beat < beats.size(); ++beat) {
        const Sixths& first = totals[beat - std::min(beat, kDivisionBeats)];
        const Sixths& last = totals[std::min(beat + kDivisionBeats, beats.size())];
        const auto sum = [&](std::size_t sixths) { return last[sixths - 1] - first[sixths - 1]; };
        counts_[beat].is_compound =
            std::min(sum(2), sum(4)) > kClearThirds * std::max(sum(3), (sum(1) + sum(5)) / 2);
    }
}

void BarCounter::count(std::span<const Step> beats, std::span<const Places> places,
                       const BarFeatures& features) noexcept {
    std::array<float, BeatLattice::kMostBeats> odds;
    odds.fill(kUsualOdds);
    network_.judge(std::span(rows_).first(features.describe(beats, rows_)), odds);
    find_compound_beats(beats, features);

    std::array<float, kBarPlaces.size()> scores{};
    std::array<std::array<std::uint8_t, kBarPlaces.size()>, BeatLattice::kMostBeats> came_from;
    const auto best_place = [&scores] {
        return static_cast<std::size_t>(std::max_element(scores.begin(), scores.end()) - scores.begin());
    };
    for (std::size_t beat = 0; beat < beats.size(); ++beat) {
        BeatFit fit = fit_of(places[beat], odds[beat], beats[beat].frame);
        fit.is_compound = counts_[beat].is_compound;
        const std::size_t best = best_place();
        const auto before = scores;
        for (std::size_t i = 0; i < kBarPlaces.size(); ++i) {
            const BarPlace& place = kBarPlaces[i];
            const std::size_t last =
                i - 1 + (place.number == 1 ? static_cast<std::size_t>(place.meter.beats) : 0);
            const bool counts_on = before[last] >= before[best] - kRecountCost;
            came_from[beat][i] = static_cast<std::uint8_t>(counts_on ? last : best);
            scores[i] = (counts_on ? before[last] : before[best] - kRecountCost) + fit.at(place);
        }
    }
    std::size_t place = best_place();
    for (std::size_t beat = beats.size(); beat-- > 0; place = came_from[beat][place]) {
        counts_[beat].number = kBarPlaces[place].number;
        counts_[beat].meter = kBarPlaces[place].meter.beats;
        counts_[beat].is_compound = counts_[beat].is_compound && counts_[beat].meter <= 4;
    }
}

}  // namespace conchordal
