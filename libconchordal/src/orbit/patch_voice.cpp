#include "orbit/patch_voice.hpp"

#include <algorithm>

#include "dsp/vector_math.hpp"

namespace conchordal::orbit {
namespace {

constexpr Seconds kCrossfade{0.01};
constexpr Hz kLowestPitch{20};
constexpr float kBreath = 0.05F;
constexpr Hz kWobble{0.1};
constexpr double kWobbleDepth = 0.2;
constexpr Seconds kPluckSmoothing{0.001};      // two such stages rise in 5 ms
constexpr Seconds kShortestPluck{0.15 / 6.9};  // 60 dB in 0.15 s
constexpr Seconds kLongestPluck{0.4};
constexpr float kPerFrame = 1.0F / kTickFrames;

float eased(float share) {
    return share * share * (3 - 2 * share);
}

/// Constant power.
std::array<float, 2> pan_gains(double pan, double volume) {
    const double angle = (pan + 1) * kPi / 4;
    return {static_cast<float>(volume * std::cos(angle)), static_cast<float>(volume * std::sin(angle))};
}

Timbre timbre_at(const PatchSettings& patch, const Orbit& orbit, double x) {
    if (patch.timbre) return *patch.timbre;
    const Window window{patch.zx_min.value_or(orbit.x.from), patch.zx_max.value_or(orbit.x.to)};
    if (window.from == window.to) return Timbre::sine;
    constexpr double kLast = kTimbreNames.size() - 1;
    return static_cast<Timbre>(
        static_cast<int>(std::clamp(rescale(x, window, {0, kLast}) + 0.5, 0.0, kLast)));
}

}  // namespace

void PatchVoice::Glide::aim(double at, double ticks) noexcept {
    if (at == target) return;
    target = at;
    speed = std::abs(target - value) / ticks;
}

void PatchVoice::Glide::advance() noexcept {
    value = std::clamp(target, value - speed, value + speed);
}

PatchVoice::PatchVoice(OscillatorBank& bank, const Timbres& timbres, Hz rate)
    : bank_(&bank),
      timbres_(&timbres),
      rate_(rate),
      fade_ticks_(kCrossfade / to_seconds(kTickFrames, rate)),
      noise_(rate) {
    for (std::size_t t = 0; t < layers_.size(); ++t) {
        const auto timbre = static_cast<Timbre>(t);
        const bool plain = timbre == Timbre::sine || timbre == Timbre::noise || timbre == Timbre::ring;
        layers_[t].oscillators = bank.add_voice(plain ? kRingRatios.size() : kPatchPartials);
    }
}

void PatchVoice::start(const Cue& cue, std::uint64_t seed, std::uint64_t stream) noexcept {
    cue_ = cue;
    cursor_ = OrbitCursor(cue.orbit);
    noise_.start(seed, stream);
    age_ = Seconds{0};
    step_share_ = phase_ = 0;
    pluck_level_ = {};
    begin_step();
    for (Layer& layer : layers_) {
        layer.presence.value = layer.presence.target;
        layer.shaped_for = Hz{0};
    }
    octaves_.value = octaves_.target;
    pan_.value = pan_.target;
    pitch_ = Hz{std::exp2(octaves_.value)};
    gains_ = pan_gains(pan_.value, cue.snapshot->volume);
}

void PatchVoice::begin_step() noexcept {
    const Snapshot& settings = *cue_.snapshot;
    const Complex z = cursor_.point();
    const Hz mapped{std::abs(rescale(z.y, settings.patch.zy, settings.patch.freq))};
    const Hz pitch = settings.scale.snap(std::clamp(mapped, kLowestPitch, rate_ / 2));
    octaves_.aim(std::log2(std::clamp(pitch, kLowestPitch / 2, rate_ / 2).value), fade_ticks_);
    pan_.aim(pan_of(cue_.orbit, z.x), fade_ticks_);
    const auto chosen = static_cast<std::size_t>(timbre_at(settings.patch, cue_.orbit, z.x));
    for (std::size_t t = 0; t < layers_.size(); ++t)
        layers_[t].presence.aim(t == chosen ? 1 : 0, fade_ticks_);
    if (chosen == static_cast<std::size_t>(Timbre::pluck)) pluck_drive_ = 1;
}

void PatchVoice::render(double tempo_bpm, Tick& left, Tick& right) noexcept {
    const Seconds tick = to_seconds(kTickFrames, rate_);
    step_time_ = Seconds{60 / tempo_bpm * kTicksPerStep / cue_.snapshot->sequence_speed};
    if (step_share_ >= 1) {
        for (; step_share_ >= 1; step_share_ -= 1) cursor_.advance();
        begin_step();
    }
    step_share_ += tick / step_time_;
    age_ += tick;

    const bool glides = octaves_.value != octaves_.target;
    octaves_.advance();
    const Hz pitch = glides ? Hz{std::exp2(octaves_.value)} : pitch_;
    const auto is_heard = [this](Timbre timbre) {
        const Glide& presence = layers_[static_cast<std::size_t>(timbre)].presence;
        return presence.value > 0 || presence.target > 0;
    };
    if (is_heard(Timbre::noise) || is_heard(Timbre::formant)) {
        for (float& sample : noise_tick_) sample = noise_.next();
    }
    Tick sum{};
    for (std::size_t t = 0; t < layers_.size(); ++t) {
        if (is_heard(static_cast<Timbre>(t))) {
            add_layer(static_cast<Timbre>(t), pitch, sum);
        } else {
            layers_[t].shaped_for = Hz{0};
        }
    }
    phase_ += (pitch_ + pitch) / rate_ * (kTickFrames / 2.0);
    phase_ -= std::floor(phase_);
    pitch_ = pitch;

    const std::array<float, 2> before = gains_;
    if (pan_.value != pan_.target) {
        pan_.advance();
        gains_ = pan_gains(pan_.value, cue_.snapshot->volume);
    }
    left = right = {};
    add_ramped(sum, before[0], gains_[0], left.data());
    add_ramped(sum, before[1], gains_[1], right.data());
}

void PatchVoice::add_layer(Timbre timbre, Hz pitch, Tick& sum) noexcept {
    Tick wave{};
    if (timbre == Timbre::noise) {
        const double wobble = 1 + kWobbleDepth * std::sin(kTau * kWobble.value * age_.value);
        add_scaled(noise_tick_, static_cast<float>(wobble), wave.data());
    } else {
        sound_partials(timbre, pitch, wave);
        if (timbre == Timbre::pluck) shape_pluck(wave);
        if (timbre == Timbre::formant) add_scaled(noise_tick_, kBreath, wave.data());
    }
    Glide& presence = layers_[static_cast<std::size_t>(timbre)].presence;
    const auto first = static_cast<float>(presence.value);
    presence.advance();
    const float slope = (static_cast<float>(presence.value) - first) * kPerFrame;
    for (int i = 0; i < static_cast<int>(kTickFrames); ++i) {
        const auto frame = static_cast<std::size_t>(i);
        sum[frame] += wave[frame] * eased(first + slope * static_cast<float>(i + 1));
    }
}

void PatchVoice::sound_partials(Timbre timbre, Hz pitch, Tick& out) noexcept {
    Layer& layer = layers_[static_cast<std::size_t>(timbre)];
    if (layer.shaped_for == Hz{0}) {
        // In phase with the layer that it takes over from, so that their fundamentals do not cancel.
        bank_->start(layer.oscillators, pitch_ / rate_, phase_);
        if (timbre == Timbre::ring) bank_->set_ratios(layer.oscillators, kRingRatios);
        if (timbre == Timbre::pluck) pluck_level_ = {};
    }
    if (layer.shaped_for != pitch) {
        Spectrum amplitudes;
        timbres_->shape(timbre, pitch, amplitudes);
        bank_->set_amplitudes(layer.oscillators, amplitudes);
        layer.shaped_for = pitch;
    }
    bank_->render(layer.oscillators, pitch / rate_, out);
}

/// The pluck dies away within its step, and starts higher by what that costs it in loudness.
void PatchVoice::shape_pluck(Tick& wave) noexcept {
    const Seconds frame = to_seconds(1, rate_);
    const Seconds decay = std::clamp(step_time_ / 3, kShortestPluck, kLongestPluck);
    const double span = 2 * std::min(step_time_ / decay, 3.0);
    const double boost = std::sqrt(span / (1 - std::exp(-span)));
    const double kept = retention(frame, decay);
    const double follow = 1 - retention(frame, kPluckSmoothing);
    for (float& sample : wave) {
        pluck_level_[1] += follow * (pluck_level_[0] - pluck_level_[1]);
        pluck_level_[0] += follow * (boost * pluck_drive_ - pluck_level_[0]);
        pluck_drive_ *= kept;
        sample *= static_cast<float>(pluck_level_[1]);
    }
}

}  // namespace conchordal::orbit
