#include "resonance/instrument.hpp"

#include <algorithm>
#include <utility>

#include "resonance/bank_level.hpp"

namespace conchordal {
namespace {

constexpr Seconds kLongestTail{30};
constexpr FrameCount kSpan = kResonatorSpan;

/// Brings each source to about -18 LUFS, with room for the stages to swell.
double source_level(const InstrumentSettings& settings) {
    if (settings.raw) return 1;
    return settings.excite == Excitation::spiral ? 0.14 : settings.excite == Excitation::impulse ? 0.7 : 1;
}

double makeup_of(const InstrumentSettings& settings, std::span<const Resonance> bank) {
    if (settings.raw) return 1;
    switch (settings.excite) {
        case Excitation::impulse: return makeup_for_strike(bank);
        case Excitation::pink: return makeup_for_noise(bank, settings.duration.value_or(kLongestTail) / 2);
        case Excitation::spiral: return makeup_for_tone(bank);
        case Excitation::none: break;
    }
    return makeup_for_notes(bank);
}

Seconds tail_of(InstrumentSettings settings, std::span<const Resonance> bank) {
    if (settings.tail) return *settings.tail;
    // The stages ring as the last ramps leave them.
    std::stable_sort(settings.ramps.begin(), settings.ramps.end(),
                     [](const Ramp& a, const Ramp& b) { return a.at < b.at; });
    for (const Ramp& ramp : settings.ramps) *ramp_target(settings, ramp.key).field = ramp.to;

    Seconds tail = settings.stages.bank ? ring_time(bank, kLongestTail) : Seconds{0};
    if (settings.stages.ensemble) tail += Seconds{0.05};
    if (settings.stages.delay && settings.delay.mix > 0) tail += ring_time(settings.delay);
    if (settings.stages.reverb && settings.reverb.mix > 0) tail += ring_time(settings.reverb);
    if (settings.excite == Excitation::pink || settings.excite == Excitation::spiral) {
        return settings.raw ? Seconds{0} : std::min(tail, settings.duration.value_or(kLongestTail) / 5);
    }
    return std::min(tail, kLongestTail);
}

}  // namespace

Instrument::Instrument(const InstrumentSettings& settings, std::vector<Resonance> bank, Hz rate)
    : settings_(settings),
      rate_(rate),
      morph_(settings.recipe.morph, rate / kSpan),
      base_(settings.recipe.base.hz.value, rate / kSpan),
      exciter_(settings, source_level(settings), rate) {
    std::vector<Resonance> audible = bank;
    drop_above_nyquist(audible, rate);
    tail_ = tail_of(settings, audible);
    makeup_ = makeup_of(settings, audible);
    bank_moves_ = settings.recipe.model != Model::none && !settings.recipe.is_filtered();
    plan_glides();

    const Stages& stages = settings.stages;
    const auto seed = static_cast<std::uint64_t>(settings.seed);
    if (stages.bank) resonator_.emplace(bank_moves_ ? bank : audible, resonator_settings(), rate, seed);
    if (stages.ensemble && !stages.bank) chorus_.emplace(settings.ensemble, rate, seed);
    if (stages.delay) delay_.emplace(settings.delay, rate);
    if (stages.reverb) reverb_.emplace(settings.reverb, rate);
}

ResonatorSettings Instrument::resonator_settings() const noexcept {
    ResonatorSettings resonator{settings_.excite == Excitation::impulse,
                                makeup_ * to_gain(settings_.gain),
                                settings_.mix,
                                settings_.width,
                                {},
                                bank_moves_};
    if (settings_.stages.ensemble &&
        (settings_.ensemble.spread > 0 || settings_.has_ramp("ensemble.spread"))) {
        resonator.ensemble = settings_.ensemble;
    }
    return resonator;
}

void Instrument::plan_glides() {
    if (settings_.has_ramp("reverb.time")) settings_.reverb.time = ring_time(settings_.reverb);
    for (const Ramp& ramp : settings_.ramps) {
        const Seconds end = ramp.over ? ramp.at + *ramp.over : settings_.duration.value_or(ramp.at);
        glides_.push_back({ramp_target(settings_, ramp.key).field, 0, ramp.to, to_frames(ramp.at, rate_),
                           to_frames(end, rate_), ramp.key == "base.hz" || ramp.key == "spiral.ratio"});
    }
    std::stable_sort(glides_.begin(), glides_.end(),
                     [](const Glide& a, const Glide& b) { return a.start < b.start; });
}

void Instrument::follow_glides() noexcept {
    for (std::size_t i = 0; i < glides_.size() && glides_[i].start <= frame_; ++i) {
        Glide& glide = glides_[i];
        if (i == glides_begun_) {
            ++glides_begun_;
            glide.from = *glide.field;
            for (Glide& earlier : std::span(glides_).first(i)) {
                if (earlier.field == glide.field) earlier.field = nullptr;  // the later ramp takes over
            }
        }
        if (glide.field == nullptr) continue;
        if (frame_ >= glide.end) {
            *std::exchange(glide.field, nullptr) = glide.to;
            continue;
        }
        const double share =
            static_cast<double>(frame_ - glide.start) / static_cast<double>(glide.end - glide.start);
        *glide.field = glide.geometric ? glide.from * std::pow(glide.to / glide.from, share)
                                       : std::lerp(glide.from, glide.to, share);
    }
}

void Instrument::begin_span() noexcept {
    follow_glides();
    const BankRecipe& recipe = settings_.recipe;
    exciter_.set(settings_.spiral, recipe.base.hz);
    if (resonator_) resonator_->set(resonator_settings());
    if (resonator_ && bank_moves_ &&
        (morph_.value() != recipe.morph || base_.value() != recipe.base.hz.value)) {
        morph_.aim(recipe.morph);
        base_.aim(recipe.base.hz.value);
        resonator_->retune(model_bank(recipe.model, morph_.next(), Hz{base_.next()}));
    }
    if (chorus_) chorus_->set(settings_.ensemble);
    if (delay_) delay_->set(settings_.delay);
    if (reverb_) reverb_->set(settings_.reverb);
}

void Instrument::process(Block block) noexcept {
    const FlushDenormals flush;
    for (std::size_t done = 0; done < block.frames();) {
        if (frame_ % kSpan == 0) begin_span();
        const Block part = block.slice(
            done, std::min(block.frames() - done, static_cast<std::size_t>(kSpan - frame_ % kSpan)));
        exciter_.process(part);
        if (resonator_) resonator_->process(part);
        if (chorus_) chorus_->process(part);
        if (delay_) delay_->process(part);
        if (reverb_) reverb_->process(part);
        done += part.frames();
        frame_ += static_cast<FrameCount>(part.frames());
    }
}

void Instrument::ends_at(FrameCount total) noexcept {
    exciter_.stop_at(total - to_frames(tail_, rate_));
}

void Instrument::take_over(double& field, double value) noexcept {
    for (Glide& glide : std::span(glides_).first(glides_begun_)) {
        if (glide.field == &field) glide.field = nullptr;
    }
    field = value;
}

void Instrument::strike() noexcept {
    exciter_.strike(
        static_cast<float>(settings_.excite == Excitation::impulse ? source_level(settings_) : 0));
}

}  // namespace conchordal
