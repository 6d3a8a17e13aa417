#include "dsp/constant_q.hpp"

#include <algorithm>
#include <complex>

#include "core/random.hpp"
#include "support/catch.hpp"
#include "support/simd_targets.hpp"

using namespace conchordal;

namespace {

constexpr Hz kRate{48000};

/// The definition: a Hann-windowed sinusoid against the samples, in double precision.
double direct_transform(std::span<const float> frame, std::size_t start, std::size_t length, Hz centre) {
    std::complex<double> sum;
    for (std::size_t n = 0; n < length; ++n) {
        const double window =
            0.5 - 0.5 * std::cos(kTau * static_cast<double>(n) / static_cast<double>(length));
        sum +=
            std::polar(window, -kTau * (centre / kRate) * static_cast<double>(n)) * double{frame[start + n]};
    }
    return 4 * std::abs(sum) / static_cast<double>(length);
}

std::vector<float> tones_in_noise(std::size_t length, Random& random) {
    std::vector<float> frame(length);
    for (float& sample : frame) sample = static_cast<float>(0.05 * random.normal());
    for (int tone = 0; tone < 6; ++tone) {
        const double step = 60 * std::exp2(7 * random.uniform()) / kRate.value;
        const double swell = random.uniform(-0.2, 0.2) / static_cast<double>(length);
        for (std::size_t n = 0; n < length; ++n) {
            const auto t = static_cast<double>(n);
            frame[n] += static_cast<float>((0.3 + swell * t) * std::sin(kTau * step * t));
        }
    }
    return frame;
}

}  // namespace

TEST_CASE("the sparse constant-Q transform agrees with a direct one on every SIMD target") {
    const WindowAlignment alignment = GENERATE(WindowAlignment::newest, WindowAlignment::centred);
    const Log2Space space = Log2Space::spanning(Hz{55}, Hz{8000}, 96);
    ConstantQ transform({.space = space,
                         .rate = kRate,
                         .window_length = [](Hz f) { return std::clamp(96 * (kRate / f), 1024.0, 16384.0); },
                         .alignment = alignment});
    Random random(1, static_cast<std::uint64_t>(alignment));
    const std::vector<float> frame = tones_in_noise(transform.frame_length(), random);

    std::vector<double> expected;
    for (std::size_t bin = 0; bin < space.size(); ++bin) {
        const std::size_t length = transform.window_length(bin);
        const std::size_t start = (frame.size() - length) / (alignment == WindowAlignment::newest ? 1 : 2);
        expected.push_back(direct_transform(frame, start, length, space.hz(static_cast<double>(bin))));
    }
    std::vector<float> first;
    test::for_each_simd_target([&](std::string_view target) {
        INFO(target);
        const std::span<const float> result = transform.transform(frame);
        double worst = 0;
        for (std::size_t bin = 0; bin < space.size(); ++bin) {
            worst = std::max(worst, std::abs(result[bin] - expected[bin]));
        }
        CHECK(to_decibels(worst / 0.3).value < -52);  // the side lobes that the kernels leave out
        if (first.empty()) first.assign(result.begin(), result.end());
        if (test::is_reproducible(target)) CHECK(std::equal(first.begin(), first.end(), result.begin()));
    });
}

TEST_CASE("a sine reads as its amplitude and bins above Nyquist as nothing") {
    const Log2Space space = Log2Space::spanning(Hz{110}, Hz{8000}, 12);
    const Hz rate{8000};
    ConstantQ transform(
        {.space = space, .rate = rate, .window_length = [=](Hz f) { return 20 * (rate / f); }});
    std::vector<float> frame(transform.frame_length());
    for (std::size_t n = 0; n < frame.size(); ++n) {
        frame[n] = static_cast<float>(0.25 * std::sin(kTau * 440 * static_cast<double>(n) / rate.value));
    }
    const std::span<const float> result = transform.transform(frame);
    CHECK(result[24] == Approx(0.25).epsilon(0.002));
    CHECK(result.back() == 0);
}
