// Effects on groups, and wet stems with their manifest.
#include <fmt/format.h>

#include <string>
#include <vector>

#include "support/audio.hpp"
#include "support/catch.hpp"
#include "support/sandbox.hpp"

namespace conchordal::test {
namespace {

constexpr const char* kFreeVoices = R"(duration = 3
spawn = [
    { tag = "drone", freq = 110, commitment = 1, amp = 0.3, pan = -0.4, body.partials = 12 },
    { tag = "flock", count = 3, range = [200, 900], spread = 1, brain.rate = 3 },
    { tag = "guide", freq = 165, audible = false },
]
effect = [
    { type = "resonator", mix = 0.2, spread = 0.3 }, { type = "ensemble" }, { type = "delay" }, { low = 4 },
    { threshold = -24, makeup = 12 }, { drive = 6 }, { time = 1 }, { high = 20, high_freq = 100 },
]
)";

constexpr const char* kBand = R"(duration = 16
rhythm = { bpm = 120, meter = 4, rubato = 0 }
harmony = { home = "D3", mode = "minor" }
form.tension = [0.8, 0.8]
spawn = [{ role = "bass", effect = [{ drive = 20 }] }, { role = "melody", enters = 0.6 }]
)";

/// Of the mix less its stems, against the mix.
double residue_db(const Sandbox& box, const std::vector<std::string>& stems) {
    const Signal whole = read_audio(box.path("mix.wav")).interleaved();
    std::vector<Signal> parts{scaled(whole, -1)};
    for (const std::string& stem : stems) {
        parts.push_back(read_audio(box.path("set/" + stem + ".wav")).interleaved());
        REQUIRE(parts.back().size() == whole.size());
        REQUIRE(rms(parts.back()) > 0.01 * rms(whole));
    }
    return to_decibels(peak(mix(parts)) / rms(whole)).value;
}

TEST_CASE("an effect on a group changes that group alone, and nothing that the voices do") {
    const Sandbox box;
    const auto render = [&box](const std::string& name, const std::string& effect) {
        box.write("piece.toml", "duration = 2\n[[spawn]]\ntag = 'drone'\nfreq = 500\ncommitment = 1\n" +
                                    effect + "[[spawn]]\ntag = 'flock'\ncount = 70\namp = 0.005\n");
        box.must(fmt::format("cc-render piece.toml -o {0}.wav --stems {0} --report {0}.jsonl", name));
    };
    render("plain", "");
    render("cut", "[[spawn.effect]]\nmid = -12\nmid_freq = 500\n");
    box.must("cmp plain.jsonl cut.jsonl; cmp plain/flock.wav cut/flock.wav");
    const Signal drone = read_audio(box.path("cut/drone.wav")).left();
    CHECK(amplitude_at(between(drone, Seconds{0.5}, Seconds{1.5}), Hz{500}) ==
          Approx(0.1 * to_gain(Decibels{-12})).epsilon(0.001));
    CHECK(largest_difference(mix({drone, read_audio(box.path("cut/flock.wav")).left()}),
                             read_audio(box.path("cut.wav")).left()) < 1e-6);
}

TEST_CASE("wet stems add up to the mix, which they leave as it was") {
    const std::string flags = GENERATE("", "--loudness -9", "--seamless", "--seamless --loudness -9");
    CAPTURE(flags);
    const Sandbox box;
    box.write("piece.toml", kFreeVoices);
    const Outcome plain = box.run("cc-render piece.toml -v -o plain.wav " + flags);
    CHECK_THAT(plain.err, contains("the limiter lowered"));
    box.must("cc-render piece.toml -o mix.wav --stems set --wet " + flags);
    box.must("cc-render piece.toml --stems alone --wet " + flags);
    box.must("cmp plain.wav mix.wav; diff -r set alone");
    CHECK(box.must("LC_ALL=C ls set") == "drone.wav\nflock.wav\nmanifest.json\n");
    CHECK(residue_db(box, {"drone", "flock"}) < -70);
}

TEST_CASE("an input that reaches the mix has a wet stem") {
    const Sandbox box;
    box.write("free.toml", kFreeVoices);
    box.write("band.toml", kBand);
    box.must("cc-render free.toml -o song.wav");
    box.must("cc-render free.toml --input song.wav --set input_gain=0.3 -o mix.wav --stems set --wet");
    CHECK(residue_db(box, {"drone", "flock", "input"}) < -70);
    box.must("cc-render band.toml -o song.wav");
    box.must("cc-render band.toml --input song.wav -o mix.wav --stems set --wet");
    CHECK(residue_db(box, {"bass", "melody", "input"}) < -70);
}

TEST_CASE("each wet stem of a loop has no click at its seam") {
    const Sandbox box;
    box.write("piece.toml", R"(duration = 3
effect = [{ time = 2 }]
spawn = [{ tag = "low", freq = 110.17, commitment = 1 }, { tag = "high", freq = 661.3, commitment = 1 }])");
    box.must("cc-render piece.toml --seamless --stems set --wet");
    for (const char* name : {"set/low.wav", "set/high.wav"}) {
        const Signal once = read_audio(box.path(name)).left();
        Signal twice = once;
        twice.insert(twice.end(), once.begin(), once.end());
        CHECK(click_size(twice) < 1e-4);
        CHECK(rms(between(twice, Seconds{2.98}, Seconds{3.02})) > 0.5 * rms(once));
    }
}

TEST_CASE("the manifest describes the stems") {
    const Sandbox box;
    box.write("band.toml", kBand);
    box.must("cc-render band.toml --rate 32000 --seamless -o mix.wav --stems set --wet");
    CHECK(residue_db(box, {"bass", "melody"}) < -70);
    CHECK(box.must("jq -c '[.rate, .frames, .loop, .bpm, .meter, .key, (.bars | length), .stems]' "
                   "set/manifest.json") ==
          R"([32000,512000,true,120,4,"D minor",8,[{"name":"bass","file":"bass.wav","enters":0},)"
          R"({"name":"melody","file":"melody.wav","enters":0.6}]])"
          "\n");

    CHECK(box.must("jq '[.sections[].frames] | add' set/manifest.json") == "512000\n");

    box.write("scenes.toml",
              "duration = 2\nspawn = [{}]\nscene = [{ at = 1.5, name = 'b' }, { name = 'a' }, { at = 3 }]");
    box.must("cc-render scenes.toml --stems free --wet");
    CHECK(box.must("jq -c '[.bpm, .key, .sections]' free/manifest.json") ==
          R"([null,null,[{"name":"a","start":0,"frames":72000},{"name":"b","start":72000,"frames":24000}]])"
          "\n");
}

TEST_CASE("a loop is tagged with its tempo, if that is steady") {
    const Sandbox box;
    box.write("steady.toml", kBand);
    box.write("quickening.toml", std::string(kBand) + "set = [{ at = 4, rhythm.bpm = 160 }]");
    box.must("for name in steady quickening; do cc-render $name.toml --seamless -o $name.flac; done");
    const std::string tag = "ffprobe -v error -show_entries format_tags=BPM -of default=nw=1:nk=1 ";
    CHECK(box.must(tag + "steady.flac") == "120\n");
    CHECK(box.must(tag + "quickening.flac").empty());
}

TEST_CASE("a run that fails leaves no new folder of stems, and keeps one that was there") {
    const Sandbox box;
    box.write("piece.toml", kFreeVoices);
    box.must("mkdir old");
    for (const char* flags : {"--stems new/set/ -o no/mix.wav", "--stems old/set --wet --input none.wav",
                              "--stems old -o no/mix.wav", "--wet -o mix.wav"}) {
        CHECK(box.run(std::string("cc-render piece.toml ") + flags).status == 2);
        CHECK(box.must("find . | LC_ALL=C sort") == ".\n./old\n./piece.toml\n");
    }
}

}  // namespace
}  // namespace conchordal::test
