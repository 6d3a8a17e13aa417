#include "hearing/timbre/note_partials.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <vector>

#include "dsp/fft.hpp"
#include "dsp/peaks.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kLobeBins = 4;      // to either side, for the window below
constexpr double kPartialSpread = 0.035;  // of its frequency to either side, which is 60 cents
constexpr float kFaintestPower = 3e-6F;   // -55 dB, which keeps the even harmonics of a clarinet
constexpr float kAboveNoise = 25;         // times the median, which noise reaches in one bin of 30 million
constexpr std::size_t kNoiseBins = 32;    // the least that a median is taken over
constexpr std::size_t kLowestPartials = 8;
constexpr Hz kLowestHeard{16};

/// The window is a Hann window squared. Its side lobes fall by 30 dB an octave, and it hides the attack.
std::vector<float> note_spectrum(std::span<const float> sound) {
    RealFft fft(std::bit_ceil(sound.size()));
    const auto step = static_cast<float>(kPi / static_cast<double>(sound.size()));
    for (std::size_t i = 0; i < sound.size(); ++i) {
        const float sine = std::sin(step * static_cast<float>(i));
        fft.input()[i] = sound[i] * sine * sine * sine * sine;
    }
    std::vector<float> powers;
    for (const std::complex<float> bin : fft.run()) powers.push_back(std::norm(bin));
    return powers;
}

float median_power(std::span<const float> powers) {
    std::vector<float> sorted(powers.begin(), powers.end());
    const auto middle = sorted.begin() + std::ssize(sorted) / 2;
    std::nth_element(sorted.begin(), middle, sorted.end());
    return *middle;
}

/// The bins from `reach` under `bin` to as far above it, as far as there are any.
std::span<const float> bins_around(std::span<const float> powers, std::size_t bin, std::size_t reach) {
    const std::size_t first = bin - std::min(bin, reach);
    return powers.subspan(first, std::min(bin + reach + 1, powers.size()) - first);
}

/// With its ratio in bins. The mean frequency by power is the middle of a vibrato.
HeardPartial gather_partial(std::span<const float> powers, std::size_t bin, std::size_t reach) {
    double power = 0;
    double moment = 0;
    for (const float& each : bins_around(powers, bin, reach)) {
        power += each;
        moment += each * static_cast<double>(&each - powers.data());
    }
    return {moment / power, std::sqrt(power)};
}

}  // namespace

HeardTimbre partials_of_note(std::span<const float> sound, Hz rate, Hz pitch) {
    if (sound.size() < 2 * kNoiseBins || !(pitch > Hz{})) return {};
    const std::vector<float> powers = note_spectrum(sound);
    const Hz bin_width = rate / static_cast<double>(2 * (powers.size() - 1));
    const float floor = kFaintestPower * *std::max_element(powers.begin(), powers.end());

    std::vector<HeardPartial> found;
    double strongest = 0;
    for (auto bin = static_cast<std::size_t>(kLowestHeard / bin_width) + 1; bin + 1 < powers.size(); ++bin) {
        if (!(powers[bin] > floor) || !is_peak(powers[bin - 1], powers[bin], powers[bin + 1])) continue;
        const auto spread = static_cast<std::size_t>(kPartialSpread * static_cast<double>(bin));
        const std::size_t reach = std::max(2 * kLobeBins, spread);
        const std::span<const float> near = bins_around(powers, bin, reach);
        if (&*std::max_element(near.begin(), near.end()) != &powers[bin]) continue;
        const float noise = median_power(bins_around(powers, bin, std::max(kNoiseBins, 3 * spread)));
        if (powers[bin] < kAboveNoise * noise) continue;
        HeardPartial partial = gather_partial(powers, bin, reach);
        partial.ratio *= bin_width / pitch;
        strongest = std::max(strongest, partial.amplitude);
        found.push_back(partial);
    }

    HeardTimbre timbre;
    if (found.size() > kLowestPartials) {
        std::stable_sort(found.begin() + kLowestPartials, found.end(),
                         [](HeardPartial a, HeardPartial b) { return a.amplitude > b.amplitude; });
    }
    for (const HeardPartial& partial : found)
        timbre.push_back({partial.ratio, partial.amplitude / strongest});
    std::sort(timbre.begin(), timbre.end(), [](HeardPartial a, HeardPartial b) { return a.ratio < b.ratio; });
    return timbre;
}

}  // namespace conchordal
