#include "hearing/harmony/harmony_analyser.hpp"

#include <algorithm>

namespace conchordal {

void HarmonyAnalyser::push(std::span<const float> mono, HarmonyObserver& observer) {
    tracker_.hear(mono, [&](const ChromaFrame& frame) { take(frame, observer); });
}

void HarmonyAnalyser::finish(Seconds duration, HarmonyObserver& observer) {
    tracker_.finish([&](const ChromaFrame& frame) { take(frame, observer); });
    while (given_ < heard_) {
        HarmonyStep& step = next_step();
        step.span.end = given_ == heard_ ? duration : std::min(step.span.end, duration);
        if (step.span.start < step.span.end) observer.hear_harmony(step);
    }
}

void HarmonyAnalyser::take(const ChromaFrame& frame, HarmonyObserver& observer) {
    const HarmonyNetwork& network = tracker_.network();
    decoder_.hear(frame, network);
    HarmonyStep& step = steps_[heard_++ % steps_.size()];
    step.chroma = frame;
    for (std::size_t tonic = 0; tonic < kPitchClasses; ++tonic) {
        step.tonic_odds[0][tonic] = network.logit(HarmonyNetwork::major_key, tonic);
        step.tonic_odds[1][tonic] = network.logit(HarmonyNetwork::minor_key, tonic);
    }
    if (heard_ - given_ == steps_.size()) observer.hear_harmony(next_step());
}

HarmonyStep& HarmonyAnalyser::next_step() noexcept {
    HarmonyStep& step = steps_[given_ % steps_.size()];
    const auto index = static_cast<double>(given_++);
    step.span = {std::max(index - 0.5, 0.0) * ChromaTracker::kHop, (index + 0.5) * ChromaTracker::kHop,
                 decoder_.ago(heard_ - given_)};
    return step;
}

}  // namespace conchordal
