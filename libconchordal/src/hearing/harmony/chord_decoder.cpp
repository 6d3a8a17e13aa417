#include "hearing/harmony/chord_decoder.hpp"

#include <algorithm>

namespace conchordal {
namespace {

// In nats. Successive frames overlap and share their context, so they are far from independent.
constexpr float kChangePrice = 3;
constexpr float kUnusualTriadPrice = 0.7F;  // a frame: a melody's passing note makes a suspension

float log_sigmoid(float logit) noexcept {
    return std::min(logit, 0.0F) - std::log1p(std::exp(-std::abs(logit)));
}

}  // namespace

ChordDecoder::Scores ChordDecoder::evidence(const ChromaFrame& frame,
                                            const HarmonyNetwork& network) noexcept {
    Scores scores{};
    if (frame.tonality == 0) {
        constexpr float kChordInSilence = -10;
        std::fill_n(scores.begin(), kNoChord, kChordInSilence);
        return scores;
    }
    scores[kNoChord] = network.mean_logit(HarmonyNetwork::no_chord);
    for (std::size_t root = 0; root < kPitchClasses; ++root) {
        const auto score = [&](ChordQuality quality) -> float& {
            return scores[static_cast<std::size_t>(quality) * kPitchClasses + root];
        };
        for (std::size_t triad = 0; triad < 6; ++triad) {
            scores[triad * kPitchClasses + root] = network.logit(HarmonyNetwork::first_triad + triad, root) -
                                                   (triad < 2 ? 0 : kUnusualTriadPrice);
        }
        // A triad's likeliest form, with or without a seventh, keeps the triad's whole score.
        const float minor_seventh = network.logit(HarmonyNetwork::tone, (root + 10) % kPitchClasses);
        const float major_seventh = network.logit(HarmonyNetwork::tone, (root + 11) % kPitchClasses);
        score(ChordQuality::major) -= std::max({0.0F, minor_seventh, major_seventh});
        score(ChordQuality::minor) -= std::max(0.0F, minor_seventh);
        score(ChordQuality::dominant_seventh) = score(ChordQuality::major) + minor_seventh;
        score(ChordQuality::major_seventh) = score(ChordQuality::major) + major_seventh;
        score(ChordQuality::minor_seventh) = score(ChordQuality::minor) + minor_seventh;
    }
    return scores;
}

void ChordDecoder::hear(const ChromaFrame& frame, const HarmonyNetwork& network) noexcept {
    const Scores heard = evidence(frame, network);
    const float after_change = log_sigmoid(network.mean_logit(HarmonyNetwork::chord_change)) - kChangePrice;
    Step& step = steps_[count_++ % kDepth];
    step.from = best_;
    for (std::size_t chord = 0; chord < scores_.size(); ++chord) {
        step.changed[chord] = after_change > scores_[chord];
        scores_[chord] = std::max(scores_[chord], after_change) + heard[chord];
    }
    best_ = static_cast<std::size_t>(std::max_element(scores_.begin(), scores_.end()) - scores_.begin());
    const float top = scores_[best_];
    for (float& score : scores_) score -= top;
}

std::optional<Chord> ChordDecoder::ago(std::size_t frames) const noexcept {
    std::size_t chord = best_;
    for (std::size_t back = 1; back <= std::min(frames, count_); ++back) {
        const Step& step = steps_[(count_ - back) % kDepth];
        if (step.changed[chord]) chord = step.from;
    }
    if (chord == kNoChord) return std::nullopt;
    return chord_of(static_cast<int>(chord % kPitchClasses),
                    static_cast<ChordQuality>(chord / kPitchClasses));
}

}  // namespace conchordal
