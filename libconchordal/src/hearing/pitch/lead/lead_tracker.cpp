#include "hearing/pitch/lead/lead_tracker.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace conchordal {

LeadTracker::LeadTracker(Hz rate, Observer observer)
    : observer_(std::move(observer)),
      hop_(static_cast<std::size_t>(to_frames(kLeadHop, rate))),
      samples_(static_cast<std::size_t>(to_frames(LeadFeatures::kLongWindow, rate))),
      features_(rate) {}

std::size_t LeadTracker::samples_wanted() const noexcept {
    return heard_ * hop_ + samples_.frame().size() / 2 - position_;
}

void LeadTracker::hear(std::span<const float> mono) {
    while (!mono.empty()) {
        const std::size_t count = std::min(mono.size(), samples_wanted());
        samples_.push(mono.first(count));
        mono = mono.subspan(count);
        position_ += count;
        if (samples_wanted() == 0) step();
    }
}

void LeadTracker::finish() {
    static constexpr std::array<float, 256> kSilence{};
    const std::size_t frames = (position_ + hop_ - 1) / hop_;
    while (decoded_ < frames) hear(std::span(kSilence).first(std::min(kSilence.size(), samples_wanted())));
    while (given_ < decoded_) give_next();
}

void LeadTracker::step() {
    const FlushDenormals flush;
    const LeadFeatures::Planes& planes = features_.hear(samples_.frame());
    if (++heard_ <= LeadFeatures::kReach) return;
    const LeadNetwork::Odds& odds = network_.hear(planes);
    if (heard_ <= LeadFeatures::kReach + LeadNetwork::kLag) return;
    decoder_.hear(odds);
    if (++decoded_ - given_ == LeadDecoder::kDepth) give_next();
}

void LeadTracker::give_next() {
    const Seconds time = kLeadHop * static_cast<double>(given_++);
    observer_({time, decoder_.ago(decoded_ - given_)});
}

}  // namespace conchordal
