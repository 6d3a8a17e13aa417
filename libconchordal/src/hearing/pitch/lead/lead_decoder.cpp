#include "hearing/pitch/lead/lead_decoder.hpp"

#include <algorithm>
#include <cmath>

namespace conchordal {
namespace {

// In nats, chosen on rendered songs that the network was not trained on.
constexpr float kGlidePrice = 0.25F;  // for a third of a semitone
constexpr float kLeapPrice = 5;
constexpr float kEntryPrice = 1.5F;
constexpr float kRestPrice = 0.35F;  // a frame

}  // namespace

void LeadDecoder::hear(const LeadNetwork::Odds& odds) noexcept {
    Step& step = steps_[count_++ % kDepth];
    const std::array<float, kRest + 1> before = scores_;
    const auto best =
        static_cast<std::size_t>(std::max_element(before.begin(), before.end() - 1) - before.begin());
    const auto offer = [&](std::size_t to, float score, std::size_t from) {
        if (score <= scores_[to]) return;
        scores_[to] = score;
        step.from[to] = static_cast<std::uint8_t>(from);
    };
    for (std::size_t i = 0; i <= kRest; ++i) step.from[i] = static_cast<std::uint8_t>(i);
    // One pass up and one down carry each path over a glide of any size.
    for (std::size_t i = 1; i < kRest; ++i) offer(i, scores_[i - 1] - kGlidePrice, step.from[i - 1]);
    for (std::size_t i = kRest - 1; i-- > 0;) offer(i, scores_[i + 1] - kGlidePrice, step.from[i + 1]);
    offer(kRest, before[best] - kEntryPrice, best);
    scores_[kRest] -= kRestPrice;

    std::ranges::transform(odds, step.odds.begin(),
                           [](float x) { return std::exp(std::clamp(x, -30.0F, 30.0F)); });
    for (std::size_t i = 0; i < kRest; ++i) {
        offer(i, before[best] - kLeapPrice, best);
        offer(i, before[kRest] - kEntryPrice, kRest);
        // A pitch is shared among neighbours.
        scores_[i] +=
            std::log(step.odds[i] + (i > 0 ? step.odds[i - 1] : 0) + (i + 1 < kRest ? step.odds[i + 1] : 0));
    }
    const float top = std::ranges::max(scores_);
    for (float& score : scores_) score -= top;
}

std::optional<Pitch> LeadDecoder::ago(std::size_t frames) const noexcept {
    auto state = static_cast<std::size_t>(std::ranges::max_element(scores_) - scores_.begin());
    for (std::size_t back = 1; back <= frames; ++back) state = steps_[(count_ - back) % kDepth].from[state];
    if (state == kRest) return std::nullopt;
    const Step& step = steps_[(count_ - 1 - frames) % kDepth];
    double sum = 0;
    double moment = 0;
    for (std::size_t i = state - std::min<std::size_t>(state, 2); i < std::min(state + 3, kRest); ++i) {
        sum += step.odds[i];
        moment += step.odds[i] * static_cast<double>(i);
    }
    return pitch_of_key(LeadNetwork::kLowestKey) + kSemitone * (moment / sum / 3);
}

}  // namespace conchordal
