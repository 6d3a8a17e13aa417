// Prints the cues to the key of a recording, for scripts/training/fit-keys: a line for each cue, with a value
// for each key. It prints nothing for a recording with no notes.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdio>
#include <stdexcept>
#include <vector>

#include "audio/converted_source.hpp"
#include "audio/file/audio_reader.hpp"
#include "hearing/pitch/analyser.hpp"
#include "hearing/pitch/tonality.hpp"

int main(int argc, char** argv) try {
    using namespace conchordal;
    struct Counter final : PitchObserver {
        explicit Counter(Seconds hop) : tonality(hop) {}
        void hear(const PitchFrame& frame) override { tonality.hear(frame); }
        void hear_harmony(const HarmonyStep& step) override { tonality.hear(step); }
        Tonality tonality;
    };

    if (argc != 2) throw std::invalid_argument("expected one audio file");
    AudioReader reader(argv[1]);
    PitchAnalyser analyser({});
    Counter counter(analyser.hop());
    ConvertedSource mono(reader, Layout::mono, analyser.rate());
    std::vector<float> block(8192);
    FrameCount heard = 0;
    while (const std::size_t size = mono.read(block)) {
        analyser.push(std::span(block).first(size), counter);
        heard += static_cast<FrameCount>(size);
    }
    analyser.finish(to_seconds(heard, analyser.rate()), counter);
    if (const std::optional<KeyCues> cues = key_cues(counter.tonality.key_estimator().total())) {
        for (const KeyScores& cue : *cues) fmt::print("{:.5f}\n", fmt::join(cue, " "));
    }
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "bench-keycues: %s\n", error.what());
    return 2;
}
