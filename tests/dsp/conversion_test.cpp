#include "core/random.hpp"
#include "dsp/mono_mix.hpp"
#include "dsp/resampler.hpp"
#include "support/audio.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

Signal resampled(Samples input, Hz from, Hz to, std::size_t block_frames = 1024) {
    Resampler resampler(from, to, 1);
    Signal output;
    const auto keep = [&](Samples part) { output.insert(output.end(), part.begin(), part.end()); };
    for (std::size_t done = 0; done < input.size(); done += block_frames) {
        keep(resampler.process(input.subspan(done, std::min(block_frames, input.size() - done))));
    }
    keep(resampler.finish());
    return output;
}

Signal mono_of(const Audio& audio, std::size_t block_frames = 1024) {
    const std::size_t width = audio.channels.size();
    MonoMix mixer(width, audio.rate);
    const Signal interleaved = audio.interleaved();
    Signal mono(audio.frames());
    for (std::size_t done = 0; done < mono.size(); done += block_frames) {
        const std::size_t count = std::min(block_frames, mono.size() - done);
        mixer.process(Samples(interleaved).subspan(done * width, count * width),
                      std::span(mono).subspan(done, count));
    }
    return mono;
}

}  // namespace

TEST_CASE("a resampled tone is the tone that the new rate would have given") {
    const Hz from{GENERATE(8000.0, 44100.0, 96000.0)};
    const Hz to{GENERATE(22050.0, 48000.0)};
    const Signal output = resampled(sine(Hz{3001}, 0.9, Seconds{0.5}, from), from, to);
    const Signal expected = sine(Hz{3001}, 0.9, Seconds{0.5}, to);
    REQUIRE(output.size() == expected.size());
    CHECK(largest_difference(between(output, Seconds{0.1}, Seconds{0.4}, to),
                             between(expected, Seconds{0.1}, Seconds{0.4}, to)) < 2e-3);
}

TEST_CASE("what the new rate cannot hold is removed, not folded back") {
    const Signal output = resampled(sine(Hz{25000}, 1, Seconds{0.5}, Hz{96000}), Hz{96000}, kTestRate);
    CHECK(level(between(output, Seconds{0.1}, Seconds{0.4})) < Decibels{-110});
}

TEST_CASE("resampling gives the rounded length, and the same samples in any blocks") {
    Random random(3);
    for (int round = 0; round < 60; ++round) {
        const Hz from{8000.0 + 1000.0 * static_cast<double>(random.below(90))};
        const Hz to{round % 2 == 0 ? 48000.0 : 8000.0 + static_cast<double>(random.below(88000))};
        Signal input = noise(0.5, Seconds{0.1}, random.bits());
        input.resize(round < 16 ? static_cast<std::size_t>(round / 2) : random.below(input.size()));
        CAPTURE(from.value, to.value, input.size());
        const Signal output = resampled(input, from, to);
        CHECK(std::ssize(output) == std::llround(static_cast<double>(input.size()) * (to / from)));
        CHECK(largest_difference(resampled(input, from, to, 1 + random.below(300)), output) == 0);
    }
}

TEST_CASE("equal rates pass through the resampler untouched") {
    const Signal input = noise(1, Seconds{0.1});
    CHECK(largest_difference(resampled(input, kTestRate, kTestRate), input) == 0);
}

TEST_CASE("the mono mix of equal channels is the channel, and of unrelated ones their mean") {
    const Signal one = noise(0.5, Seconds{1}, 1);
    const Audio wide{{one, noise(0.5, Seconds{1}, 2)}};
    CHECK(largest_difference(mono_of({{one}}), one) == 0);
    CHECK(largest_difference(mono_of({{one, one}}), one) == 0);
    CHECK(largest_difference(mono_of(wide), wide.mono()) < 1e-7);
}

TEST_CASE("the mono mix hears channels that are out of phase, and follows when that ends") {
    const Signal tone = harmonic_tone(Hz{220}, 5, 0.3, Seconds{2});
    Signal miswired = tone;
    for (float& sample : std::span(miswired).first(48000)) sample = -sample;
    const Signal mono = mono_of({{tone, miswired}});
    for (const auto& [from, to] : {std::pair{Seconds{0.01}, Seconds{1}}, {Seconds{1.2}, Seconds{2}}}) {
        CHECK(largest_difference(between(mono, from, to), between(tone, from, to)) == 0);
    }
    CHECK(largest_difference(mono_of({{tone, miswired}}, 13), mono) == 0);
    CHECK(rms(mono_of({{tone, scaled(tone, -1), tone, scaled(tone, -1)}})) ==
          Approx(rms(tone)).epsilon(0.01));
}
