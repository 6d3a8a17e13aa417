#include "common/pump.hpp"

#include <algorithm>

#include "dsp/simd.hpp"

namespace conchordal {
namespace {

FrameCount tail_frames(const AudioJob& job) {
    return job.audio.seamless ? 0 : to_frames(job.tail, job.audio.rate());
}

}  // namespace

Pump::Pump(Processor& processor, const AudioJob& job, AudioSource* input, ReadAhead read_ahead)
    : processor_(processor),
      job_(job),
      to_drop_(processor.latency()),
      buffer_(job.width() * (1 + job.stems), static_cast<FrameCount>(job.block_frames)) {
    const Hz rate = job.audio.rate();
    if (input != nullptr) input_.emplace(*input, Layout::stereo, rate);
    if (input_ && job.audio.seamless) {
        const std::optional<FrameCount> frames = input_->frames();
        loop_input_.emplace(rate, job.duration && (!frames || *frames > to_frames(*job.duration, rate)),
                            job.sustained);
    }
    if (job.duration) {
        set_total(to_frames(*job.duration, rate));
    } else if (const std::optional<FrameCount> frames = input_ ? input_->frames() : std::nullopt) {
        set_total(*frames + tail_frames(job));
    } else if (input_ && read_ahead == ReadAhead::yes) {
        ahead_left_.resize(static_cast<std::size_t>(to_frames(Seconds{1}, rate)) + 2 * job.block_frames);
        ahead_right_.resize(ahead_left_.size());
    }
}

Block Pump::next(std::size_t frames) {
    Block output;
    while (output.frames() == 0) {
        if (job_.finished && job_.finished()) break;
        Block block = cut_to_end(buffer_.block().slice(0, std::min(frames, job_.block_frames)));
        if (block.frames() > 0) fetch_input(block);
        block = cut_to_end(block);  // the input may just have ended
        if (block.frames() == 0) break;
        if (job_.before_block) job_.before_block();
        process(block);
        const std::size_t dropped = std::min(block.frames(), static_cast<std::size_t>(to_drop_));
        to_drop_ -= static_cast<FrameCount>(dropped);
        output = block.slice(dropped, block.frames() - dropped);
        if (total_ && !job_.audio.seamless) fade(output, *total_, std::min(job_.fade_out, Seconds{1}));
        if (stop_) fade(output, *stop_, kStopFade);
        if (job_.after_block) job_.after_block({output, position_, block.frames()});
        position_ += static_cast<FrameCount>(output.frames());
    }
    return output;
}

void Pump::run_on(Block block) {
    for (std::size_t done = 0; done < block.frames(); done += job_.block_frames) {
        const Block part = block.slice(done, std::min(job_.block_frames, block.frames() - done));
        fetch_input(part);
        process(part);
    }
}

void Pump::process(Block block) {
    const FlushDenormals flush;
    block.silence_further();
    if (loop_input_) loop_input_->process(block);
    processor_.process(block);
}

void Pump::stop_within(Seconds time) {
    const FrameCount end = position_ + to_frames(time, job_.audio.rate());
    if (end < std::min(stop_.value_or(end + 1), total_.value_or(end + 1))) stop_ = end;
}

std::optional<Seconds> Pump::length() const noexcept {
    return total_ ? std::optional(to_seconds(*total_, job_.audio.rate())) : std::nullopt;
}

Block Pump::cut_to_end(Block block) const noexcept {
    for (const std::optional<FrameCount>& end : {total_, stop_}) {
        if (!end) continue;
        const FrameCount remaining = position_ < *end ? *end - position_ + to_drop_ : 0;
        block = block.slice(0, std::min(block.frames(), static_cast<std::size_t>(remaining)));
    }
    return block;
}

void Pump::set_total(FrameCount total) {
    total_ = total;
    if (!job_.audio.seamless) return processor_.ends_at(total);
    if (loop_input_) loop_input_->loops_at(total);
    processor_.loops_at(total);
}

void Pump::end_after_input() {
    set_total(static_cast<FrameCount>(frames_read_) + tail_frames(job_));
}

void Pump::fetch_input(Block block) {
    if (input_ && ahead_left_.empty()) {
        const std::size_t count = input_->read(block);
        frames_read_ += count;
        if (count < block.frames() && !total_) end_after_input();
        return;
    }
    const std::size_t size = ahead_left_.size();
    while (input_ && !total_ && frames_read_ - frames_fed_ < size) {
        const std::size_t start = frames_read_ % size;
        const std::size_t room = std::min(size - start, size - (frames_read_ - frames_fed_));
        const std::size_t count = input_->read(Block{ahead_left_, ahead_right_}.slice(start, room));
        frames_read_ += count;
        if (count < room) end_after_input();
    }
    std::size_t done = 0;
    while (done < block.frames() && frames_fed_ < frames_read_) {
        const std::size_t start = frames_fed_ % size;
        const std::size_t count = std::min({block.frames() - done, frames_read_ - frames_fed_, size - start});
        std::copy_n(&ahead_left_[start], count, &block.left[done]);
        std::copy_n(&ahead_right_[start], count, &block.right[done]);
        done += count;
        frames_fed_ += count;
    }
    std::fill_n(block.left.data() + done, block.frames() - done, 0.0F);
    std::fill_n(block.right.data() + done, block.frames() - done, 0.0F);
}

void Pump::fade(Block output, FrameCount end, Seconds time) const noexcept {
    const FrameCount length = std::min(end, to_frames(time, job_.audio.rate()));
    const auto count = static_cast<FrameCount>(output.frames());
    for (FrameCount i = std::max<FrameCount>(0, end - length - position_); i < count; ++i) {
        const double left = static_cast<double>(end - 1 - position_ - i) / static_cast<double>(length);
        const auto gain = static_cast<float>(left * left * (3 - 2 * left));
        for (std::size_t channel = 0; channel < output.channels(); ++channel)
            output.channel(channel)[static_cast<std::size_t>(i)] *= gain;
    }
}

}  // namespace conchordal
