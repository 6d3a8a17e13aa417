#include "piece/rendition_player.hpp"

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
        for (std::size_t channel = 0; channel < block.channels(); ++channel)
            block.channel(channel)[i] *= gain;
    }
}

}  // namespace

RenditionPlayer::RenditionPlayer(std::unique_ptr<Rendition> first, Hz rate)
    : rendition_(std::move(first)),
      latency_(rendition_->piece.latency()),
      fade_frames_(to_frames(kChangeFade, rate)) {
    announce_end();
}

void RenditionPlayer::process(Block block) noexcept {
    if (fade_left_ == 0 && offered_.full() && !retired_.full()) fade_left_ = fade_frames_;
    if (fade_left_ > 0) {
        const Block last = block.slice(0, std::min(block.frames(), static_cast<std::size_t>(fade_left_)));
        play(last);
        fade(last, fade_left_ - 1, -1, fade_frames_);
        fade_left_ -= static_cast<FrameCount>(last.frames());
        if (fade_left_ == 0) begin_offered_rendition();
        block = block.slice(last.frames(), block.frames() - last.frames());
    }
    play(block);
}

void RenditionPlayer::ends_at(FrameCount total) noexcept {
    total_ = total;
    announce_end();
}

void RenditionPlayer::play(Block block) noexcept {
    const FrameCount played = position_ - rendition_start_;
    position_ += static_cast<FrameCount>(block.frames());
    if (rendition_->length && played >= *rendition_->length + rendition_->piece.latency()) {
        std::fill(block.left.begin(), block.left.end(), 0.0F);
        std::fill(block.right.begin(), block.right.end(), 0.0F);
        return;
    }
    // A later rendition joins the input in mid-flow, and may pass it on to the output.
    if (rendition_start_ > 0 && played < fade_frames_) fade(block, played, 1, fade_frames_);
    if (block.frames() > 0) rendition_->piece.process(block);
}

void RenditionPlayer::begin_offered_rendition() noexcept {
    retired_.put(std::exchange(rendition_, offered_.take()));
    rendition_start_ = position_;
    announce_end();
}

void RenditionPlayer::announce_end() noexcept {
    if (!total_ && !rendition_->length) return;
    constexpr FrameCount kNever = std::numeric_limits<FrameCount>::max();
    const FrameCount rest = total_ ? std::max<FrameCount>(0, *total_ - rendition_start_) : kNever;
    rendition_->piece.ends_at(std::min(rest, rendition_->length.value_or(kNever)));
}

}  // namespace conchordal
