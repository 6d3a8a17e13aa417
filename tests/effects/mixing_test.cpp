// The equaliser, the compressor and the drive against their formulas, and every effect on stems.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <string>

#include "dsp/channel_buffer.hpp"
#include "effects/effect.hpp"
#include "settings/formats/descriptor.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/resonances.hpp"

namespace conchordal::test {
namespace {

std::unique_ptr<Processor> effect_from(const std::string& toml, Hz rate = kTestRate,
                                       const BusFormat& format = {}) {
    EffectSettings effect;
    parameters_of(effect).read(parse_descriptor(toml, "effect.toml"));
    return make_effect(effect, rate, 1, format);
}

Signal passed_through(const std::string& toml, const Signal& input, Hz rate = kTestRate) {
    return run_processor(*effect_from(toml, rate), both_sides(input, rate)).left();
}

/// In decibels, for a steady sine.
double gain_of(const std::string& toml, Hz pitch, double amplitude = 0.1, Hz rate = kTestRate) {
    const Signal output = passed_through(toml, sine(pitch, amplitude, Seconds{1}, rate), rate);
    return to_decibels(amplitude_at(between(output, Seconds{0.5}, Seconds{1}, rate), pitch, rate) / amplitude)
        .value;
}

TEST_CASE("each band of the equaliser has the gain of its analogue filter") {
    const Hz rate{GENERATE(22050.0, 96000.0)};
    const Hz pitch{GENERATE(50.0, 300.0, 800.0, 2000.0, 9000.0)};
    CAPTURE(rate.value, pitch.value);
    // The frequency as a share of a corner at 800 Hz, with the warping of the bilinear transform.
    const double w = std::tan(kPi * (pitch / rate)) / std::tan(kPi * 800 / rate.value);
    const double w4 = std::pow(w, 4);
    const double g = std::pow(10.0, 9.0 / 20);
    const auto check = [&](const std::string& toml, double power) {
        CAPTURE(toml);
        CHECK(gain_of(toml, pitch, 0.1, rate) == Approx(10 * std::log10(power)).margin(0.02));
    };
    check("low_cut = 800", w4 / (1 + w4));
    check("high_cut = 800", 1 / (1 + w4));
    check("low = 9\nlow_freq = 800", g * (g + w4) / (1 + g * w4));
    check("high = -9\nhigh_freq = 800", (g + w4) / (g * (1 + g * w4)));
    const double detuning = std::pow(2 * (w - 1 / w), 2);
    check("mid = 9\nmid_freq = 800\nq = 2", (detuning + g) / (detuning + 1 / g));
}

TEST_CASE("a flat equaliser changes no bit, and one that cuts everything is refused") {
    const Signal input = noise(0.5, Seconds{0.1});
    CHECK(passed_through("type = 'eq'", input) == input);
    CHECK(passed_through("high_cut = 20000\nhigh = 6\nhigh_freq = 9000", input, Hz{8000}) == input);
    CHECK_THROWS_WITH(effect_from("low_cut = 900\nhigh_cut = 200"),
                      contains("low_cut = 900: expected at most"));
}

TEST_CASE("the compressor follows its curve, under, in and over the knee") {
    const double peak_db = GENERATE(-40.0, -25.0, -23.0, -20.0, -17.0, -15.0, -2.0);
    const double over = peak_db + 20;
    const double expected = over <= -5  ? 0
                            : over >= 5 ? over / 4 - over
                                        : (0.25 - 1) * (over + 5) * (over + 5) / 20;
    CAPTURE(peak_db);
    CHECK(gain_of("threshold = -20\nratio = 4\nknee = 10\nmakeup = 2", Hz{997}, to_gain(Decibels{peak_db})) ==
          Approx(expected + 2).margin(0.03));
}

TEST_CASE("the compressor's gain falls and returns with its time constants") {
    // 20 dB over the threshold for half a second, which a ratio of 2 lowers by 10 dB.
    Signal input(48000, 0.01F);
    std::fill_n(input.begin(), 24000, 1.0F);
    const auto reduction_at = [&input](const std::string& times, std::size_t frame) {
        const Signal output = passed_through("threshold = -20\nratio = 2\nknee = 0\n" + times, input);
        return to_decibels(input[frame] / output[frame]).value;
    };
    CHECK(reduction_at("attack = 0.02", 959) == Approx(10 * (1 - 1 / std::numbers::e)).margin(0.01));
    CHECK(reduction_at("attack = 0\nrelease = 0.1", 24000 + 4799) ==
          Approx(10 / std::numbers::e).margin(0.01));
}

TEST_CASE("the drive gives a sine the harmonics of its curve") {
    constexpr double kAmplitude = 0.4;
    constexpr int kPoints = 1024;
    const double mix = GENERATE(1.0, 0.3);
    const Signal output = passed_through(fmt::format("drive = 20\nmakeup = 6\nmix = {}", mix),
                                         sine(Hz{440}, kAmplitude, Seconds{1}));
    for (int harmonic = 1; harmonic <= 9; ++harmonic) {
        double coefficient = 0;
        for (int i = 0; i < kPoints; ++i) {
            const double x = kAmplitude * std::sin(kTau * i / kPoints);
            const double y = (1 - mix) * x + mix * x / std::sqrt(1 + 100 * x * x);
            coefficient += 2 * y * std::sin(kTau * harmonic * i / kPoints) / kPoints;
        }
        CAPTURE(mix, harmonic);
        CHECK(amplitude_at(between(output, Seconds{0.5}, Seconds{1}), Hz{440.0 * harmonic}) ==
              Approx(to_gain(Decibels{6}) * std::abs(coefficient)).margin(1e-5));
    }
}

TEST_CASE("the drive leaves quiet sound at its level, and folds little back") {
    for (const double hz : {60.0, 1000.0, 20000.0})
        CHECK(gain_of("drive = 12", Hz{hz}, 0.001) == Approx(0).margin(0.01));
    const Signal output = passed_through("drive = 18", sine(Hz{4700}, 0.5, Seconds{1}));
    const Samples steady = between(output, Seconds{0.5}, Seconds{1});
    for (int harmonic = 7; harmonic < 80; harmonic += 2) {
        const Hz alias{std::abs(std::remainder(4700.0 * harmonic, kTestRate.value))};
        CAPTURE(harmonic);
        CHECK(to_decibels(amplitude_at(steady, alias) / amplitude_at(steady, Hz{4700})).value < -80);
    }
}

TEST_CASE("the drive makes no DC of a lopsided wave") {
    const Signal lopsided =
        mix({sine(Hz{100}, 0.3, Seconds{2}), sine(Hz{200}, 0.3, Seconds{2}, kTestRate, kPi / 2)});
    CHECK(std::abs(dc_offset(between(passed_through("drive = 20", lopsided), Seconds{1}, Seconds{2}))) <
          1e-6);
}

TEST_CASE("through any effect, in any format, stems add up and leave the mix as it was") {
    constexpr std::size_t kFrames = 9600;
    const std::string toml = GENERATE("type = 'reverb'", "type = 'delay'\ntime = 0.05", "type = 'ensemble'",
                                      "low = 6", "threshold = -30", "drive = 24");
    const Playback playback = GENERATE(Playback::stereo, Playback::ambix, Playback::surround);
    CAPTURE(toml, static_cast<int>(playback));
    const BusFormat format{playback, 2};
    ChannelBuffer all(format.channels(), kFrames);
    for (std::size_t channel = format.width(); channel < format.channels(); ++channel) {
        const Signal sound = noise(0.2, to_seconds(kFrames, kTestRate), channel);
        std::copy(sound.begin(), sound.end(), all.block().channel(channel).begin());
    }
    const auto add_stems = [&](ChannelBuffer& sum) {
        for (const std::size_t stem : {1U, 2U}) add_channels(format.bus(all.block(), stem), sum.block());
    };
    add_stems(all);
    ChannelBuffer alone(format.width(), kFrames);
    add_stems(alone);
    const Signal dry(alone.samples().begin(), alone.samples().end());

    effect_from(toml, kTestRate, {playback})->process(alone.block());
    const std::unique_ptr<Processor> effect = effect_from(toml, kTestRate, format);
    const std::size_t allocations = allocations_in([&] {
        for (std::size_t done = 0; done < kFrames; done += 75) effect->process(all.block().slice(done, 75));
    });
    ChannelBuffer sum(format.width(), kFrames);
    add_stems(sum);
    CHECK(allocations == 0);
    CHECK(largest_difference(alone.samples(), dry) > 0.02);
    CHECK(largest_difference(all.samples().first(dry.size()), alone.samples()) == 0);
    CHECK(largest_difference(sum.samples(), alone.samples()) < 1e-5);
}

}  // namespace
}  // namespace conchordal::test
