#include "effects/reverb.hpp"

#include <algorithm>
#include <numeric>

#include "core/random.hpp"
#include "dsp/simd.hpp"

namespace conchordal {
namespace {

using Run = Reverb::Run;
using Runs = Reverb::Runs;
constexpr std::size_t kLines = Reverb::kLines;
constexpr std::size_t kRun = Reverb::kRun;

constexpr std::array<double, kLines> kFibonacci{5, 8, 13, 21, 34, 55, 89, 144};
constexpr Seconds kLongestLine{0.198};
constexpr std::array<Seconds, 4> kDiffusionTimes{Seconds{0.007}, Seconds{0.015}, Seconds{0.033},
                                                 Seconds{0.071}};
constexpr Seconds kDeepestSway{0.0004};
constexpr Hz kSlowestSway{0.23};
constexpr Hz kTreble{5000};  // where `damping` is measured
constexpr Hz kRumble{25};
constexpr FrameCount kTick = 64;
constexpr Seconds kSettling{0.2};  // of what changes once a tick, so that its steps are not heard

/// Fibonacci lengths are sums of one another, so echoes would coincide. Primes next to them are not.
double next_prime(double least) {
    for (auto number = static_cast<int>(least) | 1;; number += 2) {
        int divisor = 3;
        while (divisor * divisor <= number && number % divisor != 0) divisor += 2;
        if (divisor * divisor > number) return number;
    }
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

Reverb::Reverb(const ReverbSettings& settings, Hz rate, Playback playback)
    : rate_(rate),
      playback_(playback),
      rumble_tracking_(static_cast<float>(1 - std::exp(-kTau * (kRumble / rate)))),
      mix_(settings.mix, rate),
      width_(settings.width, rate),
      log_time_(std::log(ring_time(settings).value), rate / kTick, kSettling),
      damping_(settings.damping, rate / kTick, kSettling),
      modulation_(settings.modulation, rate / kTick, kSettling) {
    for (std::size_t i = 0; i < kLines; ++i) {
        delays_[i] = lengths_[i] =
            next_prime(kLongestLine.value * rate.value * kFibonacci[i] / kFibonacci.back());
        lines_[i] = DelayLine(lengths_[i] + kDeepestSway.value * rate.value + 2);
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
            diffusion.lines[i] = DelayLine(frames + kRun);
            diffusion.signs[i] = random.uniform() < 0.5 ? -1 : 1;
        }
    }
}

void Reverb::set(const ReverbSettings& settings) noexcept {
    mix_.aim(settings.mix);
    width_.aim(settings.width);
    log_time_.aim(std::log(ring_time(settings).value));
    damping_.aim(settings.damping);
    modulation_.aim(settings.modulation);
}

void Reverb::set_losses() noexcept {
    const double ring_frames = std::exp(log_time_.value()) * rate_.value;
    const double treble_angle = kTau * std::min(kTreble / rate_, 0.4);
    const double treble_speed = std::pow(8.0, damping_.value());  // its decay rate, relative to the bass
    double kept = 0;                                              // of the energy, on an average round
    for (std::size_t i = 0; i < kLines; ++i) {
        const Decibels loss{-60 * lengths_[i] / ring_frames};
        const double pole = pole_for(std::max(0.1, to_gain(loss * (treble_speed - 1))), treble_angle);
        poles_[i] = static_cast<float>(pole);
        through_[i] = static_cast<float>(to_gain(loss) * (1 - pole));
        kept += to_gain(2 * loss) / kLines;
    }
    // A line is fed in proportion to what it holds, which keeps the short ones from colouring the onset.
    const double total = std::accumulate(lengths_.begin(), lengths_.end(), 0.0);
    double first_round = 0;
    for (std::size_t i = 0; i < kLines; ++i) {
        first_round += lengths_[i] / total * to_gain(Decibels{-120 * lengths_[i] / ring_frames});
    }
    for (std::size_t i = 0; i < kLines; ++i) {
        sends_[i] = static_cast<float>(std::sqrt(kLines * lengths_[i] / total * (1 - kept) / first_round));
    }
}

void Reverb::begin_tick() noexcept {
    if (!log_time_.has_arrived() || !damping_.has_arrived()) {
        log_time_.next();
        damping_.next();
        set_losses();
    }
    const double depth = modulation_.next() * kDeepestSway.value * rate_.value;
    const double turns = kSlowestSway.value * to_seconds(frame_ + kTick, rate_).value;
    for (std::size_t i = 0; i < kLines; ++i) {
        const double speed = std::sqrt(kFibonacci[kLines - 1 - i] / kFibonacci[0]) / 2 + 0.5;
        const double sway = std::sin(kTau * turns * speed) * (i % 2 == 0 ? depth : -depth);
        delays_[i] += slopes_[i] * kTick;
        slopes_[i] = (lengths_[i] + sway - delays_[i]) / kTick;
    }
}

void Reverb::diffuse(Block block, Runs& runs) noexcept {
    const std::size_t count = block.frames();
    std::array<float, 2> rumble = rumble_;
    for (std::size_t n = 0; n < count; ++n) {
        rumble[0] += rumble_tracking_ * (block.left[n] - rumble[0]);
        rumble[1] += rumble_tracking_ * (block.right[n] - rumble[1]);
        runs[0][n] = block.left[n] - rumble[0];
        runs[1][n] = block.right[n] - rumble[1];
    }
    rumble_ = rumble;
    for (std::size_t i = 2; i < kLines; ++i) runs[i] = runs[i % 2];
    Runs spare;
    for (DiffusionStep& step : diffuser_) {
        ReverbInputs delayed;
        for (std::size_t i = 0; i < kLines; ++i) {
            step.lines[i].push(runs[i], count);
            delayed[i] = step.lines[i].view(step.delays[i] + count - 1, spare[i]);
        }
        mix_evenly(delayed, step.signs, runs);
    }
}

void Reverb::read_line(std::size_t line, Run& run) const noexcept {
    const auto whole = static_cast<std::size_t>(delays_[line]);
    // Within a tick the delay sways by less than a frame, so one more sample at each end will do.
    std::array<float, kRun + 5> spare;
    read_swaying(lines_[line].view(whole + 3, spare),
                 static_cast<float>(delays_[line] - static_cast<double>(whole)),
                 static_cast<float>(slopes_[line]), static_cast<float>(frame_ % kTick), run);
}

void Reverb::circulate(const Runs& input, std::size_t count, Runs& rows) noexcept {
    ReverbInputs arrived;
    for (std::size_t i = 0; i < kLines; ++i) {
        read_line(i, rows[i]);
        arrived[i] = rows[i].data();
    }
    Frame damped = damped_;
    for (std::size_t n = 0; n < count; ++n) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < kLines; ++i)
            rows[i][n] = damped[i] = through_[i] * rows[i][n] + poles_[i] * damped[i];
    }
    damped_ = damped;
    mix_evenly(arrived, {1, 1, 1, 1, 1, 1, 1, 1}, rows);
    // Passing each row on to another line keeps the matrix from undoing itself on the second round.
    for (std::size_t i = 0; i < kLines; ++i) {
        const Run& row = rows[(3 * i + 1) % kLines];
        Run fed;
        for (std::size_t n = 0; n < kRun; ++n) fed[n] = row[n] + sends_[i] * input[i][n];
        lines_[i].push(fed, count);
    }
}

void Reverb::mix_stereo(const Runs& rows, Block block) noexcept {
    for (std::size_t n = 0; n < block.frames(); ++n) {
        const auto width = static_cast<float>(width_.next());
        const float mid = rows[3][n] * std::sqrt(1 - width * width / 2);
        const float side = rows[6][n] * width * std::sqrt(0.5F);
        const auto mix = static_cast<float>(mix_.next());
        block.left[n] = crossfade(block.left[n], mid + side, mix);
        block.right[n] = crossfade(block.right[n], mid - side, mix);
    }
}

/// The rows are unrelated. In a diffuse field X, Y and Z each have a third of the power of W.
void Reverb::mix_all_round(const Runs& rows, Block block) noexcept {
    for (std::size_t n = 0; n < block.frames(); ++n) {
        const auto width = static_cast<float>(width_.next());
        std::array<float, 6> wet{};
        if (playback_ == Playback::ambix) {
            const float axis = width * std::sqrt(1.0F / 3);
            wet = {rows[3][n], axis * rows[6][n], axis * rows[0][n], axis * rows[5][n]};
        } else {
            const float mid = rows[3][n] * std::sqrt(0.5F - 0.375F * width * width);
            const float axis = width * std::sqrt(0.125F);
            const float side = axis * rows[6][n];
            const float ahead = axis * rows[5][n];
            const float across = axis * rows[0][n];
            wet = {mid + side + ahead + across, mid - side + ahead - across, 0, 0,
                   mid + side - ahead - across, mid - side - ahead + across};
        }
        const auto mix = static_cast<float>(mix_.next());
        for (std::size_t channel = 0; channel < width_of(playback_); ++channel)
            block.channel(channel)[n] = crossfade(block.channel(channel)[n], wet[channel], mix);
    }
}

void Reverb::process(Block block, Block send) noexcept {
    const FlushDenormals flush;
    const bool is_stereo = width_of(playback_) == 2;
    alignas(64) Runs diffused{};
    alignas(64) Runs rows;
    for (std::size_t done = 0; done < block.frames();) {
        if (frame_ % kTick == 0) begin_tick();
        const std::size_t count =
            std::min(block.frames() - done, kRun - static_cast<std::size_t>(frame_) % kRun);
        const Block run = block.slice(done, count);
        if (is_stereo && send.frames() == 0) {
            diffuse(run, diffused);
        } else {
            std::array<Run, 2> sum{};
            const Block input = Block{sum[0], sum[1]}.slice(0, count);
            add_fold_down(run, playback_, input);
            if (send.frames() > 0) add_fold_down(send.slice(done, count), playback_, input);
            diffuse(input, diffused);
        }
        circulate(diffused, count, rows);
        is_stereo ? mix_stereo(rows, run) : mix_all_round(rows, run);
        frame_ += static_cast<FrameCount>(count);
        done += count;
    }
}

}  // namespace conchordal
