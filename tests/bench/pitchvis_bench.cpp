#include <benchmark/benchmark.h>

#include "core/random.hpp"
#include "hearing/pitch/variable_q.hpp"

namespace conchordal {
namespace {

void transform_frames(benchmark::State& state, const VqtSettings& settings) {
    ConstantQ vqt = make_vqt(settings);
    std::vector<float> frame(vqt.frame_length());
    Random random(1);
    for (float& sample : frame) sample = static_cast<float>(random.uniform(-1, 1));
    for ([[maybe_unused]] auto round : state) benchmark::DoNotOptimize(vqt.transform(frame).data());
}

BENCHMARK_CAPTURE(transform_frames, 588, VqtSettings{.min_hz = Hz{55}, .octaves = 7});
BENCHMARK_CAPTURE(transform_frames, 672, VqtSettings{});

}  // namespace
}  // namespace conchordal
