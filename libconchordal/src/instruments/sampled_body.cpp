#include "instruments/sampled_body.hpp"

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "dsp/vector_math.hpp"
#include "instruments/body_settings.hpp"
#include "instruments/sampler.hpp"
#include "settings/parameters.hpp"

namespace conchordal {
namespace {

class SampledBody final : public Body {
public:
    SampledBody(const SampledProgram& program, Hz rate)
        : program_(program),
          sampler_(program.open(rate)),
          rate_(rate),
          peak_retention_(static_cast<float>(retention(to_seconds(kTickFrames, rate), Seconds{0.05}))) {}

    void start(double step, const Timbre& /*timbre*/, Random& /*random*/) noexcept override {
        sampler_->silence();
        key_ = nearest_key(step);
        is_held_ = false;
        peak_ = 0;
    }
    void reshape(const Timbre& /*timbre*/) noexcept override {}
    void render(double step, float onset, Tick& out) noexcept override;
    void expect_note(Seconds /*length*/, bool /*is_slurred*/) noexcept override { has_role_ = true; }
    void follow_envelope(float gain) noexcept override { envelope_ = gain; }
    void release() noexcept override {
        if (is_held_ && !program_.is_kit) sampler_->lift(slot_, key_);  // a drum rings out
        is_held_ = false;
    }

    [[nodiscard]] std::span<const BodyPartial> partials() const noexcept override {
        return key(key_).partials;
    }
    [[nodiscard]] bool is_struck() const noexcept override { return true; }
    [[nodiscard]] bool joins_notes() const noexcept override { return true; }
    [[nodiscard]] float ringing() const noexcept override { return std::min(peak_, 1.0F); }

private:
    [[nodiscard]] const SampledKey& key(int number) const noexcept {
        return program_.keys[static_cast<std::size_t>(number)];
    }
    [[nodiscard]] double exact_key(double step) const noexcept {
        return 69 + interval(Hz{440}, rate_ * step).value / 100;
    }
    [[nodiscard]] int nearest_key(double step) const noexcept;
    void tune(double step) noexcept;

    const SampledProgram& program_;
    std::unique_ptr<Sampler> sampler_;
    Hz rate_;
    float peak_retention_;  // per tick
    int slot_ = 0;
    int key_ = 0;
    double tuned_step_ = 0;
    bool is_held_ = false;
    bool has_role_ = false;
    float envelope_ = 1;
    float highest_envelope_ = 0;  // in this note
    float peak_ = 0;
};

/// Of those that sound, so that a note past the program's range is its last sample, transposed.
int SampledBody::nearest_key(double step) const noexcept {
    const double exact = exact_key(step);
    int nearest = -1;
    for (int number = 0; number < SampledProgram::kKeys; ++number) {
        if (key(number).partials.empty()) continue;
        if (nearest < 0 || std::abs(number - exact) < std::abs(nearest - exact)) nearest = number;
    }
    return nearest;
}

void SampledBody::tune(double step) noexcept {
    tuned_step_ = step;
    if (!program_.is_kit)
        sampler_->detune(slot_, Cents{100 * (exact_key(step) - key_)} - key(key_).mistuning);
}

void SampledBody::render(double step, float onset, Tick& out) noexcept {
    constexpr float kStill = 1e-6F;
    if (onset > 0) {
        release();
        // Drums share a slot, so that a closed hat stops an open one.
        if (!program_.is_kit) slot_ = (slot_ + 1) % Sampler::kSlots;
        key_ = nearest_key(step);
        tune(step);
        sampler_->press(slot_, key_, velocity_of_accent(onset));
        is_held_ = true;
        highest_envelope_ = 0;
    }
    if (is_held_ && step != tuned_step_) tune(step);
    // A brain with a clock of its own says only by its envelope when a note is over.
    highest_envelope_ = std::max(highest_envelope_, envelope_);
    if (!has_role_ && envelope_ < highest_envelope_ / 2) release();

    Tick wave;
    sampler_->render(wave);
    set_to_zero(out);
    add_scaled(wave, program_.gain, out.data());
    peak_ = std::max(largest(out), peak_ > kStill ? peak_ * peak_retention_ : 0);
}

}  // namespace

void declare(ParameterTable& table, SampledBodySettings& sampled) {
    table.path("font", sampled.font, "sampled: an .sf2 or .sf3 file; unset, that of --soundfont");
    table.add("font_bank", sampled.bank, {0, 16383}, "sampled: the bank in that font; 128 has the drum kits");
    table.add("font_program", sampled.program, {1, 128}, "sampled: the program in that bank, counted from 1");
}

std::unique_ptr<Body> make_sampled_body(const BodySettings& settings, Hz rate,
                                        OscillatorBank& /*oscillators*/) {
    const std::shared_ptr<const SampledProgram>& program = settings.own<SampledBodySettings>().loaded;
    if (!program) fail("the SoundFont of a sampled body has not been loaded");
    return std::make_unique<SampledBody>(*program, rate);
}

}  // namespace conchordal
