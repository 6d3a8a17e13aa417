#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "core/units.hpp"
#include "dsp/biquad.hpp"

namespace conchordal {

/// The power of a sound between 300 Hz and 4 kHz, where words are understood.
class SpeechBandMeter {
public:
    explicit SpeechBandMeter(Hz rate) noexcept;

    /// The samples are interleaved.
    void add(std::span<const float> stereo) noexcept;
    /// The mean square of a channel since the last call.
    [[nodiscard]] double take_power() noexcept;

private:
    std::array<std::array<Biquad, 2>, 2> filters_;  // for each channel
    double sum_ = 0;
    std::size_t count_ = 0;
};

/// When someone speaks in an input, and how loudly. It takes all that comes in bursts over the background for
/// speech, so it must be known that the input is no music. Times count from its start.
class SpeechEar {
public:
    struct Pause {
        Seconds from;
        Seconds to;  ///< Infinite if its end has not been heard.
    };

    explicit SpeechEar(Hz rate) noexcept : rate_(rate), meter_(rate) {}

    void hear(std::span<const float> stereo) noexcept;

    /// How often a burst of sound begins between two times.
    [[nodiscard]] int syllables(Seconds from, Seconds to) const noexcept;
    /// The pause around `time`, if it is known to last over two seconds.
    [[nodiscard]] std::optional<Pause> long_pause_at(Seconds time) const noexcept;
    /// The power in the band of speech: of the words around `time`, or the voice's usual if that is less.
    [[nodiscard]] double power_near(Seconds time) const noexcept;

private:
    static constexpr std::int64_t kKept = 512;

    struct Step {
        double power = 0;
        double usual_power = 0;         // of what has been spoken so far
        std::int64_t spoken_until = 0;  // the step after the last spoken one so far
    };

    void add_step(double power) noexcept;
    [[nodiscard]] const Step& at(std::int64_t step) const noexcept;
    [[nodiscard]] bool is_spoken(std::int64_t step) const noexcept { return at(step).spoken_until > step; }
    /// The nearest that is kept.
    [[nodiscard]] std::int64_t step_at(Seconds time) const noexcept;

    Hz rate_;
    SpeechBandMeter meter_;
    FrameCount frames_ = 0;
    std::array<Step, kKept> steps_{};
    std::int64_t count_ = 0;
    double usual_weight_ = 0;
};

}  // namespace conchordal
