// The engine's side of scripts/training/train-bars. It reads floats on standard input: a number of beats,
// their times in seconds, and up to 40 s of mono sound at 22,050 Hz. It writes the features of each beat
// but the last to standard output.

#include <cmath>
#include <cstdio>
#include <vector>

#include "hearing/beats/bar_features.hpp"

int main() {
    using namespace conchordal;
    std::vector<float> input;
    std::vector<float> block(65'536);
    while (const std::size_t count = std::fread(block.data(), sizeof(float), block.size(), stdin))
        input.insert(input.end(), block.data(), block.data() + count);
    if (input.empty() || !(input[0] >= 2 && input[0] < static_cast<float>(input.size()))) return 2;
    const auto beat_count = static_cast<std::size_t>(input[0]);

    BarFeatures features(Hz{22'050});
    for (auto sound = std::span<const float>(input).subspan(1 + beat_count); !sound.empty();)
        features.take(sound);
    features.finish();
    std::vector<BarFeatures::Step> beats;
    const auto frame_of = [&input](std::size_t beat) {
        return std::llround(input[1 + beat] * kBeatFrameRate.value);
    };
    for (std::size_t i = 0; i + 1 < beat_count; ++i)
        beats.push_back({frame_of(i), frame_of(i + 1) - frame_of(i)});
    std::vector<BarFeatures::Row> rows(beats.size());
    const std::size_t count = features.describe(beats, rows);
    return std::fwrite(rows.data(), sizeof(BarFeatures::Row), count, stdout) == count ? 0 : 2;
}
