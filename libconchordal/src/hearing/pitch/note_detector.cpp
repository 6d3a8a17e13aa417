#include "hearing/pitch/note_detector.hpp"

#include <algorithm>

namespace conchordal {

NoteDetector::NoteDetector(const NoteSettings& settings, Hz rate, Seconds memory)
    : features_(rate),
      tracker_(settings),
      decided_(static_cast<std::size_t>(memory.value * NoteFeatures::kTicksPerSecond) + 8) {}

Seconds NoteDetector::delay() const noexcept {
    // Half a tick, and a little, for the rounding of a time to a tick and of a tick to a sample.
    return features_.delay() +
           Seconds{(network_.lag() + NoteTracker::kLag + 0.6) / NoteFeatures::kTicksPerSecond};
}

KeyStates& NoteDetector::slot(std::int64_t tick) noexcept {
    return decided_[static_cast<std::size_t>(tick) % decided_.size()];
}

void NoteDetector::push(std::span<const float> samples) noexcept {
    const FlushDenormals flush;
    while (!samples.empty()) {
        const std::size_t count = std::min(samples.size(), features_.samples_wanted());
        if (features_.push(samples.first(count))) {
            const KeyStates& keys = tracker_.hear(network_.hear(features_.latest()));
            const std::int64_t tick = features_.tick() - network_.lag() - NoteTracker::kLag;
            if (tick >= 0) slot(tick) = keys;
        }
        samples = samples.subspan(count);
    }
}

KeyStates NoteDetector::keys_at(Seconds time) noexcept {
    const std::int64_t tick = std::llround(time.value * NoteFeatures::kTicksPerSecond);
    KeyStates keys{.sounds = slot(tick).sounds};
    for (; unread_ <= tick; ++unread_) {
        const KeyStates& unread = slot(unread_);
        for (std::size_t key = 0; key < kPianoKeys; ++key)
            keys.strike[key] = std::max(keys.strike[key], unread.strike[key]);
    }
    return keys;
}

}  // namespace conchordal
