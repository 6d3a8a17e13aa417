#include "resonance/bank_level.hpp"

#include <algorithm>
#include <complex>
#include <iterator>

namespace conchordal {
namespace {

/// Pink noise has equal power in each of the ln(20000 / 20) natural-log units of the audible range.
constexpr double kAudibleSpan = 6.9;

double inverse(double level) {
    constexpr double kSilent = 1e-20;
    return level > kSilent ? 1 / level : 1;
}

/// Broad resonances overlap, and so add in amplitude and phase, not in power.
bool is_broad(const Resonance& r) {
    constexpr double kLeastNarrowQ = 12;
    return kPi * r.hz.value < kLeastNarrowQ * r.decay;
}

/// The mean squared gain of the broad resonances together, over the audible octaves.
double broad_power(std::span<const Resonance> bank) {
    constexpr int kPoints = 160;
    std::vector<Resonance> broad;
    std::copy_if(bank.begin(), bank.end(), std::back_inserter(broad), is_broad);
    double power = 0;
    for (int point = 0; point < kPoints; ++point) {
        const double omega = kTau * 20 * std::exp(kAudibleSpan * (point + 0.5) / kPoints);
        std::complex<double> sum;
        for (const Resonance& r : broad) {
            const double own = kTau * r.hz.value;
            const std::complex<double> divisor(r.decay * r.decay + own * own - omega * omega,
                                               2 * r.decay * omega);
            const double at_its_own = r.decay * std::sqrt(r.decay * r.decay + 4 * own * own);
            sum += std::conj(divisor) * (r.gain * at_its_own / std::norm(divisor));
        }
        power += std::norm(sum) / kPoints;
    }
    return power;
}

/// The RMS gain after `duration`. A resonance passes a band of decay / 2 Hz, once it has built up.
double noise_gain(std::span<const Resonance> bank, Seconds duration) {
    double power = broad_power(bank);
    for (const Resonance& r : bank) {
        if (is_broad(r)) continue;
        const double decay = std::max(r.decay, 1e-4);
        const double band = decay / 2 / r.hz.value / kAudibleSpan;
        power += r.gain * r.gain * band * -std::expm1(-2 * decay * duration.value);
    }
    return std::sqrt(power);
}

double power_after(std::span<const Resonance> bank, double seconds) {
    double power = 0;
    for (const Resonance& r : bank) power += r.gain * r.gain * std::exp(-2 * r.decay * seconds);
    return power;
}

}  // namespace

double makeup_for_notes(std::span<const Resonance> bank) {
    // A real note fades and is a little out of tune, so it never fills a narrow resonance.
    constexpr double kNoteDecay = 2;
    constexpr double kMistuning = 0.001;  // under two cents
    double strongest = 0;
    for (const Resonance& r : bank) {
        const double decay = std::max(r.decay, 1e-4);
        const double filled = decay / std::hypot(decay + kNoteDecay, kTau * kMistuning * r.hz.value);
        strongest = std::max(strongest, std::abs(r.gain) * filled);
    }
    return inverse(std::max(strongest, noise_gain(bank, Seconds{1})));
}

double makeup_for_noise(std::span<const Resonance> bank, Seconds duration) {
    return inverse(noise_gain(bank, duration));
}

double makeup_for_tone(std::span<const Resonance> bank) {
    double strongest = 0;
    for (const Resonance& r : bank) strongest = std::max(strongest, std::abs(r.gain));
    return inverse(strongest);
}

double makeup_for_strike(std::span<const Resonance> bank) {
    // The gains sum to a peak that few resonances reach and many never do.
    constexpr double kCrest = 4;
    double sum = 0;
    for (const Resonance& r : bank) sum += std::abs(r.gain);
    return inverse(std::min(sum, kCrest * std::sqrt(power_after(bank, 0))));
}

Seconds ring_time(std::span<const Resonance> bank, Seconds longest) {
    const double faint = 1e-6 * power_after(bank, 0);
    if (power_after(bank, longest.value) > faint) return longest;
    double early = 0;
    double late = longest.value;
    while (late - early > 0.01) {
        const double middle = (early + late) / 2;
        (power_after(bank, middle) > faint ? early : late) = middle;
    }
    return Seconds{late};
}

}  // namespace conchordal
