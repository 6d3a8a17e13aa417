#include "piece/accompaniment.hpp"

#include <algorithm>
#include <cmath>

namespace conchordal {
namespace {

constexpr Seconds kUsualLookahead{8};
/// The end of a pipe is announced a second ahead. A file's is used no sooner, so that both give one piece.
constexpr Seconds kEndNotice{0.5};
/// What is louder than this is damage, and would deafen the ear for good.
constexpr float kLoudestSample = 100;
constexpr float kFaintestSample = 0.001F;

std::size_t lookahead_frames(const Scenario& scenario, Hz rate) {
    const Seconds time =
        scenario.job.input_is_live ? Seconds{0} : scenario.lookahead.value_or(kUsualLookahead);
    return static_cast<std::size_t>(to_frames(time, rate)) / kTickFrames * kTickFrames;
}

/// A gain that brings a soft band up to an ordinary level must not lift it into the words.
Decibels balance_under_speech(const Scenario& scenario) {
    return std::min(scenario.balance, std::max(scenario.balance, kUsualBalance) - scenario.mix.gain);
}

}  // namespace

Accompaniment::Accompaniment(const Scenario& scenario, Hz rate, Ecosystem& ecosystem, Processor& effects)
    : ecosystem_(ecosystem),
      effects_(effects),
      rate_(rate),
      balance_(scenario.balance),
      speech_balance_(balance_under_speech(scenario)),
      length_is_given_(scenario.duration.has_value()),
      ear_(rate, static_cast<std::size_t>(to_frames(ecosystem.hop(), rate))),
      speech_(rate),
      follower_(ear_, speech_, *scenario.loaded_style, scenario.seed),
      level_(ear_, speech_, rate),
      mono_mix_(2, rate),
      delay_(2 * lookahead_frames(scenario, rate)) {
    ecosystem.follow(ear_, follower_);
}

void Accompaniment::process(Block block) noexcept {
    const FlushDenormals flush;
    for (std::size_t done = 0; done < block.frames();) {
        const std::size_t in_tick = static_cast<std::size_t>(fed_) % kTickFrames;
        const std::size_t count = std::min(block.frames() - done, kTickFrames - in_tick);
        if (in_tick == 0) begin_tick();
        process_within_tick(block.slice(done, count));
        done += count;
        fed_ += static_cast<FrameCount>(count);
        if (in_tick + count == kTickFrames) end_tick();
    }
}

void Accompaniment::begin_tick() noexcept {
    if (!end_ || (!length_is_given_ && fed_ < end_->total - to_frames(kEndNotice, rate_))) return;
    for (Processor* stage : {static_cast<Processor*>(&ecosystem_), &effects_}) {
        end_->loops ? stage->loops_at(end_->total) : stage->ends_at(end_->total);
    }
    end_.reset();
}

void Accompaniment::process_within_tick(Block block) noexcept {
    const std::size_t first = static_cast<std::size_t>(fed_) % kTickFrames;
    mono_mix_.process(block.left, block.right, std::span(mono_).subspan(first, block.frames()));
    for (std::size_t i = 0; i < block.frames(); ++i) {
        stereo_[2 * (first + i)] = block.left[i];
        stereo_[2 * (first + i) + 1] = block.right[i];
        if (delay_.empty()) continue;
        std::swap(block.left[i], delay_[delay_place_]);
        std::swap(block.right[i], delay_[delay_place_ + 1]);
        delay_place_ = delay_place_ + 2 < delay_.size() ? delay_place_ + 2 : 0;
    }
    if (fed_ < latency()) return;

    StereoTick song;
    const Block passed = Block{song.left, song.right}.slice(0, block.frames());
    ecosystem_.process_apart(block, passed);
    effects_.process(block);
    ecosystem_.add_input(passed, block);
}

void Accompaniment::end_tick() noexcept {
    for (float& sample : mono_) sample = std::clamp(sample, -kLoudestSample, kLoudestSample);
    for (float& sample : stereo_) sample = std::clamp(sample, -kLoudestSample, kLoudestSample);
    ear_.hear(mono_, stereo_);
    speech_.hear(stereo_);
    if (std::ranges::max(mono_) > kFaintestSample) summary_.last_sound = ear_.heard();
    if (fed_ <= latency()) return;

    const StereoTick voices = ecosystem_.voices_before_gain();
    for (std::size_t i = 0; i < kTickFrames; ++i) {
        stereo_[2 * i] = voices.left[i];
        stereo_[2 * i + 1] = voices.right[i];
    }
    const InputKind kind = follower_.kind();
    const Decibels balance = kind == InputKind::speech ? speech_balance_ : balance_;
    ecosystem_.set_follow_gain(static_cast<float>(level_.follow(stereo_, kind, balance)));
    summary_.kinds[static_cast<std::size_t>(kind)] = true;
    summary_.last_kind = kind;
}

}  // namespace conchordal
