#include "resonance/fit/fundamental.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "resonance/fit/modes.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kHarmonicsCounted = 12;
/// How far a partial may lie from a harmonic, as a share of the pitch. The ear allows a bell about this much.
constexpr double kHarmonicTolerance = 0.15;
constexpr double kFundamentalTolerance = 0.03;

struct Partial {
    Hz hz;
    double weight = 0;
};

/// From the strongest down. The first moments are left out: a thump has no pitch.
std::vector<Partial> partials_of(std::span<const Resonance> bank) {
    std::vector<Partial> partials;
    for (const Resonance& resonance : bank) {
        const FittedMode mode =
            FittedMode{resonance.hz, resonance.decay, resonance.gain}.advanced(Seconds{0.03});
        partials.push_back({resonance.hz, std::pow(mode.energy(Seconds{1}), 0.3)});
    }
    std::stable_sort(partials.begin(), partials.end(),
                     [](const Partial& a, const Partial& b) { return a.weight > b.weight; });
    return partials;
}

/// A pitch and its support, in which low harmonics count for more, so that it beats the octave below.
Partial try_pitch(Hz pitch, std::span<const Partial> partials) {
    std::array<Partial, kHarmonicsCounted + 1> harmonics{};
    for (const Partial& partial : partials) {
        const double number = std::round(partial.hz / pitch);
        if (number < 1 || number > kHarmonicsCounted) continue;
        const double miss =
            (partial.hz / pitch - number) / (number == 1 ? kFundamentalTolerance : kHarmonicTolerance);
        const double weight = partial.weight * (1 - miss * miss) / std::pow(number, 0.4);
        Partial& best = harmonics[static_cast<std::size_t>(number)];
        if (weight > best.weight) best = {partial.hz, weight};
    }
    double support = 0;
    for (const Partial& harmonic : harmonics) support += harmonic.weight;
    const bool has_fundamental = harmonics[1].weight > 0.02 * support;
    return has_fundamental ? Partial{harmonics[1].hz, support} : Partial{pitch, 0.95 * support};
}

}  // namespace

Hz fundamental_of(std::span<const Resonance> bank) {
    constexpr std::size_t kStrongestTried = 8;
    constexpr Hz kLowestPitch{20};
    const std::vector<Partial> partials = partials_of(bank);
    Partial best{partials[0].hz, 0};
    for (const Partial& partial : std::span(partials).first(std::min(partials.size(), kStrongestTried))) {
        for (int number = 1; number <= 4 && partial.hz / number >= kLowestPitch; ++number) {
            const Partial pitch = try_pitch(partial.hz / number, partials);
            if (pitch.weight > best.weight) best = pitch;
        }
    }
    return best.hz;
}

}  // namespace conchordal
