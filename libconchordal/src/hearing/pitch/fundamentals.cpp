#include "hearing/pitch/fundamentals.hpp"

#include <algorithm>
#include <bit>

namespace conchordal {
namespace {

constexpr float kLowestNote = 25;     // Hz
constexpr float kHighestNote = 4400;  // Hz

/// The top bits of a float rise with its logarithm: 64 cells an octave, from 16 Hz to 32 kHz.
constexpr std::size_t kCells = 11 * 64;
std::size_t cell_of(float hz) noexcept {
    const auto bits = [](float x) { return std::bit_cast<std::uint32_t>(x) >> 17; };
    return bits(std::clamp(hz, 16.0F, 32000.0F)) - bits(16.0F);
}

float logistic(float x) noexcept {
    return 1 / (1 + std::exp(-x));
}

float unit(float x) noexcept {
    return std::clamp(x, 0.0F, 1.0F);
}

}  // namespace

const Cues& fitted_cue_weights() noexcept {
    static constexpr Cues kWeights{
#include "hearing/pitch/cue_weights.inc"
    };
    return kWeights;
}

FundamentalFinder::FundamentalFinder(const Cues& weights, std::size_t most_partials, Seconds hop)
    : weights_(weights),
      held_retention_(static_cast<float>(retention(hop, Seconds{0.08F}))),
      voices_retention_(static_cast<float>(retention(hop, Seconds{0.7F}))),
      claims_(most_partials),
      first_above_(kCells) {
    proposals_.reserve(3 * most_partials);
    found_.reserve(3 * most_partials);
}

void FundamentalFinder::index_partials() noexcept {
    auto from = first_above_.begin();
    for (std::size_t i = 0; i < partials_.size(); ++i) {
        const auto to = first_above_.begin() + static_cast<std::ptrdiff_t>(cell_of(partials_[i].hz) + 1);
        std::fill(from, to, static_cast<std::uint16_t>(i));
        from = to;
        claims_[i] = {};
    }
    std::fill(from, first_above_.end(), static_cast<std::uint16_t>(partials_.size() - 1));
}

int FundamentalFinder::nearest_partial(float hz) const noexcept {
    const std::size_t above = first_above_[cell_of(hz)];
    const std::size_t below = above > 0 ? above - 1 : 0;
    return static_cast<int>(hz - partials_[below].hz < std::abs(partials_[above].hz - hz) ? below : above);
}

void FundamentalFinder::propose() noexcept {
    proposals_.clear();
    const auto is_heard = [this](float hz) {
        const HeardPartial& partial = partials_[static_cast<std::size_t>(nearest_partial(hz))];
        return std::abs(partial.hz - hz) < 0.012F * hz;
    };
    for (const HeardPartial& partial : partials_) {
        if (partial.strength() < 0.12F) continue;
        if (partial.hz > kLowestNote && partial.hz < kHighestNote) proposals_.push_back(partial.hz);
        const float half = partial.hz / 2;
        const float third = partial.hz / 3;
        if (half > kLowestNote && half < 300 && !is_heard(half) && (is_heard(3 * half) || is_heard(5 * half)))
            proposals_.push_back(half);
        if (third > kLowestNote && third < 300 && !is_heard(third) && !is_heard(2 * third) &&
            (is_heard(4 * third) || is_heard(5 * third))) {
            proposals_.push_back(third);
        }
    }
    std::sort(proposals_.begin(), proposals_.end());
}

FundamentalFinder::Series FundamentalFinder::gather(float hz) const noexcept {
    Series series;
    float sum = 0;
    float total = 0;
    float spacing = hz;
    for (std::size_t number = 1; number <= kHarmonics; ++number) {
        const auto k = static_cast<float>(number);
        const int index = nearest_partial(k * spacing);
        const HeardPartial& partial = partials_[static_cast<std::size_t>(index)];
        const float tolerance =
            0.014F * partial.hz + 0.25F * partial.resolution * (total > 0 && number < 4 ? k : 1);
        const float miss = (partial.hz - k * spacing) / tolerance;
        const float match = std::max(0.0F, 1 - miss * miss);
        series.partial[number] = index;
        series.match[number] = match;
        const float weight = match * partial.strength() * partial.strength() * std::min(k, 4.0F);
        if (weight <= 0) continue;
        sum += weight * partial.hz / k;
        total += weight;
        spacing = sum / total;
        if (number <= 5) series.hz = spacing;
    }
    if (series.hz == 0) series.hz = hz;
    return series;
}

Fundamental FundamentalFinder::weigh(const Series& series, int key) const noexcept {
    std::array<float, kHarmonics + 1> all{};
    std::array<float, kHarmonics + 1> own{};
    std::array<float, kHarmonics + 1> excess{};
    float power = 0, own_power = 0, rise = 0, fall = 0, total = 1e-9F, steady = 0, loudest = 0, apart = 0,
          clear = 0, own_loudest = 0;
    for (std::size_t k = 1; k <= kHarmonics; ++k) {
        if (series.match[k] <= 0) continue;
        const auto index = static_cast<std::size_t>(series.partial[k]);
        const HeardPartial& partial = partials_[index];
        const Claim& claim = claims_[index];
        all[k] = series.match[k] * partial.strength();
        own[k] = all[k] * (1 - claim.share);
        if (k > 8) continue;
        excess[k] = all[k] * claim.share * (partial.amplitude - claim.amplitude) /
                    (partial.amplitude + claim.amplitude);
        if (claim.share > 0 && k <= 4)
            apart += all[k] * claim.share * unit(std::abs(partial.hz - claim.hz) / (0.006F * partial.hz));
        power += series.match[k] * partial.amplitude * partial.amplitude;
        own_power += series.match[k] * partial.amplitude * partial.amplitude * (1 - claim.share);
        const float weight = all[k] * all[k] * (1.1F - claim.share) / static_cast<float>(k);
        rise += weight * std::clamp(partial.rise, -20.0F, 30.0F);
        fall += weight * std::clamp(partial.fall, -20.0F, 30.0F);
        steady += weight * partial.steadiness;
        clear += weight * partial.clarity;
        total += weight;
        loudest = std::max(loudest, all[k]);
        own_loudest = std::max(own_loudest, own[k]);
    }
    rise /= total;
    fall /= total;
    steady /= total;
    clear /= total;
    const bool present = series.match[1] > 0;
    const HeardPartial& first = partials_[static_cast<std::size_t>(series.partial[1])];
    const Claim claim = present ? claims_[static_cast<std::size_t>(series.partial[1])] : Claim{};
    const float shared = claim.share;
    const float free = 1 - shared;
    const float height = (static_cast<float>(key) - 60) / 24;
    const float lowest = 1 - unit(below_);
    const float weak = 1 - unit(all[1] / 0.6F);
    const float voices = std::min(voices_, 3.0F) / 3;
    const auto sq = [](float x) { return x * x; };
    const auto at = [&](int k) { return likely_[static_cast<std::size_t>(std::max(k, 0))]; };
    std::array<float, 3> primes{own[5], own[7], std::max(own[11], own[13])};

    Fundamental result;
    result.cues = {
        1,                                                                      // 0
        own[1],                                                                 // 1
        all[1] * shared,                                                        // 2
        own[2],                                                                 // 3
        own[3],                                                                 // 4
        own[4] + own[6] + own[8],                                               // 5
        own[5] + own[7],                                                        // 6
        own[9] + own[11] + own[13],                                             // 7
        all[2] - own[2],                                                        // 8
        all[3] - own[3],                                                        // 9
        all[4] + all[5] + all[6] + all[7] - own[4] - own[5] - own[6] - own[7],  // 10
        excess[1],                                                              // 11
        excess[2],                                                              // 12
        excess[3] + excess[4] + excess[5],                                      // 13
        shared,                                                                 // 14
        shared * voices,                                                        // 15
        shared * (claim.number == 2 ? 1.0F : 0.0F),                             // 16
        shared * height,                                                        // 17
        height,                                                                 // 18
        sq(std::max(height, 0.0F)),                                             // 19
        sq(std::min(height, 0.0F)),                                             // 20
        lowest,                                                                 // 21
        std::min(below_, 5.0F) / 4,                                             // 22
        unit(rise / 20),                                                        // 23
        unit(fall / 20),                                                        // 24
        unit(-rise / 20),                                                       // 25
        unit(-fall / 20),                                                       // 26
        steady,                                                                 // 27
        clear,                                                                  // 28
        loudest,                                                                // 29
        weak,                                                                   // 30
        weak * std::min({all[2], all[3], all[4], all[5]}),                      // 31
        weak * std::min({primes[0], primes[1], primes[2]}),                     // 32
        weak * voices,                                                          // 33
        apart,                                                                  // 34
        voices,                                                                 // 35
        sq(own[1]),                                                             // 36
        std::min(all[1], all[2]),                                               // 37
        std::min({all[1], all[2], all[3]}),                                     // 38
        present ? first.steadiness * free : 0,                                  // 39
        present ? first.loudness : 0,                                           // 40
        std::max(at(key - 1), at(key - 2)),                                     // 41
        shared * unit((static_cast<float>(key) - highest_) / 6),                // 42
        shared * std::min(below_, 4.0F) / 4,                                    // 43
        weak * (1 - lowest),                                                    // 44
        weak * height,                                                          // 45
        own_loudest,                                                            // 46
        shared * unit((claim.number - 2) / 6),                                  // 47
        present ? unit(first.fall / 15) : 0,                                    // 48
        present ? unit(first.rise / 15) : 0,                                    // 49
        unit(fall / 6) * unit(-rise / 6),                                       // 50
        own[1] * height,                                                        // 51
        own[1] * voices,                                                        // 52
        unit((loudest - all[1]) * 2),                                           // 53
        std::min(own[3], std::max(own[5], own[7])),                             // 54
        shared * voices * excess[1],                                            // 55
        sq(all[1]) * shared,                                                    // 56
        lowest * steady * own[1],                                               // 57
        present ? 0.0F : 1.0F,                                                  // 58
        shared * steady,                                                        // 59
    };
    for (std::size_t i = 0; i < kCues; ++i) result.log_odds += weights_[i] * result.cues[i];
    int harmonics = 0;
    for (std::size_t k = 2; k <= 5; ++k) harmonics += all[k] > 0.1F ? 1 : 0;
    result.note = {key, Hz{series.hz}, 10 * std::log10(power + 1e-16F), harmonics >= 2};
    result.rise = rise;
    (void)own_power;
    return result;
}

void FundamentalFinder::accept(const Fundamental& fundamental, const Series& series) noexcept {
    found_.push_back(fundamental);
    const auto key = static_cast<std::size_t>(fundamental.note.midi);
    likely_[key] = logistic(fundamental.log_odds);
    const float share = logistic(1.5F * fundamental.log_odds + 3.0F * held_[key] + 0.0F);
    if (share < 0.05F) return;
    below_ += share;
    const float independent = likely_[key] * (1 - fundamental.cues[14]);
    voices_now_ += independent;
    if (independent > 0.5F) highest_now_ = static_cast<float>(key);
    const auto amplitude = [&](std::size_t k) {
        return series.match[k] > 0 ? partials_[static_cast<std::size_t>(series.partial[k])].amplitude : 0;
    };
    for (std::size_t k = 1; k <= kHarmonics; ++k) {
        if (series.match[k] <= 0) continue;
        Claim& claim = claims_[static_cast<std::size_t>(series.partial[k])];
        float expected = k == 1 ? amplitude(1) : (amplitude(k - 1) + amplitude(k + 1)) / 2;
        if (k % 2 == 1 && k > 1) expected = std::max(expected, (amplitude(k - 2) + amplitude(k + 2)) / 2);
        const float part = share * unit(2.0F * series.match[k]);
        if (part > claim.share * 0.8F) {
            claim.number = static_cast<float>(k);
            claim.hz = static_cast<float>(k) * series.hz;
        }
        claim.share += part * (1 - claim.share);
        claim.amplitude += part * expected;
    }
}

std::span<const Fundamental> FundamentalFinder::find(std::span<const HeardPartial> partials,
                                                     Cents tuning) noexcept {
    partials_ = partials;
    found_.clear();
    likely_.fill(0);
    below_ = voices_now_ = highest_now_ = 0;
    if (!partials.empty()) {
        index_partials();
        propose();
        Fundamental best;
        Series best_series;
        for (const float hz : proposals_) {
            const Series series = gather(hz);
            const auto key =
                static_cast<int>(std::lround(69 + 12 * std::log2(series.hz / 440) - tuning.value / 100));
            if (key < best.note.midi) continue;
            if (key > best.note.midi && best.note.midi > 0) accept(best, best_series);
            const Fundamental next = weigh(series, key);
            if (key == best.note.midi && next.log_odds <= best.log_odds) continue;
            best = next;
            best_series = series;
        }
        if (best.note.midi > 0) accept(best, best_series);
    }
    for (std::size_t key = 0; key < kMidiKeys; ++key)
        held_[key] = likely_[key] + held_retention_ * (held_[key] - likely_[key]);
    voices_ = voices_now_ + voices_retention_ * (voices_ - voices_now_);
    highest_ = highest_now_;
    return found_;
}

}  // namespace conchordal
