#pragma once

#include "accompany/follower.hpp"

namespace conchordal::growth {

/// The gain that keeps the voices at one distance under a song, and silent in its silences.
class LevelFollower {
public:
    LevelFollower(const SongEar& ear, Hz rate) : ear_(ear), rate_(rate), meter_(2, rate) {}

    /// Takes the voices before any gain, interleaved, and returns the gain for what follows them.
    double follow(std::span<const float> voices, InputKind kind, Decibels balance) noexcept;

private:
    void update(Seconds now, InputKind kind, Decibels balance) noexcept;

    const SongEar& ear_;
    Hz rate_;
    LoudnessMeter meter_;
    FrameCount frames_ = 0;
    std::int64_t updates_ = 0;
    // The voices' loudness as a power is the first over the second. Both start from a usual value.
    double own_sum_ = 0.01 * 3;
    double own_count_ = 3;
    double wanted_ = 0;
    double gain_ = 0;
};

}  // namespace conchordal::growth
