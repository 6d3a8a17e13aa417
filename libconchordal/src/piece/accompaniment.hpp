#pragma once

#include <bitset>
#include <optional>
#include <vector>

#include "accompany/level_follower.hpp"
#include "piece/ecosystem.hpp"

namespace conchordal {

/// What the voices have made of an input so far.
struct InputSummary {
    std::bitset<8> kinds;
    InputKind last_kind = InputKind::silence;
    Seconds last_sound;

    [[nodiscard]] bool had(InputKind kind) const { return kinds[static_cast<std::size_t>(kind)]; }
};

/// An ecosystem with roles that plays along with an input. The input is heard a bounded stretch ahead,
/// and that stretch is the latency. It passes by the effects, with no delay against the voices.
class Accompaniment final : public Processor {
public:
    /// Both must outlive this. The effects have no latency.
    Accompaniment(const Scenario& scenario, Hz rate, Ecosystem& ecosystem, Processor& effects);

    void process(Block block) noexcept override;
    [[nodiscard]] FrameCount latency() const noexcept override {
        return static_cast<FrameCount>(delay_.size() / 2);
    }
    void ends_at(FrameCount total) noexcept override { end_ = {total, false}; }
    void loops_at(FrameCount total) noexcept override { end_ = {total, true}; }

    [[nodiscard]] SongEar& ear() noexcept { return ear_; }
    [[nodiscard]] const InputSummary& summary() const noexcept { return summary_; }

private:
    struct End {
        FrameCount total = 0;
        bool loops = false;
    };

    void process_within_tick(Block block) noexcept;
    void begin_tick() noexcept;
    void end_tick() noexcept;

    Ecosystem& ecosystem_;
    Processor& effects_;
    Hz rate_;
    Decibels balance_;
    Decibels speech_balance_;
    bool length_is_given_;
    SongEar ear_;
    SpeechEar speech_;
    Follower follower_;
    LevelFollower level_;
    MonoMix mono_mix_;
    std::vector<float> delay_;  // interleaved
    std::size_t delay_place_ = 0;
    Tick mono_{};
    std::array<float, 2 * kTickFrames> stereo_{};
    FrameCount fed_ = 0;
    std::optional<End> end_;  // until it has been passed on
    InputSummary summary_;
};

}  // namespace conchordal
