#include "hearing/harmony/key_estimator.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <numeric>

namespace conchordal {
namespace {

constexpr std::size_t kMostKeyBlocks = 1024;
constexpr Seconds kRecentKeySpan{30};
/// In the units of `key_fits`: a step of a whole tone gains that much in about eight seconds.
constexpr double kKeyChangePrice = 1.3;
/// The log odds by which a stretch must prefer a key of its own to that of the whole.
constexpr double kOwnKeyMargin = 0.7;
/// The log odds are too timid by this factor once there is that much music, as real records bear out.
constexpr double kLongPassageSharpness = 1.7;
constexpr Seconds kLongPassage{10};
constexpr double kSurelyMusic = 0.8;  // a tonality

std::size_t best_key(const KeyScores& scores) noexcept {
    return static_cast<std::size_t>(std::ranges::max_element(scores) - scores.begin());
}

Key numbered_key(std::size_t number) noexcept {
    return {kMiddleC + kSemitone * static_cast<double>(number % 12), number < 12 ? Mode::major : Mode::minor};
}

PitchClassTally total_of(std::span<const PitchClassTally> blocks) noexcept {
    PitchClassTally total;
    for (const PitchClassTally& block : blocks) total += block;
    return total;
}

/// Whether none of the stretches that begin at `starts` clearly prefers another key to that of the whole.
bool is_in_one_key(std::span<const PitchClassTally> blocks, std::span<const std::size_t> starts) noexcept {
    const std::size_t whole = best_key(key_scores(total_of(blocks)).value_or(KeyScores{}));
    for (std::size_t i = 0; i + 1 < starts.size(); ++i) {
        const KeyScores scores =
            key_scores(total_of(blocks.subspan(starts[i], starts[i + 1] - starts[i]))).value_or(KeyScores{});
        if (scores[best_key(scores)] > scores[whole] + kOwnKeyMargin) return false;
    }
    return true;
}

}  // namespace

Key key_at(std::span<const KeySpan> spans, Seconds time) noexcept {
    if (spans.empty()) return {};
    return std::ranges::upper_bound(spans.begin(), spans.end() - 1, time, {}, &KeySpan::end)->key;
}

KeyEstimator::KeyEstimator() {
    blocks_.reserve(kMostKeyBlocks);
}

void KeyEstimator::add(Seconds time, const PitchClassTally& tally) noexcept {
    while (time / block_length_ >= kMostKeyBlocks) {
        blocks_.resize(kMostKeyBlocks);
        for (std::size_t i = 0; i < kMostKeyBlocks / 2; ++i)
            blocks_[i] = total_of(std::span(blocks_).subspan(2 * i, 2));
        blocks_.resize(kMostKeyBlocks / 2);
        block_length_ = 2 * block_length_;
    }
    const auto index = static_cast<std::size_t>(time / block_length_);
    if (index >= blocks_.size()) blocks_.resize(index + 1);
    blocks_[index] += tally;
}

PitchClassTally KeyEstimator::total() const noexcept {
    return total_of(blocks_);
}

std::optional<Key> KeyEstimator::recent() const noexcept {
    const auto count = static_cast<std::size_t>(kRecentKeySpan / block_length_) + 1;
    const std::optional<KeyScores> scores =
        key_scores(total_of(std::span(blocks_).last(std::min(count, blocks_.size()))));
    return scores ? std::optional(numbered_key(best_key(*scores))) : std::nullopt;
}

std::vector<std::size_t> KeyEstimator::changes() const {
    // The best path through the keys (Viterbi), where any change has one price.
    struct Step {
        std::bitset<24> changed;
        std::size_t from = 0;
    };
    std::vector<Step> steps(blocks_.size());
    KeyScores paths{};
    for (std::size_t i = 0; i < blocks_.size(); ++i) {
        const KeyScores fits = key_fits(blocks_[i]);
        steps[i].from = best_key(paths);
        const double after_change = paths[steps[i].from] - kKeyChangePrice;
        for (std::size_t key = 0; key < paths.size(); ++key) {
            steps[i].changed[key] = after_change > paths[key];
            paths[key] = std::max(paths[key], after_change) + fits[key];
        }
    }
    std::vector<std::size_t> starts{blocks_.size()};
    for (std::size_t key = best_key(paths), i = blocks_.size(); i-- > 1;) {
        if (!steps[i].changed[key]) continue;
        starts.push_back(i);
        key = steps[i].from;
    }
    starts.push_back(0);
    std::ranges::reverse(starts);
    return starts;
}

std::optional<KeyFindings> KeyEstimator::find(Seconds end) const {
    KeyFindings findings;
    std::array<PitchClassTally, 24> by_key{};
    KeyScores music{};
    std::vector<std::size_t> starts = changes();
    if (is_in_one_key(blocks_, starts)) starts = {0, blocks_.size()};
    for (std::size_t i = 0; i + 1 < starts.size(); ++i) {
        const PitchClassTally stretch =
            total_of(std::span(blocks_).subspan(starts[i], starts[i + 1] - starts[i]));
        const std::optional<KeyScores> scores = key_scores(stretch);
        if (!scores) continue;
        const std::size_t key = best_key(*scores);
        by_key[key] += stretch;
        music[key] += stretch.music + 1e-6;
        if (findings.spans.empty()) findings.spans.push_back({Seconds{0}, end, numbered_key(key)});
        if (findings.spans.back().key == numbered_key(key)) continue;
        const Seconds start = findings.spans.back().end = block_length_ * static_cast<double>(starts[i]);
        findings.spans.push_back({start, end, numbered_key(key)});
    }

    const std::size_t key = best_key(music);
    std::optional<KeyScores> scores = key_scores(by_key[key]);
    if (!scores) return std::nullopt;
    const double sharpness =
        std::lerp(1, kLongPassageSharpness, std::min(by_key[key].music / kLongPassage.value, 1.0));
    double odds = 0;
    for (const double score : *scores) odds += std::exp(sharpness * (score - (*scores)[key]));
    const double tonality = by_key[key].music_squared / std::max(by_key[key].music, 1e-9F);
    findings.key = numbered_key(key);
    findings.confidence = std::min(1.0, tonality / kSurelyMusic) * music[key] /
                          std::accumulate(music.begin(), music.end(), 0.0) / odds;
    (*scores)[key] = -HUGE_VAL;
    music[key] = 0;
    findings.second_key = numbered_key(best_key(findings.spans.size() > 1 ? music : *scores));
    return findings;
}

}  // namespace conchordal
