#include "accompany/harmony_predictor.hpp"

#include <cmath>

namespace conchordal {
namespace {

/// What the guess from habit weighs against one earlier beat that is just like this one.
constexpr float kHabitWeight = 0.7F;
constexpr float kOtherPlaceWeight = 0.25F;

/// About the number of tones in which two harmonies differ.
float tones_apart(const ChromaFrame& a, const ChromaFrame& b) {
    float sum = 0;
    for (std::size_t i = 0; i < a.tones.size(); ++i)
        sum += (a.tones[i] - b.tones[i]) * (a.tones[i] - b.tones[i]);
    return sum / 2;
}

void add_weighted(ChromaFrame& sum, const ChromaFrame& frame, float weight) {
    for (std::size_t i = 0; i < sum.tones.size(); ++i) {
        sum.tones[i] += weight * frame.tones[i];
        sum.bass[i] += weight * frame.bass[i];
    }
}

}  // namespace

ChromaFrame HarmonyPredictor::predict(const ChromaFrame& ended, int next_place) noexcept {
    beats_[count_++ % kKept] = {ended, next_place};
    const std::size_t now = count_ - 1;
    const std::size_t oldest = count_ > kKept ? count_ - kKept : 0;

    ChromaFrame followed;
    ChromaFrame usual;
    float weights = 0;
    float recency = 0;
    float stays = 1;
    float chances = 1.5F;
    for (std::size_t beat = oldest + 1; beat < now; ++beat) {
        const ChromaFrame& next = past(beat + 1).harmony;
        const float place = past(beat).next_place == next_place ? 1 : kOtherPlaceWeight;
        const float apart = 3 * tones_apart(past(beat).harmony, ended) +
                            tones_apart(past(beat - 1).harmony, past(now - 1).harmony);
        const float weight = place * std::exp(-apart);
        add_weighted(followed, next, weight);
        weights += weight;

        const float fresh = std::exp(-static_cast<float>(now - beat) / 24);
        add_weighted(usual, next, fresh);
        recency += fresh;
        stays += place * std::exp(-2 * tones_apart(past(beat).harmony, next));
        chances += place;
    }

    // Habit: the harmony stays as often as it has at this place, and else goes to the song's usual tones.
    const float staying = recency > 0 ? stays / chances : 1;
    const float total = weights + kHabitWeight;
    ChromaFrame guess;
    guess.tonality = ended.tonality;
    add_weighted(guess, followed, 1 / total);
    add_weighted(guess, ended, kHabitWeight * staying / total);
    if (recency == 0) return guess;
    usual_ = {};
    add_weighted(usual_, usual, 1 / recency);
    add_weighted(guess, usual_, kHabitWeight * (1 - staying) / total);
    const float moved = 1 - std::exp(-2 * tones_apart(past(now - 1).harmony, ended));
    restlessness_ += (moved - restlessness_) / static_cast<float>(std::min<std::size_t>(now, 16));
    return temper(guess);
}

ChromaFrame HarmonyPredictor::temper(const ChromaFrame& newest) const noexcept {
    ChromaFrame likely;
    likely.tonality = newest.tonality;
    add_weighted(likely, newest, 1 - restlessness_);
    add_weighted(likely, usual_, restlessness_);
    return likely;
}

}  // namespace conchordal
