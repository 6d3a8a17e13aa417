#include "instruments/spiral_body.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <vector>

#include "instruments/body_settings.hpp"

namespace conchordal {
namespace {

/// The spiral turns in ten seconds at the fastest, so its harmonics are looked up only this often.
constexpr int kTicksPerLook = 32;
constexpr float kSilentHarmonic = 2e-5F;
constexpr std::size_t kPointsPerHarmonic = 8;

std::size_t harmonics_of(const BodySettings& settings) {
    return static_cast<std::size_t>(settings.partials);
}

class SpiralBody final : public Body {
public:
    SpiralBody(const BodySettings& settings, Hz rate, OscillatorBank& oscillators);

    void start(double step, const Timbre& timbre, Random& random) noexcept override;
    void reshape(const Timbre& timbre) noexcept override;
    void render(double step, float onset, Tick& out) noexcept override;
    [[nodiscard]] std::span<const BodyPartial> partials() const noexcept override { return partials_; }

private:
    void look_ahead() noexcept;

    const SpiralBodySettings& settings_;
    OscillatorBank& oscillators_;
    SpiralWave wave_;
    std::vector<BodyPartial> partials_;
    std::vector<float> colour_;  // per harmonic: brightness, the model and the overall level
    std::vector<float> amplitudes_;
    std::vector<float> slopes_;  // per tick
    OscillatorBank::Voice voice_;
    Seconds tick_;
    double turns_ = 0;
    double sway_ = 0;  // the spiral's phase modulation, in cycles per sample
    int ticks_left_ = 0;
};

SpiralBody::SpiralBody(const BodySettings& settings, Hz rate, OscillatorBank& oscillators)
    : settings_(settings.own<SpiralBodySettings>()),
      oscillators_(oscillators),
      wave_(std::bit_ceil(kPointsPerHarmonic * std::max<std::size_t>(harmonics_of(settings), 16))),
      partials_(harmonics_of(settings)),
      colour_(partials_.size()),
      amplitudes_(partials_.size()),
      slopes_(partials_.size()),
      voice_(oscillators.add_voice(partials_.size())),
      tick_(to_seconds(kTickFrames, rate)) {
    for (std::size_t k = 0; k < partials_.size(); ++k)
        partials_[k].octaves = std::log2(static_cast<float>(k + 1));
}

void SpiralBody::start(double step, const Timbre& timbre, Random& random) noexcept {
    oscillators_.start(voice_, step, random.uniform());
    turns_ = random.uniform(0, 100);  // so that the voices of a group swell at different times
    reshape(timbre);
    look_ahead();
    for (std::size_t k = 0; k < amplitudes_.size(); ++k) amplitudes_[k] = partials_[k].amplitude;
    std::fill(slopes_.begin(), slopes_.end(), 0.0F);
}

void SpiralBody::reshape(const Timbre& timbre) noexcept {
    SpiralSettings at_its_loudest = settings_.spiral;
    at_its_loudest.depth = 0;
    const std::span<const std::complex<float>> harmonics = wave_.harmonics(at_its_loudest, 0);
    const bool filtered = settings_.model != Model::none;
    const auto bank = model_partials(filtered ? settings_.model : Model::golden, settings_.morph);
    float strongest = 0;
    for (std::size_t k = 0; k < colour_.size(); ++k) {
        const auto ratio = static_cast<double>(k + 1);
        colour_[k] = static_cast<float>(tilt(timbre, ratio) * (filtered ? response_of(bank, ratio) : 1));
        strongest = std::max(strongest, colour_[k] * std::sqrt(std::norm(harmonics[k + 1])));
    }
    for (float& weight : colour_) weight /= strongest;
}

void SpiralBody::look_ahead() noexcept {
    const SpiralSettings& spiral = settings_.spiral;
    const double shift = spiral_phase_shift(spiral, turns_);
    turns_ += spiral.rate.value * tick_.value * kTicksPerLook;
    sway_ = (spiral_phase_shift(spiral, turns_) - shift) / (kTicksPerLook * kTickFrames);

    const std::span<const std::complex<float>> harmonics = wave_.harmonics(spiral, turns_);
    for (std::size_t k = 0; k < partials_.size(); ++k) {
        const float amplitude = colour_[k] * std::sqrt(std::norm(harmonics[k + 1]));
        partials_[k].amplitude = amplitude < kSilentHarmonic ? 0 : amplitude;
        if (partials_[k].amplitude == 0 && std::abs(amplitudes_[k]) < kSilentHarmonic) amplitudes_[k] = 0;
        slopes_[k] = (partials_[k].amplitude - amplitudes_[k]) / kTicksPerLook;
    }
    ticks_left_ = kTicksPerLook;
}

void SpiralBody::render(double step, float /*onset*/, Tick& out) noexcept {
    if (ticks_left_ == 0) look_ahead();
    --ticks_left_;
    for (std::size_t k = 0; k < amplitudes_.size(); ++k) amplitudes_[k] += slopes_[k];
    oscillators_.set_amplitudes(voice_, amplitudes_);
    oscillators_.render(voice_, step + sway_, out);
}

}  // namespace

void declare(ParameterTable& table, SpiralBodySettings& body) {
    declare(table, body.spiral);
    table.choice("model", body.model, {"none", "fibonacci", "golden", "mandelbrot", "morph"},
                 "spiral: the eight-partial bank that colours the oscillator");
    table.add("morph", body.morph, {0, 1}, "spiral: the blend of the model morph; it repeats every 0.5");
}

std::unique_ptr<Body> make_spiral_body(const BodySettings& settings, Hz rate, OscillatorBank& oscillators) {
    return std::make_unique<SpiralBody>(settings, rate, oscillators);
}

}  // namespace conchordal
