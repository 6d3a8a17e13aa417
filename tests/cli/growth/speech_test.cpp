#include <filesystem>

#include "cli/growth/takes.hpp"
#include "support/audio.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

/// A band under speech.wav, which is first.wav, a pause of six seconds, and second.wav, all over faint hiss.
class Broadcast : public Garden {
public:
    void play(std::string_view arguments) {
        must(R"(sox -V1 first.wav -r 16000 -c 1 paused.wav pad 0 6; sox -V1 second.wav -r 16000 -c 1 rest.wav
            sox -V1 paused.wav rest.wav words.wav
            sox -V1 -R words.wav hiss.wav synth whitenoise gain -66; sox -V1 -m -v 1 words.wav -v 1 hiss.wav speech.wav)");
        pause_ = Seconds{std::stod(must("soxi -D first.wav"))};
        report = must(fmt::format(
            "cc-render {} --input speech.wav --rate 16000 --set input_gain=0 -o band.wav --report -",
            arguments));
        must("for name in speech band; do sox -V1 $name.wav -e float $name-mid.wav sinc 300-4000; done");
        voice_ = read_audio(path("speech-mid.wav"));
        band_ = read_audio(path("band-mid.wav"));
    }

    /// A time that counts from the start of the pause.
    [[nodiscard]] Seconds in_pause(double seconds) const { return pause_ + Seconds{seconds}; }
    [[nodiscard]] double voice_db(Seconds from, Seconds to) const {
        return level(between(voice_.left(), from, to, voice_.rate)).value;
    }
    /// In the louder channel.
    [[nodiscard]] double band_db(Seconds from, Seconds to) const {
        return std::max(level(between(band_.left(), from, to, band_.rate)),
                        level(between(band_.right(), from, to, band_.rate)))
            .value;
    }

    /// How far the band is under the voice, in the two seconds of speech in which that is least.
    [[nodiscard]] double least_room_db() const {
        const Seconds end = to_seconds(static_cast<FrameCount>(voice_.frames()), voice_.rate);
        double least = HUGE_VAL;
        for (const auto& [first, last] : {std::pair{Seconds{0}, pause_}, {in_pause(6), end}}) {
            for (Seconds from = first; from + Seconds{2} < last; from += Seconds{0.5})
                least = std::min(least, voice_db(from, from + Seconds{2}) - band_db(from, from + Seconds{2}));
        }
        return least;
    }

    void check_bed() const {
        CHECK(least_room_db() > 15);
        const double bed = band_db(Seconds{1}, pause_);
        CHECK(voice_db(Seconds{1}, pause_) - bed < 28);
        CHECK(band_db(in_pause(1), in_pause(5)) - bed > 6);
        const std::size_t in_the_pause =
            onset_times(report, "melody", in_pause(-0.5).value, in_pause(6).value).size();
        CHECK(in_the_pause >= 2);
        CHECK(onset_times(report, "melody").size() == in_the_pause);
    }

    void speak(std::string_view voice) const {
        must(fmt::format(R"(say() {{ espeak-ng -v {} -w "$@"; }}
            say first.wav "The tide came in slowly that morning, and the boats were still lying on the mud. Nobody in the village had seen the ferry since Tuesday, although several people claimed to have heard its horn."
            say second.wav "By noon the fog had lifted. We walked along the harbour wall, counting the gulls, and asked the old man at the gate for news.")",
                         voice));
    }

    std::string report;

private:
    Seconds pause_;
    Audio voice_;
    Audio band_;
};

}  // namespace

TEST_CASE("under synthetic speech the band is 15 dB down, and has its tune and its swell in a long pause") {
    Broadcast broadcast;
    broadcast.speak(GENERATE("en", "en+f3"));
    broadcast.play("--preset song");
    broadcast.check_bed();
}

TEST_CASE("under a real reader the band keeps the same room") {
    const std::filesystem::path clips = "/usr/share/pocketsphinx/test/data/librivox";
    if (!std::filesystem::exists(clips)) SKIP_TEST("pocketsphinx-testdata is not installed");
    Broadcast broadcast;
    broadcast.must(
        fmt::format("cd {0}; sox -V1 *0870.wav *0880.wav \"$OLDPWD\"/first.wav; sox -V1 *0890.wav *0920.wav "
                    "\"$OLDPWD\"/second.wav",
                    clips.string()));
    broadcast.play("--preset song");
    broadcast.check_bed();
    // This one holds its chords, and has a gain of its own.
    broadcast.play("--preset calm");
    CHECK(broadcast.least_room_db() > 15);
}

TEST_CASE("with no lookahead a swell waits until the pause has lasted two seconds") {
    Broadcast broadcast;
    broadcast.speak("en");
    broadcast.play("--preset accompany --set lookahead=0");
    const double bed = broadcast.band_db(broadcast.in_pause(-5), broadcast.in_pause(0));
    CHECK(broadcast.voice_db(broadcast.in_pause(-5), broadcast.in_pause(0)) - bed > 15);
    CHECK(broadcast.band_db(broadcast.in_pause(0), broadcast.in_pause(1.4)) - bed < 4);
    CHECK(broadcast.band_db(broadcast.in_pause(3), broadcast.in_pause(6)) - bed > 5);
    CHECK(broadcast.band_db(broadcast.in_pause(6.4), broadcast.in_pause(9)) - bed < 4);
}
