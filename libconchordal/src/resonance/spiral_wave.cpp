#include "resonance/spiral_wave.hpp"

#include <algorithm>
#include <numbers>

#include "dsp/smoothed.hpp"

namespace conchordal {
namespace {

using std::numbers::phi;

double sine_of(double turns) {
    return std::sin(kTau * turns);
}

/// How far `shape` has come through the quarter that begins at `start`.
float progress(double shape, double start) {
    return static_cast<float>(std::clamp(4 * (shape - start), 0.0, 1.0));
}

/// tanh, by way of the exponential, which takes a third of the time.
float saturate(float x) {
    return 1 - 2 / (std::exp(2 * x) + 1);
}

}  // namespace

void declare(ParameterTable& table, SpiralSettings& settings) {
    table.add("rate", settings.rate, {0.001, 0.1}, "how fast the spiral turns");
    table.add("depth", settings.depth, {0, 1}, "how deeply its turning swells and dims the tone");
    table.add("complexity", settings.complexity, {0, 1},
              "adds overtones and the faster layers of the spiral");
    table.add("shape", settings.shape, {0, 1},
              "sine up to 0.25, enriched sine at 0.5, triangle at 0.75, saw at 1");
}

double spiral_amplitude(const SpiralSettings& settings, double turns) noexcept {
    const auto radius = [turns](double speed) { return 0.5 + 0.5 * sine_of(turns * speed); };
    const double c = settings.complexity;
    const double combined =
        (radius(1) + 0.5 * c * radius(phi) + 0.25 * c * radius(phi * phi)) / (1 + 0.75 * c);
    return 1 - settings.depth + settings.depth * combined;
}

double spiral_phase_shift(const SpiralSettings& settings, double turns) noexcept {
    return 0.3 * sine_of(turns * phi) +
           settings.complexity * (0.15 * sine_of(turns) + 0.075 * sine_of(turns * phi * phi));
}

SpiralWave::SpiralWave(std::size_t points) : points_(points), fft_(points) {
    for (std::size_t i = 0; i < points; ++i) {
        const double phase = static_cast<double>(i) / static_cast<double>(points);
        const double centred = phase - std::floor(phase + 0.5);
        const auto harmonic = [phase](int k) { return static_cast<float>(sine_of(k * phase)); };
        points_[i] = {.sine = harmonic(1),
                      .enhanced = harmonic(1) + 0.3F * harmonic(2) + 0.2F * harmonic(3),
                      .triangle = static_cast<float>(4 * std::abs(centred) - 1),
                      .saw = 2 * i == points ? 0 : static_cast<float>(2 * centred),  // halfway down its jump
                      .overtones = 0.1F * harmonic(2) + 0.06F * harmonic(3) + 0.04F * harmonic(5)};
    }
}

std::span<const std::complex<float>> SpiralWave::harmonics(const SpiralSettings& settings,
                                                           double turns) noexcept {
    const float to_enhanced = progress(settings.shape, 0.25);
    const float to_triangle = progress(settings.shape, 0.5);
    const float to_saw = progress(settings.shape, 0.75);
    const auto overtones =
        static_cast<float>(settings.complexity * smooth_step(settings.complexity, 0.1, 0.2));
    const auto drive = static_cast<float>(3 * 0.8 * spiral_amplitude(settings, turns));
    const float level = 1.25F * 2 / static_cast<float>(points_.size());  // undoes the gain of the transform

    const std::span<float> cycle = fft_.input();
    for (std::size_t i = 0; i < points_.size(); ++i) {
        const Point& point = points_[i];
        const float smooth = crossfade(point.sine, point.enhanced, to_enhanced);
        const float wave = crossfade(crossfade(smooth, point.triangle, to_triangle), point.saw, to_saw);
        cycle[i] = level * saturate(drive * (wave + overtones * point.overtones));
    }
    return fft_.run();
}

}  // namespace conchordal
