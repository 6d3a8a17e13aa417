#include "accompany/beat_clock.hpp"

#include <algorithm>
#include <cmath>

#include "score/section.hpp"

namespace conchordal {
namespace {

/// A beat that has been found is kept until the confidence falls to this share of what it took.
constexpr double kKeptConfidence = 0.5;
constexpr double kOnTheBeat = 0.15;  // of a period
constexpr Seconds kShortestBeat{0.08};
constexpr Seconds kLongestBeat{4};
constexpr Seconds kShortestSlot{0.02};

/// Where a slot lies in its beat, from 0 to 1.
double swung(Slot quarter, double swing) {
    const double half = 0.5 * (1 + swing);
    return quarter <= kHalfBeat ? half * quarter / kHalfBeat
                                : std::lerp(half, 1.0, 0.5 * (quarter - kHalfBeat));
}

}  // namespace

void BeatClock::begin_beat(const SongEar* ear, Seconds own_length) noexcept {
    ++beats_;
    beat_start_ = slot_start_;
    const Seconds period = leader_ ? leader_->period : own_length;
    const double least = kLeastBeatConfidence * (leader_ ? kKeptConfidence : 1);
    beat_length_ = own_length;
    leader_ = ear != nullptr ? ear->beat_after(beat_start_ - 0.4 * period) : std::nullopt;
    if (leader_ && leader_->confidence < least) leader_.reset();
    is_catching_up_ = false;
    if (!leader_ || ear == nullptr) return;
    leader_->meter = std::clamp(leader_->meter, 2, kMostBeatsInBar);
    leader_->period = std::clamp(leader_->period, kShortestBeat, kLongestBeat);
    is_catching_up_ = std::abs((leader_->time - beat_start_) / leader_->period) > kOnTheBeat;
    beat_length_ = leader_->period;
    aim_at_next(*ear);
}

void BeatClock::aim_at_next(const SongEar& ear) noexcept {
    if (!leader_) return;
    const std::optional<Beat> next =
        ear.beat_after(beat_start_ + (is_catching_up_ ? kShortestBeat : 0.5 * leader_->period));
    if (next) beat_length_ = std::clamp(next->time - beat_start_, kShortestBeat, 2 * leader_->period);
}

void BeatClock::next_slot(const SongEar* ear, double swing) noexcept {
    if (ear != nullptr && quarter_ > 0) aim_at_next(*ear);
    slot_start_ =
        std::max(slot_start_ + kShortestSlot, beat_start_ + beat_length_ * swung(++quarter_, swing));
    quarter_ %= kBeat;
}

}  // namespace conchordal
