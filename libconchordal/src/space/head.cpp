#include "space/head.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>

#include "dsp/fft.hpp"
#include "dsp/oscillator_bank.hpp"
#include "dsp/peaks.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kRing = 12;
constexpr std::size_t kRings = 3;
constexpr double kRingStep = 40 * kPi / 180;  // many sets are measured no lower than this
/// The ear cannot tell so small an elevation from none, and a level voice needs half as many filters.
constexpr double kLevel = 4 * kPi / 180;
constexpr std::size_t kLowerPole = kRings * kRing;
constexpr std::size_t kUpperPole = kLowerPole + 1;

constexpr Seconds kFilterLength{64.0 / 48000};
/// Where the ear tells direction by time. Under the lower end a measurement shows only its loudspeaker.
constexpr std::array<Hz, 2> kTimingBand{Hz{200}, Hz{1800}};
constexpr double kDeepestNotch = 1e-3;

using Bins = std::vector<std::complex<double>>;

/// Between real signals of one length and their halves of a spectrum.
class Transform {
public:
    explicit Transform(std::size_t size) : fft_(size) {}

    [[nodiscard]] std::size_t size() const noexcept { return fft_.size(); }

    Bins forward(std::span<const float> signal) {
        std::fill(std::copy(signal.begin(), signal.end(), fft_.input().begin()), fft_.input().end(), 0.0F);
        const std::span<const std::complex<float>> bins = fft_.run();
        return {bins.begin(), bins.end()};
    }

    /// Through the Hartley transform, which is its own inverse.
    std::vector<float> inverse(const Bins& bins) {
        const auto hartley = [this](const Bins& half) {
            std::vector<float> whole(size());
            for (std::size_t k = 0; k < size(); ++k) {
                const std::complex<double> bin = k <= size() / 2 ? half[k] : std::conj(half[size() - k]);
                whole[k] =
                    static_cast<float>((bin.real() - bin.imag()) / std::sqrt(static_cast<double>(size())));
            }
            return whole;
        };
        return hartley(forward(hartley(bins)));
    }

    /// The logarithm of the minimum-phase spectrum that has these magnitudes, by folding the cepstrum.
    Bins log_minimum_phase(std::span<const double> magnitudes) {
        const double least =
            std::max(kDeepestNotch * *std::max_element(magnitudes.begin(), magnitudes.end()), 1e-30);
        Bins logs;
        for (const double magnitude : magnitudes) logs.emplace_back(std::log(std::max(magnitude, least)));
        std::vector<float> cepstrum = inverse(logs);
        cepstrum.resize(size() / 2 + 1);
        for (std::size_t n = 1; n < size() / 2; ++n) cepstrum[n] *= 2;
        return forward(cepstrum);
    }

private:
    RealFft fft_;
};

/// How much later the response comes than its minimum-phase twin.
Seconds arrival_of(const Bins& response, std::span<const double> magnitudes, Transform& transform, Hz rate) {
    const Bins twin = transform.log_minimum_phase(magnitudes);
    const std::size_t size = transform.size();
    Bins excess(response.size());
    for (std::size_t k = 0; k < excess.size(); ++k) {
        const Hz frequency = rate * static_cast<double>(k) / static_cast<double>(size);
        if (frequency >= kTimingBand[0] && frequency <= kTimingBand[1])
            excess[k] = std::polar(1.0, std::arg(response[k]) - twin[k].imag());
    }
    // Some sets are recorded upside down, so the largest swing of either sign counts.
    std::vector<float> match = transform.inverse(excess);
    for (float& value : match) value = std::abs(value);
    const auto top = static_cast<std::size_t>(std::max_element(match.begin(), match.end()) - match.begin());
    const float before = match[(top + size - 1) % size];
    const float after = match[(top + 1) % size];
    const double offset =
        is_peak(before, match[top], after) ? parabola_vertex(before, match[top], after).offset : 0;
    const double frames = static_cast<double>(top) - (top > size * 3 / 4 ? static_cast<double>(size) : 0);
    return Seconds{(frames + offset) / rate.value};
}

/// Divides each by the mean of all, with each direction weighed by the part of the sphere around it.
void equalise_diffuse_field(std::vector<std::vector<double>>& magnitudes) {
    std::vector<double> power(magnitudes.front().size());
    double total = 0;
    for (std::size_t i = 0; i < magnitudes.size(); ++i) {
        const double area = i / 2 < kLowerPole ? std::cos(std::asin(Head::direction(i / 2).z)) : 0.8;
        for (std::size_t k = 0; k < power.size(); ++k) power[k] += area * magnitudes[i][k] * magnitudes[i][k];
        total += area;
    }
    for (std::vector<double>& one : magnitudes) {
        for (std::size_t k = 0; k < power.size(); ++k)
            one[k] = power[k] > 0 ? one[k] / std::sqrt(power[k] / total) : 1;
    }
}

/// The magnitudes on the bins of another transform. A head does nothing to the deep bass, and the top of
/// what was measured stands for all above it.
std::vector<double> on_other_bins(std::span<const double> magnitudes, Hz step, std::size_t count,
                                  Hz new_step) {
    const double last = 0.9 * static_cast<double>(magnitudes.size() - 1);
    std::vector<double> result(count);
    for (std::size_t k = 0; k < count; ++k) {
        const Hz frequency = new_step * static_cast<double>(k);
        const double place = std::min(std::max(frequency, kTimingBand[0]) / step, last);
        const auto below = static_cast<std::size_t>(place);
        const double measured =
            std::lerp(magnitudes[below], magnitudes[below + 1], place - static_cast<double>(below));
        result[k] = std::lerp(1.0, measured, std::min(1.0, frequency / kTimingBand[0]));
    }
    return result;
}

std::vector<float> minimum_phase_filter(std::span<const double> magnitudes, std::size_t taps,
                                        Transform& transform) {
    Bins spectrum = transform.log_minimum_phase(magnitudes);
    for (std::complex<double>& bin : spectrum) bin = std::exp(bin);
    std::vector<float> filter = transform.inverse(spectrum);
    filter.resize(taps);
    const std::size_t fade = taps / 4;
    for (std::size_t n = 0; n < fade; ++n)
        filter[taps - 1 - n] *= static_cast<float>(
            std::pow(std::sin(kPi / 2 * static_cast<double>(n + 1) / static_cast<double>(fade)), 2));
    return filter;
}

}  // namespace

Position Head::direction(std::size_t index) noexcept {
    if (index >= kLowerPole) return {0, 0, index == kLowerPole ? -1.0 : 1.0};
    const std::size_t ring = index / kRing;
    const double elevation = kRingStep * (static_cast<double>(ring) - 1);
    const double azimuth = kTau * static_cast<double>(index % kRing) / kRing;
    return {std::cos(elevation) * std::cos(azimuth), std::cos(elevation) * std::sin(azimuth),
            std::sin(elevation)};
}

Head::Shares Head::shares_of(Position toward) noexcept {
    const double turn = (std::atan2(toward.y, toward.x) / kTau + 1) * kRing;
    const auto step = static_cast<std::size_t>(turn);
    const double onward = turn - static_cast<double>(step);
    const double elevation =
        std::atan2(std::abs(toward.z), std::sqrt(toward.x * toward.x + toward.y * toward.y));
    const std::size_t outer_ring = toward.z < 0 ? 0 : 2;

    Shares shares;
    const auto add = [&shares](std::size_t direction, double weight) {
        if (weight > 1e-9) shares.push_back({direction, weight});
    };
    const auto add_ring = [&](std::size_t ring, double weight) {
        add(ring * kRing + step % kRing, weight * (1 - onward));
        add(ring * kRing + (step + 1) % kRing, weight * onward);
    };
    if (elevation <= kRingStep) {
        const double outer = std::max(0.0, (elevation - kLevel) / (kRingStep - kLevel));
        add_ring(1, 1 - outer);
        add_ring(outer_ring, outer);
    } else {
        const double polar = (elevation - kRingStep) / (kPi / 2 - kRingStep);
        add_ring(outer_ring, 1 - polar);
        add(toward.z < 0 ? kLowerPole : kUpperPole, polar);
    }
    return shares;
}

Head::Head(std::span<const EarResponses> measured, Hz measured_rate, Hz rate) {
    const auto frames_in = [](Seconds time, Hz at) { return static_cast<std::size_t>(to_frames(time, at)); };
    Transform analysis(std::bit_ceil(
        std::max(2 * measured.front().impulses[0].size(), 12 * frames_in(kFilterLength, measured_rate))));
    std::vector<std::vector<double>> magnitudes;
    std::vector<Seconds> arrivals;
    for (const EarResponses& responses : measured) {
        for (std::size_t ear = 0; ear < 2; ++ear) {
            const Bins spectrum = analysis.forward(responses.impulses[ear]);
            std::vector<double>& own = magnitudes.emplace_back();
            for (const std::complex<double> bin : spectrum) own.push_back(std::sqrt(std::norm(bin)));
            arrivals.push_back(responses.delays[ear] + arrival_of(spectrum, own, analysis, measured_rate));
        }
    }
    equalise_diffuse_field(magnitudes);

    const std::size_t taps = (frames_in(kFilterLength, rate) + kTickFrames - 1) / kTickFrames * kTickFrames;
    Transform synthesis(std::bit_ceil(16 * taps));
    const Seconds earliest = *std::min_element(arrivals.begin(), arrivals.end());
    for (std::size_t i = 0; i < magnitudes.size(); ++i) {
        const std::vector<double> wanted =
            on_other_bins(magnitudes[i], measured_rate / static_cast<double>(analysis.size()),
                          synthesis.size() / 2 + 1, rate / static_cast<double>(synthesis.size()));
        filters_.push_back(minimum_phase_filter(wanted, taps, synthesis));
        delays_.push_back(std::min(arrivals[i] - earliest, kLongestDelay).value * rate.value);
    }
    longest_delay_ = *std::max_element(delays_.begin(), delays_.end());
}

}  // namespace conchordal
