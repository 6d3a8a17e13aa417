#include "space/emitter.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace conchordal {
namespace {

/// A slow voice keeps its path until it has gone this share of its distance: about half a degree, or 0.1 dB.
constexpr double kLeastMove = 0.01;
constexpr double kLeastJump = 0.2;

}  // namespace

Emitter::Emitter(const Acoustics& acoustics) : acoustics_(&acoustics) {
    state_.air_stride = acoustics.air_stride();
    state_.dry_past = round_up_to_lanes(2 * SoundPath::kAirReach * state_.air_stride);
    if (const Head* head = acoustics.head())
        state_.aired_past = round_up_to_lanes(static_cast<std::size_t>(std::lround(head->longest_delay())));
    state_.pasts.resize(state_.dry_past + state_.aired_past);
}

void Emitter::aim(Position offset) noexcept {
    if (state_.moves) end_move();
    const bool has_stopped = std::exchange(last_aim_, offset) == offset;
    const double least = has_stopped ? 0 : kLeastMove * kLeastMove * dot(offset, offset);
    if (!is_resting_ && squared_distance(offset, offset_) <= least) return;
    jumps_ = squared_distance(offset, offset_) > kLeastJump * kLeastJump * dot(offset, offset);
    offset_ = offset;
    move_to(acoustics_->path_from(offset));
    if (!std::exchange(is_resting_, false)) return;
    end_move();
    std::fill(state_.pasts.begin(), state_.pasts.end(), 0.0F);
}

void Emitter::move_to(const SoundPath& path) noexcept {
    state_.moves = true;
    state_.airs[1] = path.air;
    state_.air_changes = state_.airs[0] != path.air;
    for (std::size_t i = 0; i < path.branches.size(); ++i) {
        PathState::Branch& branch = state_.branches[i];
        branch.delays[1] = path.branches[i].delay;
        for (PathState::Feed& feed : branch.feeds) feed.gain.end = 0;
        for (const SoundPath::Feed& next : path.branches[i].feeds) {
            PathState::Feed* const feed =
                std::find_if(branch.feeds.begin(), branch.feeds.end(),
                             [&next](const PathState::Feed& old) { return old.row == next.row; });
            if (feed == branch.feeds.end()) branch.feeds.push_back({next.row, {}});
            feed->gain.end = next.gain;
        }
    }
}

void Emitter::end_move() noexcept {
    state_.moves = state_.air_changes = false;
    state_.airs[0] = state_.airs[1];
    for (PathState::Branch& branch : state_.branches) {
        branch.delays[0] = branch.delays[1];
        std::size_t kept = 0;
        for (const PathState::Feed feed : branch.feeds) {
            if (feed.gain.end != 0) branch.feeds[kept++] = {feed.row, {feed.gain.end, feed.gain.end}};
        }
        branch.feeds.truncate(kept);
    }
}

}  // namespace conchordal
