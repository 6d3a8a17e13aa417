#include "hearing/beats/beat_tracker.hpp"

#include "hearing/beats/beat_decoder.hpp"

namespace conchordal {

struct BeatTracker::Parts {
    explicit Parts(Hz rate) : features(rate), late(features) {}

    void reconsider() noexcept {
        if (network.reconsider(evidence)) late.add(evidence);
    }

    BarFeatures features;
    BeatNetwork network;
    BeatEvidence evidence{};
    std::optional<BeatDecoder> early;  // up to the newest frame
    BeatDecoder late;                  // surer, but behind by the network's delay
    bool finished = false;
};

BeatTracker::BeatTracker(Hz rate, bool predicts) : parts_(std::make_unique<Parts>(rate)) {
    if (predicts) parts_->early.emplace(parts_->features);
}

BeatTracker::~BeatTracker() = default;
BeatTracker::BeatTracker(BeatTracker&&) noexcept = default;
BeatTracker& BeatTracker::operator=(BeatTracker&&) noexcept = default;

void BeatTracker::hear(std::span<const float> mono) noexcept {
    const FlushDenormals flush;
    Parts& parts = *parts_;
    while (!mono.empty() && !parts.finished) {
        const BeatFeatures::Frame* const frame = parts.features.take(mono);
        if (frame == nullptr) break;
        parts.network.hear(*frame);
        if (parts.early) {
            parts.network.judge_newest(parts.evidence);
            parts.early->add(parts.evidence);
        }
        parts.reconsider();
    }
}

void BeatTracker::finish() noexcept {
    if (parts_->finished) return;
    const FlushDenormals flush;
    parts_->finished = true;
    parts_->features.finish();
    for (std::int64_t i = 0; i < BeatNetwork::kDelay; ++i) parts_->reconsider();
}

std::optional<Beat> BeatTracker::next_after(Seconds time) const noexcept {
    const FlushDenormals flush;
    Parts& parts = *parts_;
    if (parts.finished || !parts.early) return parts.late.next_after(time);
    if (time < parts.late.horizon()) {
        const std::optional<Beat> beat = parts.late.next_after(time);
        if (beat && beat->time < parts.late.horizon()) return beat;
    }
    return parts.early->next_after(time);
}

}  // namespace conchordal
