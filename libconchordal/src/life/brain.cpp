#include "life/brain.hpp"

#include <algorithm>

namespace conchordal {
namespace {

constexpr Seconds kSteeringInterval{0.02};
constexpr double kGoldenRatio = 1.6180339887;
constexpr double kTimeConstantsIn60Db = 6.9078;
/// Drones and sequenced voices that change type swell over this time at least.
constexpr Seconds kShortestSwell{0.02};
/// Coupling times strength, in rad/s, at which a voice takes on the band's rate entirely. With
/// less it keeps part of its own, and so locks ahead of the beat or behind it, or slips.
constexpr double kFullGrip = 0.5;
/// Just over the square root of 2, so that a pulse halfway between two ratios does not flip them.
constexpr double kFarthestRate = 1.44;

std::int64_t nearest_whole(double x) {
    return static_cast<std::int64_t>(x < 0 ? x - 0.5 : x + 0.5);
}

/// To between -0.5 and 0.5.
double wrapped(double cycles) {
    return cycles - static_cast<double>(nearest_whole(cycles));
}

/// Two parabolas within 6 % of the sine of a wrapped angle.
double sine_of_cycles(double cycles) {
    return 8 * cycles * (1 - 2 * std::abs(cycles));
}

float fitting_ratio(float ratio, Hz own, Hz pulse) {
    if (pulse <= Hz{0}) return ratio;  // A beat that the scenario keeps has not begun.
    while (pulse * ratio > own * kFarthestRate) ratio /= 2;
    while (pulse * ratio < own / kFarthestRate) ratio *= 2;
    return ratio;
}

}  // namespace

BrainRules::BrainRules(const BrainSettings& settings, Seconds tick_length) noexcept
    : type(settings.type),
      tick(tick_length),
      rate(settings.rate),
      phase(settings.phase),
      swing(settings.swing),
      hold(settings.hold),
      coupling(settings.coupling),
      ratio(settings.ratio.value_or(0)),
      stagger(settings.stagger),
      ticks_per_steering(std::max(1, static_cast<int>(kSteeringInterval / tick))),
      attack_per_tick(static_cast<float>(tick / settings.attack)),
      decay_retention(static_cast<float>(retention(tick, settings.decay / kTimeConstantsIn60Db))),
      release_retention(static_cast<float>(retention(tick, settings.release / kTimeConstantsIn60Db))),
      sustain(static_cast<float>(settings.sustain)),
      sensitivity(settings.sensitivity.of) {
    if (sensitivity == BandSensitivity{}.of) sensitivity[static_cast<std::size_t>(settings.band)] = 1;
    const std::size_t count = std::min(settings.pattern.size(), kMaxPatternSteps);
    accents[0] = 1;
    for (std::size_t i = 0; i < count; ++i) accents[i] = static_cast<float>(settings.pattern[i]);
    steps = std::max<std::int64_t>(static_cast<std::int64_t>(count), 1);
}

Brain::Brain(const BrainRules& rules, Random& random, std::size_t index) noexcept
    : index_(static_cast<std::int32_t>(index)) {
    // The golden ratio spreads a group round the cycle, so that chance does not start it in step.
    const double chance = random.uniform();
    const double scatter = index == 0 ? chance : kGoldenRatio * static_cast<double>(index) + chance / 4;
    next_onset_ = rules.phase;
    if (rules.type == BrainType::kuramoto) position_ = next_onset_ - 0.5 - wrapped(scatter);
    if (rules.type != BrainType::drone) gain_ = held_ = 0;
}

Articulation Brain::swell(const BrainRules& rules) noexcept {
    const float step = std::min(rules.attack_per_tick, static_cast<float>(rules.tick / kShortestSwell));
    gain_ = held_ = std::min(gain_ + step, 1.0F);
    fading_ = 0;
    attack_ = 1;
    return {gain_, 0};
}

void Brain::steer(const BrainRules& rules, const BandStates& bands) noexcept {
    ticks_to_steer_ = rules.ticks_per_steering;
    steps_per_tick_ = rules.rate.value * rules.tick.value;
    if (!rules.follows_rhythm()) return;

    double total = 0;
    double keenest = 0;
    double pull = 0;
    Hz detuning;
    for (std::size_t i = 0; i < kBandCount; ++i) {
        if (rules.sensitivity[i] <= 0) continue;
        const BandState& band = bands[i];
        if (rules.ratio <= 0) ratios_[i] = fitting_ratio(ratios_[i], rules.rate, band.rate);
        const double ratio = rules.ratio > 0 ? rules.ratio : ratios_[i];
        const double behind = ratio * band.beats - position_;
        const double weight = rules.coupling * rules.sensitivity[i] * band.strength;
        total += weight;
        pull += weight * sine_of_cycles(wrapped(behind));
        detuning += weight * (ratio * (band.rate + band.slip) - rules.rate);
        if (rules.coupling * rules.sensitivity[i] > keenest) {
            keenest = rules.coupling * rules.sensitivity[i];
            step_shift_ = nearest_whole(behind);
        }
    }
    const Hz rate = rules.rate + detuning / std::max(total, kFullGrip);
    // However hard it is pulled, a voice neither stops nor stutters.
    steps_per_tick_ = std::clamp(rate.value + pull / kTau, rate.value / 2, rate.value * 2) * rules.tick.value;
}

float Brain::begin_step(const BrainRules& rules) noexcept {
    const std::int64_t step = next_step_ + step_shift_;
    const double started = next_onset_;
    ++next_step_;
    next_onset_ = static_cast<double>(next_step_) + rules.phase + (step % 2 == 0 ? rules.swing : 0);

    const std::int64_t place = (step - std::int64_t{index_} * rules.stagger) % rules.steps;
    const float accent = rules.accents[static_cast<std::size_t>(place < 0 ? place + rules.steps : place)];
    if (accent <= 0) return 0;
    strike(rules, accent);
    release_at_ = started + rules.hold;
    return accent;
}

void Brain::strike(const BrainRules& rules, float accent) noexcept {
    // A soft note does not cut short a loud one that still rings.
    attack_ = 0;
    attack_from_ = gain_;
    held_ = accent * rules.sustain;
    fading_ = std::max(accent, gain_) - held_;
    release_at_ = position_;
}

float Brain::sound(const BrainRules& rules) noexcept {
    if (attack_ < 1) {
        rise(rules);
        return gain_;
    }
    if (position_ > release_at_) fading_ *= rules.release_retention;
    fall(rules);
    return gain_;
}

void Brain::rise(const BrainRules& rules) noexcept {
    attack_ = std::min(attack_ + rules.attack_per_tick, 1.0F);
    const float eased = attack_ * attack_ * (3 - 2 * attack_);
    gain_ = attack_from_ + eased * (fading_ + held_ - attack_from_);
}

void Brain::answer(const BrainRules& rules, Rhythms& rhythms, double loudness) const noexcept {
    if (!rules.follows_rhythm()) return;
    for (std::size_t i = 0; i < kBandCount; ++i) {
        if (rules.sensitivity[i] <= 0) continue;
        const double ratio = rules.ratio > 0 ? rules.ratio : ratios_[i];
        const double lead = wrapped(position_ - steps_per_tick_ - ratio * rhythms.bands()[i].beats);
        rhythms.answer(static_cast<Band>(i), loudness * rules.sensitivity[i], lead, rules.rate / ratio);
    }
}

}  // namespace conchordal
