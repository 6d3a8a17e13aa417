#include "instruments/fading_tone.hpp"

#include <algorithm>
#include <utility>

#include "dsp/vector_math.hpp"
#include "instruments/voicing.hpp"

namespace conchordal {

FadingTone::FadingTone(OscillatorBank& oscillators, std::size_t partials, Seconds tick)
    : oscillators_(&oscillators), voice_(oscillators.add_voice(partials)), tick_(tick) {}

void FadingTone::take(OscillatorBank::Voice& voice, double step, float gain, float envelope) noexcept {
    std::swap(voice, voice_);
    step_ = step;
    gain_ = gain;
    level_ = gain * envelope;
}

void FadingTone::fade(Seconds wait, Seconds time) noexcept {
    ticks_to_fade_ = static_cast<int>(wait / tick_);
    retention_ = static_cast<float>(retention(tick_, time / kNepersIn60Db));
}

void FadingTone::add_to(Tick& out, float envelope) noexcept {
    constexpr float kMasked = 2e-3F;  // 54 dB under the next note
    if (level_ == 0) return;
    if (--ticks_to_fade_ < 0) level_ *= retention_;
    level_ = std::min(level_, envelope);
    if (level_ < kMasked) level_ = 0;
    const float gain = level_ > 0 ? level_ / envelope : 0;
    Tick wave;
    oscillators_->render(voice_, step_, wave);
    add_ramped(wave, std::exchange(gain_, gain), gain, out.data());
}

}  // namespace conchordal
