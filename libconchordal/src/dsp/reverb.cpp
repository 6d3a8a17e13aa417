#include "dsp/reverb.hpp"

#include <algorithm>
#include <numeric>

#include "core/random.hpp"
#include "dsp/simd.hpp"

namespace conchordal {
namespace {

using Frame = Reverb::Frame;
constexpr std::size_t kLines = Reverb::kLines;

constexpr std::array<double, kLines> kFibonacci{5, 8, 13, 21, 34, 55, 89, 144};
constexpr Seconds kLongestLine{0.198};
constexpr std::array<Seconds, 4> kDiffusionTimes{Seconds{0.007}, Seconds{0.015}, Seconds{0.033},
                                                 Seconds{0.071}};
constexpr Seconds kDeepestSway{0.0004};
constexpr Hz kSlowestSway{0.23};
constexpr Hz kTreble{5000};  // where `damping` is measured
constexpr Hz kRumble{25};
constexpr FrameCount kTick = 64;

/// Fibonacci lengths are sums of one another, so echoes would coincide. Primes next to them are not.
double next_prime(double least) {
    for (auto number = static_cast<int>(least) | 1;; number += 2) {
        int divisor = 3;
        while (divisor * divisor <= number && number % divisor != 0) divisor += 2;
        if (divisor * divisor > number) return number;
    }
}

/// The Hadamard matrix, scaled to keep the energy.
inline Frame mix_evenly(const Frame& x) {
    constexpr float kScale = 0.35355339F;  // 1 / √8
    const auto butterfly = [](const Frame& v) -> Frame {
        return {v[0] + v[4], v[0] - v[4], v[1] + v[5], v[1] - v[5],
                v[2] + v[6], v[2] - v[6], v[3] + v[7], v[3] - v[7]};
    };
    Frame mixed = butterfly(butterfly(butterfly(x)));
    for (float& channel : mixed) channel *= kScale;
    return mixed;
}

/// The pole of the one-pole low-pass filter that has `gain` at `angle` radians per frame.
double pole_for(double gain, double angle) {
    const double power = gain * gain;
    if (power > 1 - 1e-9) return 0;
    const double half_sum = (1 - power * std::cos(angle)) / (1 - power);
    return half_sum - std::sqrt(half_sum * half_sum - 1);
}

}  // namespace

void declare(ParameterTable& table, ReverbSettings& settings) {
    table.add("mix", settings.mix, {0, 1}, "the share of the reverberation in the output");
    table.add("feedback", settings.feedback, {0, 1}, "how long it rings: 0.3 s at 0, 3 s at 0.5, 30 s at 1");
    table.add("time", settings.time, {0, 120}, "the time to fall by 60 dB; 0 leaves it to feedback");
    table.add("damping", settings.damping, {0, 1}, "how much sooner the treble dies away");
    table.add("modulation", settings.modulation, {0, 1}, "how much the tail shimmers; 0 keeps pitches exact");
    table.add("width", settings.width, {0, 1}, "0 is mono, 1 has independent sides");
}

Seconds ring_time(const ReverbSettings& settings) {
    if (settings.time.value > 0) return std::max(settings.time, Seconds{0.1});
    return Seconds{0.3 * std::pow(100.0, settings.feedback)};
}

Reverb::Reverb(const ReverbSettings& settings, Hz rate)
    : rate_(rate),
      rumble_tracking_(static_cast<float>(1 - std::exp(-kTau * (kRumble / rate)))),
      mix_(settings.mix, rate),
      width_(settings.width, rate),
      time_(ring_time(settings).value, rate / kTick),
      damping_(settings.damping, rate / kTick),
      modulation_(settings.modulation, rate / kTick, Seconds{0.2}) {
    for (std::size_t i = 0; i < kLines; ++i) {
        delays_[i] = lengths_[i] =
            next_prime(kLongestLine.value * rate.value * kFibonacci[i] / kFibonacci.back());
        lines_[i] = DelayLine(lengths_[i] + kDeepestSway.value * rate.value + 1);
    }
    build_diffuser();
    set_losses();
}

void Reverb::build_diffuser() {
    Random random(1);  // the room is the same for every seed
    for (std::size_t step = 0; step < diffuser_.size(); ++step) {
        DiffusionStep& diffusion = diffuser_[step];
        for (std::size_t i = 0; i < kLines; ++i) {
            // One delay from each eighth of the step's time, so that echoes spread evenly.
            const auto eighth = static_cast<double>((3 * i + step) % kLines);
            const double frames =
                kDiffusionTimes[step].value * rate_.value * (eighth + random.uniform()) / kLines;
            diffusion.delays[i] = 1 + static_cast<std::size_t>(frames);
            diffusion.lines[i] = DelayLine(frames);
            diffusion.signs[i] = random.uniform() < 0.5 ? -1 : 1;
        }
    }
}

void Reverb::set(const ReverbSettings& settings) noexcept {
    mix_.aim(settings.mix);
    width_.aim(settings.width);
    time_.aim(ring_time(settings).value);
    damping_.aim(settings.damping);
    modulation_.aim(settings.modulation);
}

void Reverb::set_losses() noexcept {
    const double treble_angle = kTau * std::min(kTreble / rate_, 0.4);
    const double treble_speed = std::pow(8.0, damping_.value());  // its decay rate, relative to the bass
    double kept = 0;                                              // of the energy, on an average round
    for (std::size_t i = 0; i < kLines; ++i) {
        const Decibels loss{-60 * lengths_[i] / (time_.value() * rate_.value)};
        const double pole = pole_for(std::max(0.1, to_gain(loss * (treble_speed - 1))), treble_angle);
        poles_[i] = static_cast<float>(pole);
        through_[i] = static_cast<float>(to_gain(loss) * (1 - pole));
        kept += to_gain(2 * loss) / kLines;
    }
    // A line is fed in proportion to what it holds, which keeps the short ones from colouring the onset.
    const double total = std::accumulate(lengths_.begin(), lengths_.end(), 0.0);
    double first_round = 0;
    for (std::size_t i = 0; i < kLines; ++i) {
        first_round +=
            lengths_[i] / total * to_gain(Decibels{-120 * lengths_[i] / (time_.value() * rate_.value)});
    }
    for (std::size_t i = 0; i < kLines; ++i) {
        sends_[i] = static_cast<float>(std::sqrt(kLines * lengths_[i] / total * (1 - kept) / first_round));
    }
}

void Reverb::begin_tick() noexcept {
    if (time_.value() != time_.target() || damping_.value() != damping_.target()) {
        time_.next();
        damping_.next();
        set_losses();
    }
    const double depth = modulation_.next() * kDeepestSway.value * rate_.value;
    const double turns = kSlowestSway.value * to_seconds(frame_ + kTick, rate_).value;
    for (std::size_t i = 0; i < kLines; ++i) {
        const double speed = std::sqrt(kFibonacci[kLines - 1 - i] / kFibonacci[0]) / 2 + 0.5;
        const double sway = std::sin(kTau * turns * speed) * (i % 2 == 0 ? depth : -depth);
        slopes_[i] = (lengths_[i] + sway - delays_[i]) / kTick;
    }
}

inline Frame Reverb::diffuse(float left, float right) noexcept {
    rumble_[0] += rumble_tracking_ * (left - rumble_[0]);
    rumble_[1] += rumble_tracking_ * (right - rumble_[1]);
    left -= rumble_[0];
    right -= rumble_[1];
    Frame frame{left, right, left, right, left, right, left, right};
    for (DiffusionStep& step : diffuser_) {
        for (std::size_t i = 0; i < kLines; ++i) {
            step.lines[i].push(frame[i]);
            frame[i] = step.signs[i] * step.lines[i].at(step.delays[i]);
        }
        frame = mix_evenly(frame);
    }
    return frame;
}

inline Frame Reverb::circulate(const Frame& input) noexcept {
    Frame arrived{};
    for (std::size_t i = 0; i < kLines; ++i) arrived[i] = lines_[i].between(delays_[i] += slopes_[i]);
    for (std::size_t i = 0; i < kLines; ++i) damped_[i] = through_[i] * arrived[i] + poles_[i] * damped_[i];
    const Frame mixed = mix_evenly(damped_);
    // Passing each row on to another line keeps the matrix from undoing itself on the second round.
    for (std::size_t i = 0; i < kLines; ++i)
        lines_[i].push(mixed[(3 * i + 1) % kLines] + sends_[i] * input[i]);
    return mixed;
}

void Reverb::process(Block block) noexcept {
    const FlushDenormals flush;
    for (std::size_t i = 0; i < block.frames(); ++i, ++frame_) {
        if (frame_ % kTick == 0) begin_tick();
        const Frame rows = circulate(diffuse(block.left[i], block.right[i]));
        const auto width = static_cast<float>(width_.next());
        const float mid = rows[3] * std::sqrt(1 - width * width / 2);
        const float side = rows[6] * width * std::sqrt(0.5F);
        const auto mix = static_cast<float>(mix_.next());
        block.left[i] = crossfade(block.left[i], mid + side, mix);
        block.right[i] = crossfade(block.right[i], mid - side, mix);
    }
}

}  // namespace conchordal
