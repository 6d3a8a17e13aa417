#include <benchmark/benchmark.h>

#include <vector>

#include "dsp/simd.hpp"
#include "orbit/escape_time.hpp"

namespace {

using namespace conchordal;
using namespace conchordal::orbit;

constexpr int kIterations = 1000;
/// Three units high, about -0.75.
constexpr Grid kWholeSet{{-0.75 - 960.0 / 360, 1.5}, 1.0 / 360, 1920, 1080};

/// The loop that anyone would write.
std::vector<float> scalar_times() {
    std::vector<float> times;
    times.reserve(kWholeSet.width * kWholeSet.height);
    for (std::size_t row = 0; row < kWholeSet.height; ++row) {
        for (std::size_t column = 0; column < kWholeSet.width; ++column) {
            const auto [a, b] = kWholeSet.at(static_cast<double>(column), static_cast<double>(row));
            double x = a;
            double y = b;
            int count = 0;
            for (; count < kIterations && x * x + y * y < 4; ++count) {
                const double next_x = x * x - y * y + a;
                y = 2 * x * y + b;
                x = next_x;
            }
            times.push_back(count == kIterations ? kHolds : static_cast<float>(count));
        }
    }
    return times;
}

void scalar(benchmark::State& state) {
    while (state.KeepRunning()) benchmark::DoNotOptimize(scalar_times());
}

void mandelbrot(benchmark::State& state, const char* target, bool shortcuts, bool smooth) {
    limit_simd(target);
    const EscapeOptions options{.iterations = kIterations, .smooth = smooth, .shortcuts = shortcuts};
    while (state.KeepRunning())
        benchmark::DoNotOptimize(escape_times(Fractal::mandelbrot, kWholeSet, options));
}

/// Counts the pixels at which a timed variant differs from the scalar loop.
void differences(benchmark::State& state) {
    double count = 0;
    while (state.KeepRunning()) {
        const std::vector<float> expected = scalar_times();
        for (const char* target : {"best", "avx2"}) {
            limit_simd(target);
            for (const bool shortcuts : {true, false}) {
                const std::vector<float> times = escape_times(
                    Fractal::mandelbrot, kWholeSet, {.iterations = kIterations, .shortcuts = shortcuts});
                for (std::size_t i = 0; i < times.size(); ++i) count += times[i] != expected[i] ? 1 : 0;
            }
        }
    }
    state.counters["pixels"] = count;
}

BENCHMARK(scalar);
BENCHMARK_CAPTURE(mandelbrot, best, "best", true, false);
BENCHMARK_CAPTURE(mandelbrot, avx2, "avx2", true, false);
BENCHMARK_CAPTURE(mandelbrot, plain, "best", false, false);
BENCHMARK_CAPTURE(mandelbrot, plain_avx2, "avx2", false, false);
BENCHMARK_CAPTURE(mandelbrot, smooth, "best", true, true);
BENCHMARK(differences)->Iterations(1);

}  // namespace
