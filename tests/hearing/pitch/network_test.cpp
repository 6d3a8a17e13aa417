#include "hearing/pitch/hearing.hpp"
#include "hearing/pitch/network/features.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

TEST_CASE("the features put a tone at its key and its start at its tick, at any rate") {
    for (const Hz rate : {Hz{16000}, Hz{48000}}) {
        CAPTURE(rate.value);
        Signal signal = silence(Seconds{0.5}, rate);
        for (int i = 0; i < rate.value; ++i)
            signal.push_back(static_cast<float>(0.1 * std::sin(kTau * 880 * i / rate.value)));
        constexpr std::size_t kBin = (81 - NoteFeatures::kLowestKey) * NoteFeatures::kBinsPerKey;
        NoteFeatures features(rate);
        for (Samples rest = signal; rest.size() >= features.samples_wanted();) {
            const std::size_t count = features.samples_wanted();
            REQUIRE(features.push(rest.first(count)));
            rest = rest.subspan(count);
            const NoteFeatures::Planes& planes = features.latest();
            // A window that is centred on the start holds half of the tone: 6 dB of the plane's 70.
            if (features.tick() == 30)
                CHECK(planes[NoteFeatures::brief_level][kBin] == Approx(64.0 / 70).margin(0.01));
            if (features.tick() == 60) {
                CHECK(planes[NoteFeatures::level][kBin] == Approx(1).margin(0.005));
                CHECK(planes[NoteFeatures::rise][kBin] == Approx(0).margin(0.005));
            }
        }
        CHECK(features.tick() > 60);
    }
}

TEST_CASE("notes are decided 0.6 s after they sound") {
    struct Latest final : PitchObserver {
        void hear(const PitchFrame& frame) override { time = frame.time; }
        Seconds time;
    } latest;
    PitchAnalyser analyser({});
    analyser.push(silence(Seconds{2}, kPitchRate), latest);
    CHECK(2 - latest.time.value == Approx(0.61).margin(0.02));
}
