#include "instruments/modal_body.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/error.hpp"
#include "instruments/body_settings.hpp"

namespace conchordal {
namespace {

constexpr float kSilentMode = 1e-6F;
constexpr double kHighestRatio = 1e5;  // past Nyquist from any pitch
constexpr float kRisePerTick = 0.5F;   // an attack of under 3 ms is a strike, yet no click
/// What has died away is still heard for about this long, and must still be known as one's own.
constexpr Seconds kLingering{0.15};
/// A voice goes on tasting the landscape with its modes between strikes.
constexpr float kLeastPresence = 1e-3F;

std::vector<Resonance> modes_of(const BodySettings& settings) {
    const BankSource& source = settings.own<ModalBodySettings>().bank;
    if (source.resonances.empty()) fail("the bank of a modal body has not been loaded");
    std::vector<Resonance> bank = strongest_of(source.resonances, settings.partials);
    std::stable_sort(bank.begin(), bank.end(),
                     [](const Resonance& a, const Resonance& b) { return a.hz < b.hz; });
    return bank;
}

class ModalBody final : public Body {
public:
    ModalBody(const BodySettings& settings, Hz rate, OscillatorBank& oscillators);

    void start(double step, const Timbre& timbre, Random& random) noexcept override;
    void reshape(const Timbre& timbre) noexcept override;
    void render(double step, float onset, Tick& out) noexcept override;
    [[nodiscard]] std::span<const BodyPartial> partials() const noexcept override { return partials_; }
    [[nodiscard]] bool is_struck() const noexcept override { return true; }
    [[nodiscard]] float ringing() const noexcept override;

private:
    struct Mode {
        float gain = 0;       // after a strike of full accent
        float retention = 0;  // per tick
        float envelope = 0;
    };

    const ModalBodySettings& settings_;
    OscillatorBank& oscillators_;
    std::vector<Resonance> bank_;  // ascending
    std::vector<Mode> modes_;
    std::vector<BodyPartial> partials_;
    std::vector<float> ratios_;
    std::vector<float> amplitudes_;  // the envelopes, with the jump at a strike rounded off
    OscillatorBank::Voice voice_;
    Hz root_;
    Seconds tick_;
    float lingering_;  // per tick, of a mode in the voices' hearing
};

ModalBody::ModalBody(const BodySettings& settings, Hz rate, OscillatorBank& oscillators)
    : settings_(settings.own<ModalBodySettings>()),
      oscillators_(oscillators),
      bank_(modes_of(settings)),
      modes_(bank_.size()),
      partials_(bank_.size()),
      ratios_(bank_.size()),
      amplitudes_(bank_.size()),
      voice_(oscillators.add_voice(bank_.size())),
      root_(settings_.root.value_or(settings_.bank.root)),
      tick_(to_seconds(kTickFrames, rate)),
      lingering_(static_cast<float>(retention(tick_, kLingering))) {}

void ModalBody::start(double step, const Timbre& timbre, Random& random) noexcept {
    oscillators_.start(voice_, step, random.uniform());
    reshape(timbre);
    for (std::size_t k = 0; k < modes_.size(); ++k) {
        modes_[k].envelope = amplitudes_[k] = 0;
        partials_[k].amplitude = modes_[k].gain;
    }
}

void ModalBody::reshape(const Timbre& timbre) noexcept {
    float strongest = 0;
    for (std::size_t k = 0; k < modes_.size(); ++k) {
        const double ratio = std::min(bank_[k].hz / root_, kHighestRatio);
        const double height = std::max(ratio, 1.0);
        ratios_[k] = static_cast<float>(
            ratio * std::sqrt((1 + timbre.stiffness * ratio * ratio) / (1 + timbre.stiffness)));
        partials_[k].octaves = std::log2(ratios_[k]);
        const double decay = bank_[k].decay / settings_.ring + timbre.damping * (height - 1);
        modes_[k].retention = static_cast<float>(std::exp(-decay * tick_.value));
        modes_[k].gain = static_cast<float>(std::abs(bank_[k].gain) * tilt(timbre, height));
        strongest = std::max(strongest, modes_[k].gain);
    }
    for (Mode& mode : modes_) mode.gain = mode.gain > 0 ? mode.gain / strongest : 0;
    oscillators_.set_ratios(voice_, ratios_);
}

float ModalBody::ringing() const noexcept {
    return *std::max_element(amplitudes_.begin(), amplitudes_.end());
}

void ModalBody::render(double step, float onset, Tick& out) noexcept {
    for (std::size_t k = 0; k < modes_.size(); ++k) {
        Mode& mode = modes_[k];
        const float envelope = std::max(mode.envelope, onset * mode.gain) * mode.retention;
        mode.envelope = envelope < kSilentMode ? 0 : envelope;
        amplitudes_[k] = std::min(mode.envelope, amplitudes_[k] + kRisePerTick * mode.gain);
        partials_[k].amplitude =
            std::max({amplitudes_[k], partials_[k].amplitude * lingering_, kLeastPresence * mode.gain});
    }
    oscillators_.set_amplitudes(voice_, amplitudes_);
    oscillators_.render(voice_, step, out);
}

}  // namespace

void declare(ParameterTable& table, ModalBodySettings& modal) {
    declare(table, modal.bank, "modal: a bank or recipe file of cc-resgen, or a recipe as a table");
    table.add("root", modal.root, {1, 100'000},
              "modal: the frequency of the bank that is moved to the voice's pitch; by default a recipe's "
              "base, or else the strongest resonance");
    table.add("ring", modal.ring, {0.001, 1000}, "modal: how many times longer than written the bank rings");
}

void settle(ModalBodySettings& modal) {
    if (!modal.bank.is_given()) parameters_of(modal.bank.recipe.emplace()).read({});
}

std::unique_ptr<Body> make_modal_body(const BodySettings& settings, Hz rate, OscillatorBank& oscillators) {
    return std::make_unique<ModalBody>(settings, rate, oscillators);
}

}  // namespace conchordal
