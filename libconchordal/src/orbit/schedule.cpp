#include "orbit/schedule.hpp"

#include <algorithm>
#include <numeric>

namespace conchordal::orbit {
namespace {

/// Bounds the number of voices that fade out at once.
constexpr Seconds kShortestWait{0.005};
/// A start that rounding has put just after a beat does not wait for the next.
constexpr double kBeatSlack = 1e-6;

}  // namespace

Schedule::Schedule(std::vector<Setlist> lists, int passes, std::uint64_t seed, Hz rate)
    : lists_(std::move(lists)),
      passes_(passes),
      rate_(rate),
      shuffling_(seed, 0),
      jitter_(seed, 1),
      tempo_(lists_.front().settings.tempo_bpm) {
    for (const Setlist& list : lists_) {
        std::vector<std::size_t>& order = orders_.emplace_back(list.cues.size());
        std::iota(order.begin(), order.end(), std::size_t{0});
    }
    shuffle(0);
}

void Schedule::shuffle(std::size_t list) noexcept {
    if (!lists_[list].settings.shuffle) return;
    std::vector<std::size_t>& order = orders_[list];
    for (std::size_t left = order.size(); left > 1; --left)
        std::swap(order[left - 1], order[shuffling_.below(left)]);
}

bool Schedule::move_on(Place& place) noexcept {
    if (++place.turn < orders_[place.list].size()) return false;
    place = {(place.list + 1) % lists_.size(), 0};
    return place.list == 0;
}

double Schedule::next_beat() const noexcept {
    const ListSettings& list = lists_[playing_.list].settings;
    if (list.quantize == Quantize::off) return ready_beat_;
    const double grid = list.quantize == Quantize::bar ? list.beats_per_bar : 1;
    return downbeat_ + grid * std::ceil((ready_beat_ - downbeat_) / grid - kBeatSlack);
}

Schedule::Start Schedule::take() noexcept {
    const double beat = next_beat();
    if (!held_) {
        if (next_.list != playing_.list) {
            anchor(lists_[next_.list].settings.tempo_bpm, beat);
            downbeat_ = beat;
        }
        // Only now, so that a jump from the last cue of a pass still finds the order that was heard.
        const bool opens_list = next_.turn == 0 && repeat_ == 0 && (pass_ > 0 || next_.list > 0);
        if (opens_list) shuffle(next_.list);
        playing_ = next_;
    }
    const Setlist& list = lists_[playing_.list];
    const std::size_t index = orders_[playing_.list][playing_.turn];
    const Start start{held_.value_or(list.cues[index]), beat, &list.settings, index, list.cues.size()};
    const Snapshot& snapshot = *start.cue.snapshot;
    if (!held_ && ++repeat_ >= snapshot.repeats) {
        repeat_ = 0;
        if (move_on(next_)) ++pass_;
    }

    const bool notes = plays_notes(snapshot.mode) && start.cue.sounds();
    const double beats = notes ? start.cue.note_beats() : beats_in(snapshot.length);
    if (notes) {
        notes_end_beat_ = std::max(notes_end_beat_.value_or(0), beat + beats);
    } else {
        waves_end_ = std::max(waves_end_, frame_of(beat) + to_frames(snapshot.length, rate_));
    }
    const ListSettings& settings = list.settings;
    const bool spaced = settings.spacing > 0 && !held_;
    const double wait = spaced ? settings.spacing : beats - beats_in(settings.overlap);
    waits_for_wave_ = !notes && !spaced;
    ready_beat_ = beat + std::max(wait, beats_in(kShortestWait)) + settings.jitter * jitter_.uniform();
    return start;
}

FrameCount Schedule::end(Seconds tail) const noexcept {
    return std::max(waves_end_, notes_end_beat_ ? frame_of(*notes_end_beat_) + to_frames(tail, rate_) : 0);
}

FrameCount Schedule::frame_of(double beat) const noexcept {
    return std::llround(anchor_frame_ + (beat - anchor_beat_) * 60 / tempo_ * rate_.value);
}

double Schedule::beat_at(FrameCount frame) const noexcept {
    return anchor_beat_ + beats_in(Seconds{(static_cast<double>(frame) - anchor_frame_) / rate_.value});
}

void Schedule::anchor(double bpm, double beat) noexcept {
    anchor_frame_ += (beat - anchor_beat_) * 60 / tempo_ * rate_.value;
    anchor_beat_ = beat;
    tempo_ = bpm;
}

void Schedule::set_tempo(double bpm, FrameCount now) noexcept {
    const double beat = beat_at(now);
    if (waits_for_wave_ && ready_beat_ > beat) ready_beat_ = beat + (ready_beat_ - beat) * bpm / tempo_;
    anchor(bpm, beat);
    lists_[playing_.list].settings.tempo_bpm = bpm;
}

void Schedule::restart(FrameCount now) noexcept {
    ready_beat_ = downbeat_ = beat_at(now);
    waves_end_ = now;
    if (notes_end_beat_) notes_end_beat_ = ready_beat_;
}

void Schedule::jump(bool forward, FrameCount now) noexcept {
    next_ = playing_;
    if (forward) {
        move_on(next_);
    } else if (!held_) {  // From a held cue, back is the entry that it was moved from.
        if (next_.turn == 0) {
            next_.list = (next_.list + lists_.size() - 1) % lists_.size();
            next_.turn = orders_[next_.list].size();
        }
        --next_.turn;
    }
    if (passes_ != kForever) pass_ = std::min(pass_, passes_ - 1);
    repeat_ = 0;
    held_.reset();
    restart(now);
}

void Schedule::hold(const Cue& cue, FrameCount now) noexcept {
    held_ = cue;
    restart(now);
}

void Schedule::add(const Cue& cue) {
    std::vector<Cue>& cues = lists_[playing_.list].cues;
    orders_[playing_.list].push_back(cues.size());
    cues.push_back(cue);
}

}  // namespace conchordal::orbit
