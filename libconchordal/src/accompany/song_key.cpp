#include "accompany/song_key.hpp"

#include <algorithm>
#include <cmath>

namespace conchordal {
namespace {

constexpr Seconds kKeyMemory{16};
/// A new key must hold for this long, and is judged by up to the second.
constexpr Seconds kShortestKey{4};
constexpr Seconds kKeyReach{8};
/// Shares of the tones that lie outside a key. A borrowed chord among four gives 0.08, and a step up 0.2.
constexpr double kLeftKey = 0.15;
constexpr double kKeptKey = 0.06;
constexpr float kBassWeight = 0.3F;

}  // namespace

Harmoniser::Sung SongKey::tones_between(Seconds from, Seconds to) const noexcept {
    const ChromaFrame heard = ear_.between(from, to).chroma;
    Harmoniser::Sung tones{};
    for (std::size_t i = 0; i < tones.size(); ++i) tones[i] = heard.tones[i] + kBassWeight * heard.bass[i];
    return tones;
}

Harmoniser::Sung SongKey::tones_from(Seconds time) const noexcept {
    const Seconds end = std::min(time + kKeyReach, ear_.heard());
    return tones_between(end - time < kShortestKey ? end - kKeyReach : time, end);
}

bool SongKey::changes_at(Seconds time, Seconds bar) const noexcept {
    const Harmoniser::Sung coming = tones_from(time);
    if (!has_key_ || finder_.foreign_share(coming) < kLeftKey) return false;
    // One chord that ends a song is no new key.
    if (ear_.heard() > time + kShortestKey &&
        ear_.between(time, time + kKeyReach).audible < kShortestKey.value)
        return false;
    Harmoniser other = finder_;
    other.forget_key();
    other.find_key(coming);
    const Harmoniser::Sung first = tones_between(time + bar / 8, time + bar * 0.875);
    return other.foreign_share(coming) < kKeptKey &&
           finder_.foreign_share(first) > other.foreign_share(first) + kKeptKey;
}

bool SongKey::hear_bar(Seconds time, Seconds bar) noexcept {
    const bool jumps = changes_at(time, bar);
    if (jumps || !has_key_) {
        trace_ = tones_from(time);
        finder_.forget_key();
    }
    const Harmoniser::Sung heard = tones_between(time - bar / 2, time + bar);
    const auto kept = static_cast<float>(retention(bar, kKeyMemory));
    for (std::size_t i = 0; i < trace_.size(); ++i) trace_[i] = std::lerp(heard[i], trace_[i], kept);
    finder_.find_key(trace_);
    has_key_ = has_key_ || std::ranges::max(heard) > 0;
    return jumps;
}

}  // namespace conchordal
