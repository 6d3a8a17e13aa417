// Placed voices on a sound card with more than two channels.
#include <fstream>
#include <string>
#include <vector>

#include "support/audio.hpp"
#include "support/catch.hpp"
#include "support/sound_card.hpp"

namespace conchordal::test {
namespace {

/// Without the silence that the card puts in when it runs ahead.
std::vector<Signal> sounding_frames(Samples interleaved, const std::vector<std::size_t>& order) {
    std::vector<Signal> frames;
    for (std::size_t i = 0; i + order.size() <= interleaved.size(); i += order.size()) {
        Signal frame;
        frame.reserve(order.size());
        for (const std::size_t channel : order) frame.push_back(interleaved[i + channel]);
        if (peak(frame) > 0) frames.push_back(frame);
    }
    return frames;
}

TEST_CASE("each kind of output plays live, in the card's order of channels") {
    struct Case {
        std::string output;
        std::vector<std::size_t> file_order;
        std::vector<std::size_t> card_order;
    };
    const Case one = GENERATE(Case{"binaural", {0, 1}, {0, 1}}, Case{"ambix", {0, 1, 2, 3}, {0, 1, 2, 3}},
                              Case{"5.1", {0, 1, 2, 3, 4, 5}, {0, 1, 4, 5, 2, 3}});
    CAPTURE(one.output);
    const Sandbox box;
    box.write(
        "piece.toml",
        "duration = 0.3\nspawn = [{ count = 5, position = [0, 0, 1], spread = 3 }]\neffect = [{ time = 1 }]");
    const std::string render = "cc-render piece.toml --wet --set space.output=" + one.output;
    box.must(render + " -o offline.wav --stems offline");
    box.must(kUnpacedCard + render + " --live -o live.wav --stems live");
    box.must("cmp live.wav offline.wav; diff -r live offline");

    // The card writes silence without bound, so it is read in parts.
    std::ifstream file(box.path("played.raw"), std::ios::binary);
    std::vector<Signal> heard;
    for (Signal part(12 * 4096); file.read(reinterpret_cast<char*>(part.data()),
                                           static_cast<std::streamsize>(part.size() * sizeof(float)))
                                     .gcount() > 0;) {
        const Samples samples = Samples(part).first(static_cast<std::size_t>(file.gcount()) / sizeof(float));
        if (peak(samples) == 0) continue;
        for (const Signal& frame : sounding_frames(samples, one.card_order)) heard.push_back(frame);
    }
    CHECK(heard.size() > 14000);
    CHECK((heard == sounding_frames(read_audio(box.path("offline.wav")).interleaved(), one.file_order)));
}

}  // namespace
}  // namespace conchordal::test
