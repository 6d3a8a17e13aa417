#include "orbit/timbres.hpp"

#include <algorithm>

namespace conchordal::orbit {
namespace {

constexpr double kTableStepHz = 10;
constexpr std::size_t kTableSize = 2001;
constexpr double kButterworth = 0.7071067811865476;
constexpr double kNoiseCutoffHz = 2500;
/// The power of a sine of amplitude 1.
constexpr double kSinePower = 0.5;

/// What the second-order filters have in common, at `ratio` times their frequency.
double pole_gain(double ratio, double q) {
    return 1 / std::hypot(1 - ratio * ratio, ratio / q);
}

double band_pass(double ratio, double q) {
    return ratio / q * pole_gain(ratio, q);
}

/// Relative to 1 kHz. Under 50 Hz it stays level, or the lowest notes would take all the headroom.
double k_weight(double hz) {
    const auto power = [](double f) {
        constexpr double kShelfGain = 1.5849;
        const double high = f / 1682;
        const double low = f / 38.1;
        const double shelf =
            std::hypot(1 - kShelfGain * high * high, std::sqrt(kShelfGain) * high / kButterworth) *
            pole_gain(high, kButterworth);
        return std::pow(shelf * low * low * pole_gain(low, 0.5), 2);
    };
    return power(std::max(hz, 50.0)) / power(1000);
}

double filter_gain(Timbre timbre, double hz) {
    switch (timbre) {
        case Timbre::saw: return std::sqrt(1 + hz * hz / (hz * hz + 4000.0 * 4000.0));  // 3 dB up from 4 kHz
        case Timbre::pulse: return std::abs(1 - std::pow(hz / 1200, 2)) * pole_gain(hz / 1200, 3);
        case Timbre::pluck: return pole_gain(hz / 3000, 2.5) * pole_gain(hz / 3000, kButterworth);
        case Timbre::formant: return band_pass(hz / 800, 5) + band_pass(hz / 1800, 5);
        default: return 1;
    }
}

/// Bessel's function of the first kind, for a small argument.
double bessel(int order, double x) {
    double term = std::pow(x / 2, order) / std::tgamma(order + 1);
    double sum = 0;
    for (int m = 1; m < 12; ++m) {
        sum += term;
        term *= -x * x / (4 * m * (m + order));
    }
    return sum;
}

/// Partial `k`, counted from 1, before the filter.
double source_amplitude(Timbre timbre, int k) {
    constexpr double kPulseWidth = 0.35;
    constexpr double kFmIndex = 1.2;
    switch (timbre) {
        case Timbre::sine: return k == 1 ? 1 : 0;
        case Timbre::ring: return k <= 2 ? 1 : 0;
        case Timbre::pulse: return std::sin(kPi * kPulseWidth * k) / k;
        case Timbre::fm: {
            // The modulator is an octave up, so the lower sidebands fold onto the odd harmonics too.
            const int order = k / 2;
            if (k % 2 == 0 || order > 7) return 0;
            return bessel(order, kFmIndex) + (order % 2 == 0 ? 1 : -1) * bessel(order + 1, kFmIndex);
        }
        default: return 1.0 / k;
    }
}

float look_up(const std::vector<float>& table, float place) {
    const auto index = static_cast<std::size_t>(static_cast<int>(place));
    return table[index] +
           (table[index + 1] - table[index]) * (place - static_cast<float>(static_cast<int>(place)));
}

}  // namespace

Timbres::Timbres(Hz rate) : weights_(kTableSize) {
    // The top fades gently and early, so that a partial that glides up is gone before it reaches Nyquist.
    const double top = std::min(kTableStepHz * (kTableSize - 1), 0.42 * rate.value);
    for (std::size_t t = 0; t < filters_.size(); ++t) {
        const auto timbre = static_cast<Timbre>(t);
        for (std::size_t k = 0; k < kPatchPartials; ++k) {
            sources_[t][k] = static_cast<float>(source_amplitude(timbre, static_cast<int>(k) + 1));
        }
        filters_[t].resize(kTableSize);
        for (std::size_t i = 0; i < kTableSize; ++i) {
            const double hz = kTableStepHz * static_cast<double>(i);
            const double fade = std::clamp(4 * (1 - hz / top), 0.0, 1.0);
            filters_[t][i] = static_cast<float>(filter_gain(timbre, hz) * fade);
        }
    }
    for (std::size_t i = 0; i < kTableSize; ++i) {
        weights_[i] = static_cast<float>(k_weight(kTableStepHz * static_cast<double>(i)));
    }
}

void Timbres::shape(Timbre timbre, Hz pitch, Spectrum& amplitudes) const noexcept {
    // A spectrum that its filter has all but removed is not raised back.
    constexpr float kLeastPower = 1e-3F;
    const Spectrum& source = sources_[static_cast<std::size_t>(timbre)];
    const std::vector<float>& filter = filters_[static_cast<std::size_t>(timbre)];
    const std::size_t partials = timbre == Timbre::sine   ? 1
                                 : timbre == Timbre::ring ? kRingRatios.size()
                                 : timbre == Timbre::fm   ? 15
                                                          : kPatchPartials;
    const auto spacing = static_cast<float>(pitch.value / kTableStepHz);
    amplitudes.fill(0);
    float power = 0;
    std::size_t count = 0;
    for (; count < partials; ++count) {
        const float ratio =
            timbre == Timbre::ring ? kRingRatios[count] : static_cast<float>(static_cast<int>(count) + 1);
        const float place = ratio * spacing;
        if (!(place < kTableSize - 1)) break;
        amplitudes[count] = source[count] * look_up(filter, place);
        power += amplitudes[count] * amplitudes[count] * look_up(weights_, place);
    }
    const float scale = 1 / std::sqrt(std::max(power, kLeastPower));
    for (std::size_t k = 0; k < count; ++k) amplitudes[k] *= scale;
}

NoiseBand::NoiseBand(Hz rate)
    : rate_(rate), noise_(rate, 0, 0), tuning_(std::tan(kPi * kNoiseCutoffHz / rate.value)) {
    // Pink noise has 1 / ln 1000 of its power in each natural octave.
    constexpr double kStep = 0.1;
    double power = 0;
    for (int i = 0; 20 * std::exp(kStep * i) < rate.value / 2; ++i) {
        const double hz = 20 * std::exp(kStep * i);
        const double gain = pole_gain(std::tan(kPi * hz / rate.value) / tuning_, kButterworth);
        power += gain * gain * k_weight(hz) * kStep / std::log(1000.0);
    }
    scale_ = std::sqrt(kSinePower / power);
}

/// A state-variable low-pass in trapezoidal form.
float NoiseBand::next() noexcept {
    const double damping = 1 / (1 + tuning_ * (tuning_ + 1 / kButterworth));
    const double band = damping * (state_[0] + tuning_ * (noise_.next() - state_[1]));
    const double low = state_[1] + tuning_ * band;
    state_ = {2 * band - state_[0], 2 * low - state_[1]};
    return static_cast<float>(scale_ * low);
}

}  // namespace conchordal::orbit
