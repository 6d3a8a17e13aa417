// The eight-partial models and the spiral oscillator.
#include <numbers>

#include "resonance/models.hpp"
#include "resonance/spiral_oscillator.hpp"
#include "support/catch.hpp"
#include "support/resonances.hpp"

namespace conchordal::test {
namespace {

using std::numbers::phi;

constexpr std::array<double, 9> kFibonacci{1, 1, 2, 3, 5, 8, 13, 21, 34};

void check_partial(const ModelPartial& found, const ModelPartial& expected) {
    CHECK(found.ratio == Approx(expected.ratio).epsilon(1e-12));
    CHECK(found.weight == Approx(expected.weight).epsilon(1e-12));
    CHECK(found.q == Approx(expected.q).epsilon(1e-12));
    CHECK(found.multiplier == Approx(expected.multiplier).epsilon(1e-12));
}

TEST_CASE("the three models follow their formulas") {
    constexpr std::array<double, 8> kEscapeTimes{30, 13, 30, 30, 30, 30, 7, 5};
    double accumulated = 1;
    for (std::size_t i = 0; i < kModelPartials; ++i) {
        CAPTURE(i);
        const auto k = static_cast<double>(i);
        if (i > 0) accumulated *= kFibonacci[i + 1] / kFibonacci[i];
        check_partial(model_partials(Model::fibonacci, 0)[i],
                      {std::pow(accumulated, 0.4), 1 / std::sqrt(1 + kFibonacci[i] * 0.1),
                       (12 + (i % 3 == 0 ? 10 : 5)) * (1 + 0.2 * kFibonacci[i] / 377), 4.5});
        check_partial(model_partials(Model::golden, 0)[i],
                      {std::pow(phi, k * 0.333), std::pow(phi - 1, k * 0.6),
                       (15 + k * 2.5) * std::pow(phi, k * 0.1), 5});
        const double chaos = (1 + std::sin(k * std::exp(1.0))) * (1 + std::cos(k * phi * 1.3)) / 4;
        check_partial(model_partials(Model::mandelbrot, 0)[i],
                      {(k + 1) * (1 + (kEscapeTimes[i] / 30 - 0.5) * 0.15), (0.7 + 0.3 * chaos) / (1 + k / 2),
                       (17.5 + 7.5 * std::sin(k * 2.3)) * (1 + 0.3 * std::cos(k * phi)), 3.5});
    }
    CHECK(model_partials(Model::golden, 0)[7].q == Approx(45.52).margin(0.005));
}

TEST_CASE("the morph blends the models under squared cosines") {
    const double morph = GENERATE(0.0, 0.1, 0.25, 1.0 / 3, 0.77);
    std::array<double, 3> windows{};
    for (std::size_t i = 0; i < 3; ++i)
        windows[i] = std::pow(std::cos(kTau * (morph - static_cast<double>(i) / 3)), 2);
    for (std::size_t k = 0; k < kModelPartials; ++k) {
        const auto blend = [&](double ModelPartial::*field) {
            return (windows[0] * (model_partials(Model::fibonacci, 0)[k].*field) +
                    windows[1] * (model_partials(Model::golden, 0)[k].*field) +
                    windows[2] * (model_partials(Model::mandelbrot, 0)[k].*field)) /
                   (windows[0] + windows[1] + windows[2]);
        };
        check_partial(model_partials(Model::morph, morph)[k],
                      {blend(&ModelPartial::ratio), blend(&ModelPartial::weight), blend(&ModelPartial::q),
                       blend(&ModelPartial::multiplier)});
    }
    CHECK(model_bank(Model::morph, 0, Hz{220}) == model_bank(Model::morph, 1, Hz{220}));
}

TEST_CASE("a model's bank has a decay of pi hz over Q and a gain of weight times multiplier") {
    const Resonance first = model_bank(Model::golden, 0, Hz{220})[0];
    CHECK(first.hz.value == Approx(220));
    CHECK(first.gain == Approx(5));
    CHECK(first.decay == Approx(kPi * 220 / 15));
}

/// The oscillator as its specification writes it, sample by sample and with all its aliases.
Signal plain_spiral(const SpiralSettings& s, Hz pitch, Seconds length) {
    const auto sine_of = [](double turns) { return std::sin(kTau * turns); };
    const double c = s.complexity;
    Signal signal = silence(length);
    for (std::size_t i = 0; i < signal.size(); ++i) {
        const double t = static_cast<double>(i) / kTestRate.value;
        const std::array layer{s.rate.value * t, s.rate.value * t * phi, s.rate.value * t * phi * phi};
        const auto radius = [&](std::size_t n) { return 0.5 + 0.5 * sine_of(layer[n]); };
        const double combined = (radius(0) + radius(1) * c * 0.5 + radius(2) * c * 0.25) / (1 + c * 0.75);
        const double p = pitch.value * t + 0.3 * sine_of(layer[0] * phi) +
                         0.15 * c * sine_of(layer[1] / phi) + 0.075 * c * sine_of(layer[2]);
        const double ramp = p - std::floor(p + 0.5);
        const std::array waves{sine_of(p), sine_of(p),
                               sine_of(p) + 0.3 * sine_of(2 * p) + 0.2 * sine_of(3 * p),
                               4 * std::abs(ramp) - 1, 2 * ramp};
        const std::size_t quarter = std::min<std::size_t>(3, static_cast<std::size_t>(4 * s.shape));
        const double wave =
            std::lerp(waves[quarter], waves[quarter + 1], 4 * s.shape - static_cast<double>(quarter));
        const double overtones =
            c > 0.1 ? c * (0.1 * sine_of(2 * p) + 0.06 * sine_of(3 * p) + 0.04 * sine_of(5 * p)) : 0;
        const double amplitude = 1 - s.depth + s.depth * combined;
        signal[i] = static_cast<float>(std::tanh((wave + overtones) * amplitude * 3 * 0.8) * 1.25);
    }
    return signal;
}

Signal spiral(const SpiralSettings& settings, Hz pitch, Seconds length, Hz rate = kTestRate) {
    SpiralOscillator oscillator(settings, pitch, rate);
    return run_processor(oscillator, both_sides(silence(length, rate), rate)).left();
}

/// The strongest line that is no harmonic of `pitch`, against the strongest of all.
Decibels worst_alias(Samples signal, Hz pitch, Hz rate) {
    RealFft fft(16'384);
    for (std::size_t i = 0; i < fft.size(); ++i) {
        const double angle = kTau * static_cast<double>(i) / static_cast<double>(fft.size());
        const double blackman_harris = 0.35875 - 0.48829 * std::cos(angle) + 0.14128 * std::cos(2 * angle) -
                                       0.01168 * std::cos(3 * angle);
        fft.input()[i] = static_cast<float>(blackman_harris * signal[signal.size() - fft.size() + i]);
    }
    const std::span<const std::complex<float>> bins = fft.run();
    const double spacing = pitch / rate * static_cast<double>(fft.size());
    float strongest = 0, stray = 0;
    for (std::size_t bin = 0; bin < bins.size(); ++bin) {
        strongest = std::max(strongest, std::abs(bins[bin]));
        const double harmonic = std::max(1.0, std::round(static_cast<double>(bin) / spacing));
        if (std::abs(static_cast<double>(bin) - harmonic * spacing) > 6)
            stray = std::max(stray, std::abs(bins[bin]));
    }
    return to_decibels(stray / strongest);
}

TEST_CASE("the spiral oscillator has the harmonics of its formula") {
    const SpiralSettings settings{Hz{0.1}, GENERATE(0.0, 1.0), GENERATE(0.05, 0.5, 1.0),
                                  GENERATE(0.0, 0.4, 0.7, 0.9, 1.0)};
    CAPTURE(settings.depth, settings.complexity, settings.shape);
    const Hz pitch{101};
    const Signal found = spiral(settings, pitch, Seconds{0.3});
    const Signal expected = plain_spiral(settings, pitch, Seconds{0.3});
    const auto harmonic = [pitch](Samples signal, int k) {
        return amplitude_at(between(signal, Seconds{0.1}, Seconds{0.3}), pitch * k);
    };
    for (int k = 1; k <= 7; ++k) CHECK(harmonic(found, k) == Approx(harmonic(expected, k)).margin(0.003));
}

TEST_CASE("the spiral oscillator follows its formula through a whole turn of its layers") {
    const SpiralSettings settings{Hz{0.1}, 1, 1, 0};
    const Signal found = spiral(settings, Hz{100}, Seconds{11});
    const Signal expected = plain_spiral(settings, Hz{100}, Seconds{11});
    constexpr std::size_t kFadeIn = 480;
    CHECK(relative_error(Samples(found).subspan(kFadeIn), Samples(expected).subspan(kFadeIn)) < 0.002);
}

TEST_CASE("the spiral's aliases and DC are 70 dB down for notes up to 2 kHz") {
    const Hz rate{GENERATE(44'100.0, 48'000.0)};
    const Hz pitch{GENERATE(61.7, 439.0, 1237.0, 1999.0)};
    const SpiralSettings settings{Hz{0.001}, GENERATE(0.0, 1.0), 1, GENERATE(0.0, 0.5, 0.75, 0.87, 1.0)};
    CAPTURE(rate.value, pitch.value, settings.depth, settings.shape);
    CHECK(worst_alias(spiral(settings, pitch, Seconds{0.4}, rate), pitch, rate).value < -80);
}

TEST_CASE("the measure of aliases finds those of the plain formula") {
    const Signal plain = plain_spiral({Hz{0.001}, 0, 1, 1}, Hz{1999}, Seconds{0.4});
    CHECK(worst_alias(plain, Hz{1999}, kTestRate).value > -30);
}

TEST_CASE("the spiral never clicks as its layers wrap") {
    const Hz rate{16'000};
    const Signal signal = spiral({Hz{0.1}, 1, 1, 0.5}, Hz{37}, Seconds{45}, rate);
    CHECK(click_size(between(signal, Seconds{0.05}, Seconds{45}, rate)) < 1e-4);
    CHECK(std::abs(dc_offset(signal)) < 1e-3);
}

TEST_CASE("the overtones fade in as the complexity passes 0.1") {
    const auto second = [](double complexity) {
        const Signal signal = spiral({Hz{0.001}, 0, complexity, 0}, Hz{200}, Seconds{0.2});
        return amplitude_at(between(signal, Seconds{0.1}, Seconds{0.2}), Hz{400});
    };
    CHECK(second(0.1) < 1e-4);
    CHECK(second(0.105) < 0.02 * second(0.2));
    CHECK(second(0.2) > 0.005);
}

TEST_CASE("a spiral above Nyquist is silent") {
    CHECK(peak(spiral({}, Hz{GENERATE(24'000.0, 1.6e6)}, Seconds{0.05})) == 0);
}

}  // namespace
}  // namespace conchordal::test
