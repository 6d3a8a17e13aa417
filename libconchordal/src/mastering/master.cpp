#include "mastering/master.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>

#include "audio/file/trial_encoding.hpp"
#include "dsp/channel_buffer.hpp"
#include "dsp/interleave.hpp"
#include "dsp/simd.hpp"
#include "effects/limiter.hpp"
#include "hearing/levels/levels.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

constexpr Decibels kPromisedPeak{-1};
constexpr Decibels kPromisedError{0.3};
// Tighter than the promises, since meters differ.
constexpr Decibels kHighestPeak{-1.25};
constexpr Decibels kCodedError{0.12};
constexpr Decibels kPlainError{0.03};
/// The gain that may make up for limiting. Past it the limiter would only flatten the sound, so it is
/// quickened instead, as far as the fastest pace.
constexpr Decibels kMostMakeUpGain{12};
constexpr Decibels kLastMakeUpGain{30};
constexpr double kPaceStep = 4;
constexpr double kFastestPace = 64;
constexpr int kMostGainTries = 8;
constexpr int kMostRounds = 5;
/// After this long the limiter has forgotten how it began.
constexpr Seconds kLimiterMemory{2};
constexpr FrameCount kMasterBlock = 8192;

using Listener = std::function<void(std::span<const float> interleaved)>;

/// A gain, and then a limiter if there is a ceiling.
struct Treatment {
    Decibels gain{};
    std::optional<Decibels> ceiling{};
    double pace = 1;
};

bool is_within(Decibels error, Decibels tolerance) {
    return std::abs(error.value) <= tolerance.value;
}

/// The loudness of a sound field is that of its omnidirectional channel. The others count only for their
/// peaks.
ChannelLayout measured_layout(OutputLayout layout) {
    if (layout != OutputLayout::ambix) return usual_layout(channels_of(layout));
    ChannelLayout places(channels_of(layout), ChannelPlace::low_frequency);
    places.front() = ChannelPlace::centre;
    return places;
}

class Mastering {
public:
    Mastering(const Spool& result, const AudioSettings& audio, const MasterOutputs& outputs)
        : result_(result),
          outputs_(outputs),
          format_(outputs.mix != nullptr ? outputs.mix->format() : StreamFormat{}) {
        if (outputs.mix == nullptr) format_.audio = audio;
    }

    void write(const Treatment& treatment) const {
        write_stems(treatment);
        if (outputs_.mix == nullptr) return;
        play(treatment, format_.margin,
             [this](std::span<const float> samples) { outputs_.mix->write(samples); });
        outputs_.mix->commit();
    }

    /// False, with nothing written, if the result has no loudness to measure.
    bool write_at(Decibels target) {
        const std::optional<Levels> source = source_levels();
        if (!source) return false;
        source_peak_ = *source->true_peak;
        plain_gain_ = target - *source->loudness;
        Treatment treatment{plain_gain_, Limiter::kDefaultCeiling};

        // A codec moves both the loudness and the peaks, so its result is measured too, and allowed for.
        Decibels aim = target;
        Levels heard;
        std::unique_ptr<TrialEncoding> trial;
        for (int round = 1;; ++round) {
            const Levels plain = find_treatment(treatment, aim);
            if (is_lossy(format_.container)) trial = encode(treatment);
            heard = trial ? measure(*trial) : plain;
            const Decibels shift = heard.loudness.value_or(aim) - plain.loudness.value_or(aim);
            const Decibels excess = heard.true_peak.value_or(kHighestPeak) - kHighestPeak;
            const bool settled = is_within(target - shift - aim, kCodedError) && excess <= Decibels{0};
            if (settled || round == kMostRounds) break;
            aim = target - shift;
            if (excess > Decibels{0}) {
                treatment.ceiling = std::min(*treatment.ceiling, source_peak_ + treatment.gain) - excess -
                                    Decibels{0.1 * round};
            }
        }
        report(target, treatment, heard);
        if (trial) {
            write_stems(treatment);
            outputs_.mix->commit(*trial);
        } else {
            write(treatment);
        }
        return true;
    }

private:
    void write_stems(const Treatment& treatment) const {
        if (outputs_.stems) play_channels(treatment, 0, result_.channels(), outputs_.stems);
    }

    /// Passes on the mix, with `margin` frames of the ring on each side.
    void play(const Treatment& treatment, FrameCount margin, const Listener& listener) const {
        std::vector<float> interleaved;
        play_channels(treatment, margin, result_.width(), [&](Block block) {
            interleave(block, interleaved);
            listener(interleaved);
        });
    }

    void play_channels(const Treatment& treatment, FrameCount margin, std::size_t channels,
                       const std::function<void(Block)>& take) const {
        if (result_.frames() == 0) return;
        const FlushDenormals flush;
        const bool is_loop = format_.audio.seamless;
        std::optional<Limiter> limiter;
        if (treatment.ceiling)
            limiter.emplace(result_.rate(), *treatment.ceiling, treatment.pace, result_.width(),
                            channels / result_.width() - 1);
        const FrameCount latency = limiter ? limiter->latency() : 0;
        const FrameCount run_in = limiter && is_loop ? to_frames(kLimiterMemory, result_.rate()) : 0;
        const FrameCount end = result_.frames() + margin + latency;
        const auto gain = static_cast<float>(to_gain(treatment.gain));
        ChannelBuffer buffer(channels, kMasterBlock);
        for (FrameCount position = -margin - run_in; position < end; position += kMasterBlock) {
            const FrameCount count = std::min(kMasterBlock, end - position);
            const Block block = buffer.block().slice(0, static_cast<std::size_t>(count));
            result_.read(position, block);
            const auto present = static_cast<std::size_t>(
                is_loop ? count : std::clamp<FrameCount>(result_.frames() - position, 0, count));
            for (std::size_t channel = 0; channel < channels; ++channel) {
                const std::span<float> samples = block.channel(channel);
                for (std::size_t i = 0; i < samples.size(); ++i)
                    samples[i] = i < present ? gain * samples[i] : 0;
            }
            if (limiter) limiter->process(block);
            const auto early =
                static_cast<std::size_t>(std::clamp<FrameCount>(latency - margin - position, 0, count));
            if (early < block.frames()) take(block.slice(early, block.frames() - early));
        }
    }

    [[nodiscard]] Levels measure(const Treatment& treatment) const {
        LevelMeter meter(measured_layout(format_.audio.layout), result_.rate());
        play(treatment, 0, [&meter](std::span<const float> samples) { meter.add(samples); });
        return meter.levels();
    }

    [[nodiscard]] Levels measure(const TrialEncoding& trial) const {
        LevelMeter meter(measured_layout(format_.audio.layout), trial.decoded_rate());
        trial.decode([&meter](std::span<const float> samples) { meter.add(samples); });
        return meter.levels();
    }

    [[nodiscard]] std::unique_ptr<TrialEncoding> encode(const Treatment& treatment) const {
        auto trial = std::make_unique<TrialEncoding>(format_);
        play(treatment, format_.margin, [&trial](std::span<const float> samples) { trial->write(samples); });
        trial->finish();
        return trial;
    }

    /// With a loudness and a true peak. Sound under the meter's gate of -70 LUFS is measured louder.
    [[nodiscard]] std::optional<Levels> source_levels() const {
        Levels levels = measure(Treatment{});
        if (!levels.true_peak) return std::nullopt;
        if (levels.loudness) return levels;
        const std::optional<Decibels> lifted = measure(Treatment{-*levels.true_peak}).loudness;
        if (!lifted) return std::nullopt;
        levels.loudness = *lifted + *levels.true_peak;
        return levels;
    }

    Levels find_treatment(Treatment& treatment, Decibels aim) const {
        for (;; treatment.pace *= kPaceStep) {
            const bool is_last = treatment.pace >= kFastestPace;
            const Levels levels =
                find_gain(treatment, aim, plain_gain_ + (is_last ? kLastMakeUpGain : kMostMakeUpGain));
            if (is_last || levels.loudness.value_or(aim) > aim - kCodedError) return levels;
        }
    }

    /// By the secant method: the harder the limiter works, the less each decibel of gain brings.
    Levels find_gain(Treatment& treatment, Decibels aim, Decibels most_gain) const {
        constexpr double kLeastSlope = 0.05;
        Levels levels = measure(treatment);
        double slope = 1;
        std::optional<Decibels> too_little;
        for (int tries = 1; tries < kMostGainTries; ++tries) {
            const Decibels before = levels.loudness.value_or(aim);
            const Decibels step = std::min((aim - before) / slope, most_gain - treatment.gain);
            if (is_within(aim - before, kPlainError) || is_within(step, kPlainError)) break;
            if (before < aim) too_little = treatment.gain;
            treatment.gain += step;
            levels = measure(treatment);
            slope = std::clamp((levels.loudness.value_or(aim) - before) / step, kLeastSlope, 1.0);
        }
        // On a curve that flattens sharply the secant can swing to and fro, and then halving takes over.
        if (!too_little || levels.loudness.value_or(aim) < aim + kPromisedError) return levels;
        Decibels too_much = treatment.gain;
        for (int tries = 0;
             tries < kMostGainTries && !is_within(levels.loudness.value_or(aim) - aim, kPlainError);
             ++tries) {
            treatment.gain = (*too_little + too_much) / 2;
            levels = measure(treatment);
            (levels.loudness.value_or(aim) < aim ? *too_little : too_much) = treatment.gain;
        }
        return levels;
    }

    void report(Decibels target, const Treatment& treatment, const Levels& heard) const {
        const Decibels loudness = heard.loudness.value_or(target);
        const Decibels peak = heard.true_peak.value_or(kPromisedPeak);
        const Decibels limiting =
            std::max(source_peak_ + treatment.gain - treatment.ceiling.value_or(peak), Decibels{0});
        log_info("{:.1f} LUFS and {:.1f} dBTP, with a gain of {:+.1f} dB and {:.1f} dB off the highest peak",
                 loudness.value, peak.value, treatment.gain.value, limiting.value);
        if (is_within(loudness - target, kPromisedError) && peak <= kPromisedPeak) return;
        log_warning("--loudness {} is out of reach under -1 dBTP: the result has {:.1f} LUFS and {:.1f} dBTP",
                    target.value, loudness.value, peak.value);
    }

    const Spool& result_;
    const MasterOutputs& outputs_;
    StreamFormat format_;
    Decibels source_peak_;
    Decibels plain_gain_;  // that would reach the loudness with no limiter
};

}  // namespace

void write_master(const Spool& result, const AudioSettings& audio, const MasterOutputs& outputs, bool raw) {
    if (outputs.mix != nullptr) outputs.mix->set_length(result.frames());
    Mastering mastering(result, audio, outputs);
    if (const std::optional<double> target = audio.loudness_lufs) {
        if (mastering.write_at(Decibels{*target})) return;
        log_warning("--loudness has no effect: the result is silent, or shorter than 0.4 s");
    }
    mastering.write(raw ? Treatment{} : Treatment{.ceiling = Limiter::kDefaultCeiling});
}

}  // namespace conchordal
