#include "resonance/fit/signs.hpp"

#include <algorithm>

namespace conchordal {
namespace {

/// From 1 down: how far two resonances are heard as one partial. 0 if they are not.
double kinship(Hz apart, double decay, double other_decay) {
    constexpr double kBlur = 20;  // in 1/s: what the ear takes in as one moment
    const double share = coupling(apart, decay + kBlur, other_decay + kBlur);
    return share < 0.3 ? 0 : share;
}

/// Resonances that turn over together, and the spectrum of their first moments.
struct SignGroup {
    std::span<Resonance> members;
    std::vector<std::complex<double>> onset;
};

std::vector<SignGroup> sign_groups(std::span<Resonance> bank, std::span<const BandWeight> weights) {
    constexpr double kOnsetDecay = 80;  // in 1/s: a fade that leaves the first 10 ms or so
    std::vector<SignGroup> groups;
    for (const std::span<Resonance> members : partials_in(bank)) {
        groups.push_back({members, std::vector<std::complex<double>>(weights.size())});
        for (const Resonance& resonance : members) {
            const double turn = kTau * resonance.hz.value;
            for (std::size_t band = 0; band < weights.size(); ++band) {
                const std::complex<double> s(resonance.decay + kOnsetDecay, kTau * weights[band].hz.value);
                groups.back().onset[band] += resonance.gain * turn / (s * s + turn * turn);
            }
        }
    }
    return groups;
}

}  // namespace

std::vector<std::span<Resonance>> partials_in(std::span<Resonance> bank) {
    constexpr std::size_t kMostMembers = 6;
    std::stable_sort(bank.begin(), bank.end(),
                     [](const Resonance& a, const Resonance& b) { return a.hz < b.hz; });
    std::vector<std::span<Resonance>> partials;
    for (std::size_t first = 0, end = 1; first < bank.size(); ++end) {
        if (end < bank.size() && end - first < kMostMembers &&
            kinship(bank[end].hz - bank[end - 1].hz, bank[end].decay, bank[end - 1].decay) > 0)
            continue;
        partials.push_back(bank.subspan(first, end - first));
        first = end;
    }
    return partials;
}

std::vector<Resonance> without_phases(std::vector<FittedMode> modes, Seconds length) {
    constexpr double kSlowest = 0.01;
    std::stable_sort(modes.begin(), modes.end(), [length](const FittedMode& a, const FittedMode& b) {
        return a.energy(length) > b.energy(length);
    });
    std::vector<Resonance> bank;
    for (const FittedMode& mode : modes) {
        double agreement = 0;
        for (std::size_t i = 0; i < bank.size(); ++i) {
            agreement +=
                std::copysign(kinship(mode.hz - modes[i].hz, mode.decay, modes[i].decay), bank[i].gain) *
                (mode.amplitude * std::conj(modes[i].amplitude)).real();
        }
        bank.push_back(
            {mode.hz, (agreement < 0 ? -1 : 1) * std::abs(mode.amplitude), std::max(mode.decay, kSlowest)});
    }
    return bank;
}

std::vector<Resonance> with_quiet_onset(std::vector<Resonance> bank, std::span<const BandWeight> weights) {
    std::vector<SignGroup> groups = sign_groups(bank, weights);
    std::vector<std::complex<double>> sum(weights.size());
    for (const SignGroup& group : groups) {
        for (std::size_t band = 0; band < sum.size(); ++band) sum[band] += group.onset[band];
    }
    const auto saving = [&](const SignGroup& group) {
        double saved = 0;
        for (std::size_t band = 0; band < sum.size(); ++band)
            saved += weights[band].weight *
                     (std::norm(sum[band]) - std::norm(sum[band] - 2.0 * group.onset[band]));
        return saved;
    };
    for (std::size_t turns = 0; turns < groups.size(); ++turns) {
        SignGroup& best =
            *std::max_element(groups.begin(), groups.end(),
                              [&](const SignGroup& a, const SignGroup& b) { return saving(a) < saving(b); });
        if (saving(best) <= 0) break;
        for (Resonance& member : best.members) member.gain = -member.gain;
        for (std::size_t band = 0; band < sum.size(); ++band) {
            best.onset[band] = -best.onset[band];
            sum[band] += 2.0 * best.onset[band];
        }
    }
    return bank;
}

}  // namespace conchordal
