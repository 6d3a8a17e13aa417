#include <benchmark/benchmark.h>

#include <algorithm>
#include <ctime>
#include <numeric>
#include <vector>

#include "piece/formats/scenario_file.hpp"
#include "piece/piece.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kBlockFrames = 128;

double processor_microseconds() {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return 1e6 * static_cast<double>(time.tv_sec) + 1e-3 * static_cast<double>(time.tv_nsec);
}

/// Times each block of live.toml in the current folder, with the landscape on the same thread.
/// Every run computes the same blocks, so the least time of each leaves out the interruptions.
void blocks(benchmark::State& state) {
    const RenderSettings settings = load_render_settings("live.toml");
    const Hz rate = settings.audio.rate();
    std::vector<double> times(
        static_cast<std::size_t>(to_frames(settings.scenario.length(), rate)) / kBlockFrames, 1e9);
    std::vector<float> left;
    std::vector<float> right;
    while (state.KeepRunning()) {
        Piece piece(settings.scenario, rate);
        for (double& time : times) {
            left.assign(kBlockFrames, 0);
            right.assign(kBlockFrames, 0);
            const double start = processor_microseconds();
            piece.process({left, right});
            time = std::min(time, processor_microseconds() - start);
        }
    }
    state.counters["first_us"] = times.front();
    state.counters["worst_us"] = *std::max_element(times.begin() + 1, times.end());
    state.counters["mean_us"] = std::reduce(times.begin(), times.end()) / static_cast<double>(times.size());
}

BENCHMARK(blocks)->Iterations(3);

}  // namespace
}  // namespace conchordal
