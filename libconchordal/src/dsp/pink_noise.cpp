#include "dsp/pink_noise.hpp"

#include <complex>

namespace conchordal {

PinkNoise::PinkNoise(Hz rate, std::uint64_t seed, std::uint64_t stream) : random_(seed, stream) {
    constexpr Hz kReference{1000};
    const std::complex<double> delay = std::polar(1.0, -kTau * (kReference / rate));
    const auto root = [rate](Hz corner) { return std::exp(-kTau * (corner / rate)); };
    double power_gain = 1;
    Hz corner{16};
    for (Shelf& shelf : shelves_) {
        // The first zero lies at 0 Hz, which keeps out rumble and DC.
        const bool first = &shelf == shelves_.data();
        shelf.pole = root(first ? Hz{10} : corner);
        shelf.zero = first ? 1 : root(corner * 2);
        power_gain *= std::norm(1.0 - shelf.zero * delay) / std::norm(1.0 - shelf.pole * delay);
        if (!first) corner = corner * 4;
    }
    // Uniform noise has a power of 1/3, spread up to Nyquist. The aim is 1 / (f · ln 1000) per Hz.
    scale_ = std::sqrt(1.5 * (rate / kReference) / std::log(1000.0) / power_gain);
}

float PinkNoise::next() noexcept {
    double sample = scale_ * random_.uniform(-1, 1);
    for (Shelf& shelf : shelves_) {
        const double shaped = sample + shelf.state;
        shelf.state = shelf.pole * shaped - shelf.zero * sample;
        sample = shaped;
    }
    return static_cast<float>(sample);
}

}  // namespace conchordal
