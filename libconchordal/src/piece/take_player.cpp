#include "piece/take_player.hpp"

#include <algorithm>
#include <limits>

namespace conchordal {
namespace {

constexpr Seconds kChangeFade{0.08};

/// The gain is that of a fade-in at frame `first`, and moves by `step` frames with each frame.
void fade(Block block, FrameCount first, FrameCount step, FrameCount length) noexcept {
    for (std::size_t i = 0; i < block.frames(); ++i) {
        const FrameCount frame = std::min(first + step * static_cast<FrameCount>(i), length);
        const double share = static_cast<double>(frame) / static_cast<double>(length);
        const auto gain = static_cast<float>(share * share * (3 - 2 * share));
        block.left[i] *= gain;
        block.right[i] *= gain;
    }
}

}  // namespace

TakePlayer::TakePlayer(std::unique_ptr<Take> first, Hz rate)
    : take_(std::move(first)), latency_(take_->piece.latency()), fade_frames_(to_frames(kChangeFade, rate)) {
    announce_end();
}

void TakePlayer::process(Block block) noexcept {
    if (fade_left_ == 0 && offered_.full() && !retired_.full()) fade_left_ = fade_frames_;
    if (fade_left_ > 0) {
        const Block last = block.slice(0, std::min(block.frames(), static_cast<std::size_t>(fade_left_)));
        play(last);
        fade(last, fade_left_ - 1, -1, fade_frames_);
        fade_left_ -= static_cast<FrameCount>(last.frames());
        if (fade_left_ == 0) begin_offered_take();
        block = block.slice(last.frames(), block.frames() - last.frames());
    }
    play(block);
}

void TakePlayer::ends_at(FrameCount total) noexcept {
    total_ = total;
    announce_end();
}

void TakePlayer::play(Block block) noexcept {
    const FrameCount played = position_ - take_start_;
    position_ += static_cast<FrameCount>(block.frames());
    if (take_->length && played >= *take_->length + take_->piece.latency()) {
        std::fill(block.left.begin(), block.left.end(), 0.0F);
        std::fill(block.right.begin(), block.right.end(), 0.0F);
        return;
    }
    // A later take joins the input in mid-flow, and may pass it on to the output.
    if (take_start_ > 0 && played < fade_frames_) fade(block, played, 1, fade_frames_);
    if (block.frames() > 0) take_->piece.process(block);
}

void TakePlayer::begin_offered_take() noexcept {
    retired_.put(std::exchange(take_, offered_.take()));
    take_start_ = position_;
    announce_end();
}

void TakePlayer::announce_end() noexcept {
    if (!total_ && !take_->length) return;
    constexpr FrameCount kNever = std::numeric_limits<FrameCount>::max();
    const FrameCount rest = total_ ? std::max<FrameCount>(0, *total_ - take_start_) : kNever;
    take_->piece.ends_at(std::min(rest, take_->length.value_or(kNever)));
}

}  // namespace conchordal
