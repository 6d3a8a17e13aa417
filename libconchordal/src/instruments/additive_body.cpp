#include "instruments/additive_body.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "instruments/body_settings.hpp"

namespace conchordal {
namespace {

constexpr float kInaudible = 1e-5F;
constexpr Seconds kSettling{0.025};  // of a change in brightness

/// Partial `k` of a stiff string, or mode `k` of a free bar, over the first.
double partial_ratio(double k, double stiffness, bool metallic) {
    const double plain = metallic ? std::pow((2 * k + 1) / 3, 2) : k;
    return plain * std::sqrt((1 + stiffness * k * k) / (1 + stiffness));
}

class AdditiveBody final : public Body {
public:
    AdditiveBody(const BodySettings& settings, Hz rate, OscillatorBank& oscillators);

    void start(double step, const Timbre& timbre, Random& random) noexcept override;
    void reshape(const Timbre& timbre) noexcept override;
    void render(double step, float onset, Tick& out) noexcept override;
    void render_in(HarmonicBatch& batch, double step, float onset, Tick& out) noexcept override;
    [[nodiscard]] std::span<const BodyPartial> partials() const noexcept override { return partials_; }

private:
    [[nodiscard]] bool is_changing() const noexcept {
        return retention_ < 1 || heard_freshness_ < 1 || settling_ticks_ > 0;
    }
    void tune(double stiffness) noexcept;
    void damp(bool onset) noexcept;

    // Used every tick.
    OscillatorBank& oscillators_;
    OscillatorBank::Voice voice_;
    int settling_ticks_ = 0;
    float retention_ = 1;        // of the second partial against the first, per tick
    float freshness_ = 1;        // that ratio since the onset
    float heard_freshness_ = 1;  // the same, with the jump at an onset rounded off

    std::vector<BodyPartial> partials_;
    std::vector<float> wanted_;    // the amplitudes that the brightness asks for
    std::vector<float> undamped_;  // on their way there
    Seconds tick_;
    bool metallic_;
    bool stretched_ = false;
    double stiffness_ = 0;
};

AdditiveBody::AdditiveBody(const BodySettings& settings, Hz rate, OscillatorBank& oscillators)
    : oscillators_(oscillators),
      voice_(oscillators.add_voice(static_cast<std::size_t>(settings.partials_in_use()))),
      partials_(static_cast<std::size_t>(settings.partials_in_use())),
      wanted_(partials_.size()),
      undamped_(partials_.size()),
      tick_(to_seconds(kTickFrames, rate)),
      metallic_(settings.mode == BodySettings::Mode::metallic) {}

void AdditiveBody::start(double step, const Timbre& timbre, Random& random) noexcept {
    oscillators_.start(voice_, step, random.uniform());
    stretched_ = metallic_;
    freshness_ = heard_freshness_ = 1;
    tune(timbre.stiffness);
    reshape(timbre);
    settling_ticks_ = 1;
    damp(true);
}

void AdditiveBody::reshape(const Timbre& timbre) noexcept {
    if (timbre.stiffness != stiffness_) tune(timbre.stiffness);
    const auto slope = static_cast<float>(4 * (1 - timbre.brightness) * (1 - timbre.brightness));
    for (std::size_t k = 0; k < wanted_.size(); ++k) wanted_[k] = std::pow(static_cast<float>(k + 1), -slope);
    retention_ = static_cast<float>(std::exp(-timbre.damping * tick_.value));
    settling_ticks_ = static_cast<int>(kSettling / tick_) + 1;
}

void AdditiveBody::tune(double stiffness) noexcept {
    std::array<float, kMaxPartials> ratios{};
    for (std::size_t k = 0; k < partials_.size(); ++k) {
        ratios[k] = static_cast<float>(partial_ratio(static_cast<double>(k + 1), stiffness, metallic_));
        partials_[k].octaves = std::log2(ratios[k]);
    }
    stiffness_ = stiffness;
    stretched_ = stretched_ || stiffness > 0;
    if (stretched_) oscillators_.set_ratios(voice_, ratios);
}

void AdditiveBody::damp(bool onset) noexcept {
    constexpr float kRecovery = 0.4F;  // per tick: the upper partials return within some 5 ms
    freshness_ = onset ? 1 : freshness_ < kInaudible ? 0 : freshness_ * retention_;
    const float heard = std::min(freshness_, heard_freshness_ + kRecovery * (1 - heard_freshness_));
    if (heard == heard_freshness_ && settling_ticks_ == 0) return;
    heard_freshness_ = heard;
    if (settling_ticks_ > 0) {
        const float part = 1 / static_cast<float>(settling_ticks_--);
        for (std::size_t k = 0; k < wanted_.size(); ++k)
            undamped_[k] = wanted_[k] + (1 - part) * (undamped_[k] - wanted_[k]);
    }

    std::array<float, kMaxPartials> amplitudes;
    float share = 1;
    for (std::size_t k = 0; k < partials_.size(); ++k) {
        partials_[k].amplitude = amplitudes[k] = share < kInaudible ? 0 : undamped_[k] * share;
        share *= heard;
    }
    oscillators_.set_amplitudes(voice_, amplitudes);
}

void AdditiveBody::render(double step, float onset, Tick& out) noexcept {
    if (is_changing()) damp(onset > 0);
    oscillators_.render(voice_, step, out);
}

void AdditiveBody::render_in(HarmonicBatch& batch, double step, float onset, Tick& out) noexcept {
    if (is_changing()) damp(onset > 0);
    oscillators_.render(voice_, step, out, batch);
}

}  // namespace

std::unique_ptr<Body> make_additive_body(const BodySettings& settings, Hz rate, OscillatorBank& oscillators) {
    return std::make_unique<AdditiveBody>(settings, rate, oscillators);
}

}  // namespace conchordal
