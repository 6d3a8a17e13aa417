#pragma once

#include <array>
#include <vector>

#include "dsp/pink_noise.hpp"
#include "orbit/snapshot.hpp"

namespace conchordal::orbit {

inline constexpr std::size_t kPatchPartials = 160;
using Spectrum = std::array<float, kPatchPartials>;

/// A sine times a sine 1.618 as high is these two.
inline constexpr std::array<float, 2> kRingRatios{0.618F, 2.618F};

/// The eight timbres as spectra. Their filters are applied to the partials as gains, so nothing
/// aliases, and each spectrum is scaled to one K-weighted power (ITU-R BS.1770), so all are equally
/// loud at every pitch.
class Timbres {
public:
    explicit Timbres(Hz rate);

    /// The amplitudes of the partials, as loud as a sine of amplitude 1 at 1 kHz. Not for `noise`.
    void shape(Timbre timbre, Hz pitch, Spectrum& amplitudes) const noexcept;

private:
    std::array<Spectrum, kTimbreNames.size()> sources_{};
    std::array<std::vector<float>, kTimbreNames.size()> filters_;  // gains at even steps of frequency
    std::vector<float> weights_;                                   // of power, likewise
};

/// Pink noise through a filter: the `noise` timbre, and the breath of `formant`.
class NoiseBand {
public:
    explicit NoiseBand(Hz rate);

    void start(std::uint64_t seed, std::uint64_t stream) noexcept { noise_ = PinkNoise(rate_, seed, stream); }
    /// As loud as the other timbres.
    float next() noexcept;

private:
    Hz rate_;
    PinkNoise noise_;
    double tuning_;
    double scale_;
    std::array<double, 2> state_{};
};

}  // namespace conchordal::orbit
