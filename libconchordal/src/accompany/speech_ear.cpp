#include "accompany/speech_ear.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace conchordal {
namespace {

constexpr Seconds kSpeechStep{0.05};
constexpr Seconds kLongPause{2};
/// A voice falls back to the background at least once in this time.
constexpr Seconds kBackgroundReach{1.5};
constexpr Seconds kWordsReach{1.5};  // to either side
constexpr Seconds kVoiceMemory{8};
// Ratios of power.
constexpr double kOverBackground = 8;   // 9 dB
constexpr double kSoftestWord = 0.003;  // 25 dB under the usual; breaths and echoes are softer
constexpr double kSyllableRise = 4;     // 6 dB
constexpr double kFaintestSpeech = 1e-8;

std::array<Biquad, 2> speech_band(Hz rate) {
    return {Biquad::high_pass(Hz{300}, rate), Biquad::low_pass(std::min(Hz{4000}, 0.45 * rate), rate)};
}

}  // namespace

SpeechBandMeter::SpeechBandMeter(Hz rate) noexcept : filters_{speech_band(rate), speech_band(rate)} {}

void SpeechBandMeter::add(std::span<const float> stereo) noexcept {
    std::array<float, 128> buffer{};
    for (std::size_t done = 0; done < stereo.size(); done += 2 * buffer.size()) {
        const std::span<float> part(buffer.data(), std::min(buffer.size(), (stereo.size() - done) / 2));
        for (std::size_t channel = 0; channel < filters_.size(); ++channel) {
            for (std::size_t i = 0; i < part.size(); ++i) part[i] = stereo[done + 2 * i + channel];
            for (Biquad& filter : filters_[channel]) filter.process(part);
            for (const float sample : part) sum_ += sample * sample;
        }
    }
    count_ += stereo.size();
}

double SpeechBandMeter::take_power() noexcept {
    return std::exchange(sum_, 0) / static_cast<double>(std::max<std::size_t>(std::exchange(count_, 0), 1));
}

void SpeechEar::hear(std::span<const float> stereo) noexcept {
    meter_.add(stereo);
    frames_ += static_cast<FrameCount>(stereo.size() / 2);
    if (to_seconds(frames_, rate_) >= kSpeechStep * static_cast<double>(count_ + 1))
        add_step(meter_.take_power());
}

void SpeechEar::add_step(double power) noexcept {
    double background = power;
    for (std::int64_t step = step_at(to_seconds(frames_, rate_) - kBackgroundReach); step < count_; ++step)
        background = std::min(background, at(step).power);
    Step next = at(std::max<std::int64_t>(count_ - 1, 0));
    next.power = power;
    if (power > std::max({kOverBackground * background, kSoftestWord * next.usual_power, kFaintestSpeech})) {
        next.spoken_until = count_ + 1;
        usual_weight_ = retention(kSpeechStep, kVoiceMemory) * usual_weight_ + 1;
        next.usual_power += (power - next.usual_power) / usual_weight_;
    }
    steps_[static_cast<std::size_t>(count_++ % kKept)] = next;
}

const SpeechEar::Step& SpeechEar::at(std::int64_t step) const noexcept {
    return steps_[static_cast<std::size_t>(step % kKept)];
}

std::int64_t SpeechEar::step_at(Seconds time) const noexcept {
    return std::clamp(static_cast<std::int64_t>(time / kSpeechStep),
                      std::max<std::int64_t>(count_ - kKept, 0), std::max<std::int64_t>(count_ - 1, 0));
}

int SpeechEar::syllables(Seconds from, Seconds to) const noexcept {
    int count = 0;
    for (std::int64_t step = step_at(from) + 2; step <= step_at(to); ++step) {
        if (!is_spoken(step) || at(step).power < kSyllableRise * at(step - 2).power) continue;
        ++count;
        step += 2;
    }
    return count;
}

std::optional<SpeechEar::Pause> SpeechEar::long_pause_at(Seconds time) const noexcept {
    const std::int64_t now = step_at(time);
    std::int64_t end = now;
    while (end < count_ && !is_spoken(end)) ++end;
    const Seconds from = kSpeechStep * static_cast<double>(at(now).spoken_until);
    const Seconds to = kSpeechStep * static_cast<double>(end);
    if (to - from <= kLongPause) return std::nullopt;
    return Pause{from, end < count_ ? to : Seconds{HUGE_VAL}};
}

double SpeechEar::power_near(Seconds time) const noexcept {
    // Before the first words, it is as loud as they will be.
    const double so_far = at(step_at(time + kWordsReach)).usual_power;
    const bool has_begun = at(step_at(time)).spoken_until > 0;
    const double usual = has_begun ? so_far : at(step_at(to_seconds(frames_, rate_))).usual_power;
    double sum = 0;
    double spoken = 0;
    for (std::int64_t step = step_at(time - kWordsReach); step <= step_at(time + kWordsReach); ++step) {
        sum += is_spoken(step) ? at(step).power : 0;
        spoken += is_spoken(step) ? 1 : 0;
    }
    // The faint ends of words are all that is near in a pause, and say little.
    const double trust = std::min(1.0, spoken * kSpeechStep.value / 0.8);
    return std::min(usual, std::lerp(usual, sum / std::max(spoken, 1.0), trust));
}

}  // namespace conchordal
