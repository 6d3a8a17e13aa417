#pragma once

#include <span>

#include "accompany/speech_ear.hpp"
#include "compose/bar_plan.hpp"

namespace conchordal {

/// The level of a band under speech: well under the words, with a swell in each long pause.
class SpeechBed {
public:
    /// The ear outlives it.
    SpeechBed(const SpeechEar& ear, Hz rate) noexcept : ear_(ear), meter_(rate) {}

    /// Takes the voices before any gain, interleaved.
    void hear(std::span<const float> voices) noexcept { meter_.add(voices); }
    /// The gain from `now` on, a `step` after the last. It is `most` at the top of a swell, or less.
    double gain(Seconds now, Seconds step, double most) noexcept;

private:
    const SpeechEar& ear_;
    SpeechBandMeter meter_;
    double own_power_ = 0;
    double own_mean_ = 0;
    double own_peak_ = 0.002;  // of that power; it starts from a usual value
    double swell_ = 0;         // from 0 to 1
};

/// Drops the notes of a bar's tune that would sound under words. The bar begins at `time`.
void keep_tune_for_pauses(BarPlan& plan, const SpeechEar& ear, Seconds time, Seconds beat) noexcept;

}  // namespace conchordal
