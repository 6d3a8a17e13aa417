#pragma once

#include "accompany/input_classifier.hpp"
#include "accompany/speech_bed.hpp"

namespace conchordal {

inline constexpr Decibels kUsualBalance{-6};

/// The gain that keeps the voices at one distance under a song, and silent in its silences.
class LevelFollower {
public:
    LevelFollower(const SongEar& ear, const SpeechEar& speech, Hz rate)
        : ear_(ear), speech_(speech), rate_(rate), meter_(2, rate), bed_(speech, rate) {}

    /// Takes the voices before any gain, interleaved, and returns the gain for what follows them.
    double follow(std::span<const float> voices, InputKind kind, Decibels balance) noexcept;

private:
    void update(Seconds now, InputKind kind, Decibels balance) noexcept;
    /// The gain at which the voices have this loudness, which is a power.
    [[nodiscard]] double gain_for(double loudness) const noexcept;

    const SongEar& ear_;
    const SpeechEar& speech_;
    Hz rate_;
    LoudnessMeter meter_;
    SpeechBed bed_;
    double speech_loudness_ = 0;  // it holds through a pause
    FrameCount frames_ = 0;
    std::int64_t updates_ = 0;
    // The voices' loudness as a power is the first over the second. Both start from a usual value.
    double own_sum_ = 0.01 * 3;
    double own_count_ = 3;
    double wanted_ = 0;
    double gain_ = 0;
};

}  // namespace conchordal
