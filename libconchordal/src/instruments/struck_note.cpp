#include "instruments/struck_note.hpp"

#include <complex>

#include "dsp/vector_math.hpp"

namespace conchordal {
namespace {

constexpr Seconds kMeasuredTime{0.5};
constexpr Seconds kUsualDecay{3};
constexpr double kAbsentLevel = -90;  // in dB, of a partial that only one of two strikes has
constexpr double kNodeLeak = 0.2;     // no hammer is a point, so a partial with a node there still sounds
/// A mode this far under a note of full accent is dropped: 70 dB.
constexpr float kDeadMode = 3e-4F;
constexpr int kTicksPerPruning = 16;
constexpr double kFastestDecay = 0.03;  // in nepers per sample, for RingingModes
/// A gliding note is retuned at once when it is this far off, half a cent, and else at each pruning.
constexpr double kLeastRetuning = 3e-4;
constexpr float kDamperEasing = 0.3F;  // per tick
constexpr double kUnevenTouch = 0.1;
/// The hearing lags a sound by this much, and forgets it no faster than this, in nepers per second.
constexpr Seconds kHearingLag{0.2};
constexpr double kForgetting = 7;

/// One strike's idea of a partial.
struct PartialPlan {
    double ratio = 1;
    double level = 0;  // in dB
    double decay = 0;  // in nepers per second
};

std::size_t partials_of(const Strike& strike, std::size_t most) {
    return strike.ratios.empty() ? most : std::min(most, strike.ratios.size());
}

PartialPlan partial_of(const Strike& strike, std::size_t index) {
    const double ratio = strike.ratios.empty() ? static_cast<double>(index + 1) : strike.ratios[index];
    const double time =
        strike.decays.empty() ? kUsualDecay.value : strike.decays[std::min(index, strike.decays.size() - 1)];
    return {ratio, strike.level(index), kNepersIn60Db / time};
}

PartialPlan blended_partial(const Strike& below, const Strike& above, const Blend& blend, std::size_t index) {
    const bool in_below = index < partials_of(below, index + 1);
    const bool in_above = index < partials_of(above, index + 1);
    const PartialPlan low = partial_of(in_below ? below : above, index);
    const PartialPlan high = partial_of(in_above ? above : below, index);
    return {blend.mix(low.ratio, high.ratio),
            blend.mix(in_below ? low.level : kAbsentLevel, in_above ? high.level : kAbsentLevel),
            low.decay * std::pow(high.decay / low.decay, blend.part)};
}

/// The mean of exp(-rate × t) over the measured time.
template <class Number>
Number mean_decay(Number rate) {
    return (1.0 - std::exp(-rate * kMeasuredTime.value)) / (rate * kMeasuredTime.value);
}

double decay_of(const NoiseBand& band) {
    return kNepersIn60Db / band.decay.value_or(kUsualDecay).value;
}

}  // namespace

StruckNote::StruckNote(std::size_t partials) : modes_(2 * partials) {
    partials_.reserve(partials);
    bursts_.reserve(kMaxNoiseBands);
}

void StruckNote::plan(const StruckContext& context, double step, float accent) noexcept {
    const std::vector<Strike>& strikes = context.settings.own<StruckBodySettings>().strikes;
    Blend blend = blend_at(strikes, context.rate * step);
    nearest_ = blend.nearest();
    if (strikes[blend.below].pitch || strikes[blend.above].pitch) blend = {nearest_, nearest_, 0};
    const Strike& below = strikes[blend.below];
    const Strike& above = strikes[blend.above];
    is_drum_ = below.pitch.has_value();
    step_ = below.pitch ? *below.pitch / context.rate : step;
    accent_ = accent;
    bend_ = double{accent} * blend.mix(below.bend.value, above.bend.value) / 1200;
    bend_retention_ = retention(context.tick, strikes[nearest_].bend_time);
    rise_per_frame_ =
        static_cast<float>(1 / (blend.mix(below.rise.value, above.rise.value) * context.rate.value));
    struck_at_ = context.now;
    damper_decay_ = 0;
    left_ = 0;

    const double tilt_db = tilt_per_octave(context.settings.voicing, context.timbre, accent);
    plan_partials(context, blend, tilt_db);
    plan_knocks(context);
    plan_bursts(context, tilt_db);
    const double power = loudness(context.rate * step_);
    const double wanted = double{accent} * to_gain(Decibels{blend.mix(below.gain.value, above.gain.value)});
    // However short the note, its peak stays within reach of the limiter.
    constexpr double kLeastPower = 0.004;
    const double scale = wanted / std::sqrt(std::max(power, kLeastPower));
    for (Partial& partial : partials_) {
        for (double& amplitude : partial.amplitudes) amplitude *= scale;
    }
    for (Burst& burst : bursts_) burst.first_gain *= static_cast<float>(scale);
}

/// Their squared amplitudes sum to 1.
void StruckNote::plan_partials(const StruckContext& context, const Blend& blend, double tilt_db) noexcept {
    const BodySettings& settings = context.settings;
    const Strike& below = settings.own<StruckBodySettings>().strikes[blend.below];
    const Strike& above = settings.own<StruckBodySettings>().strikes[blend.above];
    const auto most = static_cast<std::size_t>(settings.partials);
    const std::size_t count = std::max(partials_of(below, most), partials_of(above, most));
    const double stretch = blend.mix(below.stretch, above.stretch) + context.timbre.stiffness;
    const double position = blend.mix(below.position, above.position);
    const double aftersound = blend.mix(below.aftersound, above.aftersound);
    const double ring = blend.mix(below.aftersound_ring, above.aftersound_ring);
    const double beat = std::exp2(blend.mix(below.beat.value, above.beat.value) / 1200) - 1;
    const Hz pitch = context.rate * step_;
    const std::vector<double>& phases = (blend.part < 0.5 ? below : above).phases;

    partials_.clear();
    double power = 0;
    for (std::size_t k = 0; k < count; ++k) {
        const PartialPlan plan = blended_partial(below, above, blend, k);
        const double ratio = plan.ratio * std::sqrt((1 + stretch * plan.ratio * plan.ratio) / (1 + stretch));
        const Hz frequency = pitch * ratio;
        if (frequency > kHighestPartial && k > 0) break;
        const auto octaves = static_cast<float>(std::log2(1 + frequency.value));
        const double level = plan.level + formant_level(settings.voicing, frequency).value +
                             settings.voicing.ripple.value * double{ripple_at(octaves)} +
                             tilt_db * std::log2(std::max(ratio, 1.0));
        const double node =
            position > 0 ? std::abs(std::sin(kPi * position * static_cast<double>(k + 1))) : 1;
        const double amplitude = to_gain(Decibels{level}) * std::max(node, kNodeLeak);
        const double khz = frequency.value / 1000;
        const double loss = khz * (blend.mix(below.losses[0], above.losses[0]) +
                                   khz * blend.mix(below.losses[1], above.losses[1]));
        // A resonance of the body that takes more of a partial's energy also drains it sooner.
        const double drain =
            std::exp(settings.own<StruckBodySettings>().coupling * double{ripple_at(octaves)});
        const double decay = (plan.decay + loss * kNepersIn60Db / 60) * drain;
        const double damping = context.timbre.damping * std::max(ratio - 1, 0.0);
        // Each partial beats at a pace of its own, the same whenever this note is played.
        const double pace = ripple_at(3 * octaves);
        partials_.push_back({ratio,
                             beat * (std::copysign(0.5, pace) + pace / 2),
                             {amplitude * (1 - aftersound), amplitude * aftersound},
                             {decay + damping, decay / ring + damping},
                             k < phases.size() ? std::optional(phases[k]) : std::nullopt});
        power += amplitude * amplitude;
    }
    for (Partial& partial : partials_) {
        for (double& amplitude : partial.amplitudes) amplitude /= std::sqrt(power);
    }
}

void StruckNote::plan_knocks(const StruckContext& context) noexcept {
    for (const Knock& knock : context.settings.own<StruckBodySettings>().knocks) {
        const double decay = kNepersIn60Db / knock.decay.value;
        partials_.push_back({knock.freq / (context.rate * step_),
                             0,
                             {to_gain(knock.level + context.settings.voicing.noise_gain), 0},
                             {decay, decay},
                             std::nullopt,
                             true});
    }
}

void StruckNote::plan_bursts(const StruckContext& context, double tilt_db) noexcept {
    const BodySettings& settings = context.settings;
    bursts_.clear();
    for (const NoiseBand& band : settings.own<StruckBodySettings>().strikes[nearest_].noise) {
        const double octaves = std::max(0.0, std::log2(centre_of(band.colour) / (context.rate * step_)));
        Burst& burst = bursts_.emplace_back();
        burst.band = &band;
        burst.first_gain = static_cast<float>(
            to_gain(band.level + settings.voicing.noise_gain + Decibels{tilt_db * octaves}));
        burst.retention = static_cast<float>(std::exp(-decay_of(band) * context.tick.value));
        burst.unrisen_retention = static_cast<float>(retention(context.tick, band.attack));
    }
}

/// The weighted power over the measured time.
double StruckNote::loudness(Hz pitch) const noexcept {
    double total = interference(pitch);
    for (const Partial& partial : partials_) {
        const auto [prompt, after] = partial.amplitudes;
        const std::complex<double> both{partial.decays[0] + partial.decays[1],
                                        kTau * pitch.value * partial.ratio * partial.detuning};
        double power = prompt * prompt * mean_decay(2 * partial.decays[0]);
        if (after > 0)
            power +=
                after * (after * mean_decay(2 * partial.decays[1]) + 2 * prompt * mean_decay(both).real());
        total += power * loudness_weight(pitch * partial.ratio);
    }
    for (const Burst& burst : bursts_) {
        const double fall = 2 * decay_of(*burst.band);
        const double rise = 1 / burst.band->attack.value;
        const double share = mean_decay(fall) - 2 * mean_decay(fall + rise) + mean_decay(fall + 2 * rise);
        total += double{burst.first_gain * burst.first_gain} * share *
                 loudness_weight(centre_of(burst.band->colour));
    }
    return total;
}

/// What close partials with given phases add to that power, or cancel. A fit uses such pairs for a
/// beat or a swell.
double StruckNote::interference(Hz pitch) const noexcept {
    constexpr std::size_t kNeighbours = 4;
    double total = 0;
    for (std::size_t i = 0; i < partials_.size(); ++i) {
        const Partial& low = partials_[i];
        for (std::size_t j = i + 1; j < std::min(partials_.size(), i + 1 + kNeighbours); ++j) {
            const Partial& high = partials_[j];
            if (!low.phase || !high.phase) break;
            const std::complex<double> both{low.decays[0] + high.decays[0],
                                            kTau * pitch.value * (high.ratio - low.ratio)};
            const double share =
                (std::polar(1.0, kTau * (*low.phase - *high.phase)) * mean_decay(both)).real();
            total += 2 * low.amplitudes[0] * high.amplitudes[0] * share * loudness_weight(pitch * low.ratio);
        }
    }
    return total;
}

void StruckNote::sound(StruckContext& context) noexcept {
    modes_.clear();
    const double first_step = step_ * std::exp2(bend_);
    for (const Partial& partial : partials_) {
        // At its peak halfway through the rise, a partial adds no offset.
        const double phase = partial.phase ? *partial.phase - 0.25
                                           : -partial.ratio * first_step / (2 * double{rise_per_frame_});
        double touch = 1;
        if (!partial.phase && &partial != partials_.data()) {
            // No two strikes are quite alike, and mixed signs keep the crest low.
            const double chance = context.random.uniform(-1, 1);
            touch = std::copysign(1 - kUnevenTouch, chance) + 2 * kUnevenTouch * chance;
        }
        for (std::size_t stage = 0; stage < 2; ++stage) {
            if (partial.amplitudes[stage] < double{kDeadMode}) continue;
            modes_.add(
                {static_cast<float>(partial.ratio * (stage == 0 ? 1 : 1 + partial.detuning)),
                 static_cast<float>(std::min(partial.decays[stage] / context.rate.value, kFastestDecay)),
                 static_cast<float>(touch * partial.amplitudes[stage]),
                 static_cast<float>(phase - std::floor(phase))});
        }
    }
    first_power_ = modes_.prune(0);
    for (std::size_t i = 0; i < bursts_.size(); ++i) {
        bursts_[i].player.start(*context.loops[nearest_][i], context.random);
        bursts_[i].gain = bursts_[i].first_gain;
        first_power_ += bursts_[i].gain * bursts_[i].gain;
    }
    tuned_step_ = 0;
    risen_ = 0;
    undamped_ = damper_retention_ = eased_retention_ = 1;
    last_gain_ = -1;
    ticks_to_prune_ = kTicksPerPruning;
    left_ = accent_;
}

void StruckNote::silence() noexcept {
    left_ = 0;
    partials_.clear();
    bursts_.clear();
}

void StruckNote::glide(double step) noexcept {
    if (!is_drum_) step_ = step;
}

void StruckNote::damp(const StruckContext& context, Seconds time) noexcept {
    const double decay = kNepersIn60Db / time.value;
    if (!is_ringing() || decay <= damper_decay_) return;
    if (damper_decay_ == 0) damped_at_ = context.now;
    damper_decay_ = decay;
    damper_retention_ = static_cast<float>(std::exp(-decay * context.tick.value));
}

void StruckNote::add_to(StruckContext& context, float swell, Tick& out) noexcept {
    Tick wave;
    render_modes(wave);
    for (Burst& burst : bursts_) {
        if (burst.gain == 0) continue;
        burst.gain = burst.gain < kDeadMode ? 0 : burst.gain * burst.retention;
        burst.unrisen = burst.unrisen < kDeadMode ? 0 : burst.unrisen * burst.unrisen_retention;
        burst.player.add(burst.gain * (1 - burst.unrisen), context.random, wave);
    }
    eased_retention_ += kDamperEasing * (damper_retention_ - eased_retention_);
    undamped_ *= eased_retention_;
    const float gain = undamped_ * swell;
    add_ramped(wave, last_gain_ < 0 ? gain : last_gain_, gain, out.data());
    last_gain_ = gain;
    if (--ticks_to_prune_ == 0) prune();
}

void StruckNote::render_modes(Tick& wave) noexcept {
    double step = step_;
    if (bend_ != 0) {
        step *= std::exp2(bend_);
        bend_ = std::abs(bend_) < kLeastRetuning ? 0 : bend_ * bend_retention_;
    }
    if (std::abs(step - tuned_step_) > (ticks_to_prune_ == 1 ? 0 : kLeastRetuning * step)) {
        modes_.tune(step);
        tuned_step_ = step;
    }
    modes_.render(wave);
    if (risen_ == 1) return;
    for (float& sample : wave) {
        sample *= risen_ * risen_ * (3 - 2 * risen_);
        risen_ = std::min(risen_ + rise_per_frame_, 1.0F);
    }
}

void StruckNote::prune() noexcept {
    constexpr float kFullyDamped = 1e-5F;
    ticks_to_prune_ = kTicksPerPruning;
    float power = modes_.prune(kDeadMode / std::max(undamped_, kFullyDamped));
    for (const Burst& burst : bursts_) power += burst.gain * burst.gain;
    const bool rings = power > 0 && undamped_ > kFullyDamped;
    left_ = rings ? accent_ * undamped_ * std::sqrt(power / first_power_) : 0;
}

void StruckNote::describe(const StruckContext& context, double step, bool newest,
                          std::vector<BodyPartial>& heard) const noexcept {
    constexpr Seconds kMemory{2};  // after which what is forgotten fastest is 120 dB down
    constexpr double kLeastPresence = 1e-3;
    constexpr float kBeatWidth = 0.004F;  // in octaves
    constexpr float kDrumWidth = 0.5F;    // a drum bends, and is too short to have a sharp pitch
    const auto since = [&](Seconds then) { return std::max(0.0, (context.now - then - kHearingLag).value); };
    const double age = since(struck_at_);
    const double damped_for = damper_decay_ > 0 ? since(damped_at_) : 0;
    if (!newest && !is_ringing() && damped_for > kMemory.value) return;
    const double undamped = std::exp(-std::min(damper_decay_, kForgetting) * damped_for);
    const auto left_of = [&](double decay) {
        return undamped * std::exp(-std::min(decay, kForgetting) * age);
    };

    for (const Partial& partial : partials_) {
        const auto [prompt, after] = partial.amplitudes;
        const double amplitude =
            prompt * left_of(partial.decays[0]) + (after > 0 ? after * left_of(partial.decays[1]) : 0);
        if (!newest && amplitude < kLeastPresence) continue;
        // A voice goes on tasting the landscape with its partials between strikes.
        heard.push_back({static_cast<float>(std::log2(partial.ratio * step_ / step)),
                         static_cast<float>(std::max(amplitude, kLeastPresence * (prompt + after))),
                         is_drum_ || partial.is_knock ? kDrumWidth : kBeatWidth,
                         newest && !partial.is_knock});
    }
    for (const Burst& burst : bursts_) {
        const double gain = double{burst.first_gain} * left_of(decay_of(*burst.band));
        if (gain < kLeastPresence) continue;
        heard.push_back(heard_noise(burst.band->colour, static_cast<float>(gain), context.rate * step));
    }
}

}  // namespace conchordal
