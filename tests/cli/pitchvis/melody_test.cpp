#include <fmt/format.h>

#include <string>

#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/sandbox.hpp"

using namespace conchordal::test;

namespace {

/// A folder with tune.wav, backing.wav and their mix song.wav: four bars of 4/4 in F major at 100 beats a
/// minute. The tune is a vowel with a vibrato, and the chords are plucked on every beat.
struct WithSinger : Sandbox {
    WithSinger() {
        must(R"sh(
for chord in 'F2 F3 A3 C4' 'Bb2 F3 Bb3 D4' 'C3 G3 C4 E4' 'F2 F3 A3 C4'; do
    for gain in -3 -9 -7 -9; do
        sox -R -n -r 16000 -t f32 - synth 0.6 $(printf 'pluck %s ' $chord) remix - gain $gain fade 0 0.6 0.05
    done
done | sox -R -t f32 -r 16000 -c 1 - -b 16 backing.wav
awk 'BEGIN {
    split("65 67 69 72 70 70 74 0 72 70 67 64 65 65 65 0", keys); tau = 8 * atan2(1, 1); print "; Sample Rate 16000"
    for (i = 0; i < 153600; ++i) {
        t = i / 16000; n = int(t / 0.6) + 1; at = t - 0.6 * (n - 1)
        phase += tau * 440 / 16000 * 2 ^ ((keys[n] + 0.3 * sin(tau * 5.5 * t) - 69) / 12)
        gate = keys[n] > 0; sum = 0
        if (keys[n - 1] != keys[n] && at < 0.02) gate *= at / 0.02
        if (keys[n + 1] != keys[n] && at > 0.52) gate *= at > 0.56 ? 0 : (0.56 - at) / 0.04
        for (k = 1; k <= 7; ++k) sum += sin(k * phase) / k
        print t, 0.12 * sum * gate
    } }' | sox -R -t dat - -b 16 tune.wav
sox -R -m tune.wav backing.wav song.wav)sh");
    }
};

}  // namespace

TEST_CASE_METHOD(WithSinger, "the lead line comes as CSV and as MIDI, and is drawn") {
    must("cc-pitchvis song.wav --melody m.csv --plot with.svg && cc-pitchvis song.wav --plot without.svg");
    CHECK(must("head -1 m.csv; wc -l <m.csv; grep ^4.500 m.csv") == "time,hz\n481\n4.500,0\n");
    CHECK(std::stod(must("grep ^1.500 m.csv | cut -d, -f2")) == Approx(440).epsilon(0.025));
    CHECK(must("cc-pitchvis song.wav --start 4 --duration 0.03 --melody - | cut -d, -f1 | xargs") ==
          "time 4.000 4.020\n");
    CHECK_THAT(read("with.svg"), contains("lead line") && contains(">Bb<") && !contains("A#"));
    CHECK_THAT(read("without.svg"), !contains("lead line"));

    must("cc-pitchvis song.wav --melody m.mid --bpm auto");
    CHECK(must("midicsv m.mid | awk -F', ' '/Note_on/ { print $5 }' | xargs") ==
          "65 67 69 72 70 74 72 70 67 64 65\n");
    CHECK_THAT(must("midicsv m.mid"), contains("Key_signature, -1, \"major\""));
}

TEST_CASE_METHOD(WithSinger, "a take has the song's key, tempo, chords and tune") {
    const std::string take = must("cc-pitchvis song.wav --take -");
    CHECK_THAT(take, contains("meter = 4") && contains(R"(home = "F4", mode = "major")") &&
                         contains("F | Bb | C | F") && contains("F4:1 G4:1 A4:1 C5:1 | Bb4:2 D5:1 r:1"));
    CHECK(std::stod(take.substr(take.find("bpm = ") + 6)) == Approx(100).margin(1));
}

TEST_CASE_METHOD(WithSinger, "the take of a tune alone leaves the chords to grow, at a given tempo") {
    CHECK_THAT(must("cc-pitchvis tune.wav --take - --bpm 100"),
               contains("bpm = 100,") && contains("C5:1 Bb4:1 G4:1 E4:1") && !contains("chords"));
}

TEST_CASE_METHOD(WithSinger,
                 "a band plays the take of a song with its chords, and that of a hum with its tune") {
    must("cc-pitchvis song.wav --take - | cc-render - --preset groove --threads 1 -o cover.wav");
    CHECK(must("cc-pitchvis cover.wav --chords - | awk -F'[,:]' '$2 - $1 > 1.5 { print $3 }' | head -4 | "
               "xargs") == "F A# C F\n");
    CHECK_THAT(
        must("cc-pitchvis tune.wav --take - --bpm 100 | cc-render - --preset song --threads 1 --take -"),
        contains("chords") && contains("C5:1 Bb4:1 G4:1 E4:1"));
}

TEST_CASE("a take or a lead line that cannot be written is refused, and leaves no file") {
    const Sandbox sandbox;
    sandbox.must("sox -n -r 8000 quiet.wav trim 0 1");
    for (const auto& [flags, reason] : {std::pair{"--take t.toml", "no chord and no tune"},
                                        {"--take t.txt", "ends in .toml"},
                                        {"--melody m.txt", "ends in .csv or .mid"},
                                        {"--melody m.csv --bpm 90", "--melody FILE.mid"},
                                        {"--melody - --take -", "more than one output"}}) {
        const Outcome outcome = sandbox.run(fmt::format("cc-pitchvis quiet.wav {}", flags));
        CHECK(outcome.status == 2);
        CHECK_THAT(outcome.err, contains(reason));
    }
    CHECK(sandbox.must("ls") == "quiet.wav\n");
}

TEST_CASE_METHOD(WithSinger, "a change of key is in the summary and in the MIDI file") {
    must(
        "sox -R backing.wav first.wav repeat 2 && sox -R backing.wav second.wav speed 200c rate 16000 repeat "
        "1");
    must("sox first.wav second.wav -t wav - | cc-pitchvis - --notes n.mid -o s.json");
    CHECK(must("jq -c '[.key, (.keys | map(.key)), .keys[0].start, .keys[1].end == (.duration * 1000 | "
               "round) / 1000]' s.json") == "[\"F major\",[\"F major\",\"G major\"],0,true]\n");
    CHECK(std::stod(must("jq .keys[1].start s.json")) == Approx(28.8).margin(0.5));
    CHECK(must("midicsv n.mid | awk -F', ' '/Key_sig/ { print $4 }' | xargs") == "-1 1\n");
}

TEST_CASE("an organ's tune is written without its upper ranks") {
    const Sandbox sandbox;
    CHECK(sandbox.must(R"sh(
for hz in 262 294 330 349 392 330; do
    sox -n -r 16000 -t f32 - synth 0.6 $(for k in 1 2 3 4 8; do echo sine $((k * hz)); done) remix - fade 0.02 0.6 0.05
done | sox -R -t f32 -r 16000 -c 1 - -t wav - | cc-pitchvis - --notes - | cut -d, -f3 | xargs)sh") ==
          "midi 60 62 64 65 67 64\n");
}

TEST_CASE("real singers are followed over their backing") {
    REQUIRE_DATA(data);
    const Sandbox sandbox;
    const std::string scores = sandbox.must(fmt::format(R"sh(
for clip in {}/*_1_*.flac; do
    cc-pitchvis "$clip" --melody - | awk -F, 'FNR == 1 {{ next }}
NR == FNR {{ heard[$1 + 0] = $2; next }}
{{ hz = heard[$1 + 0]; right = $2 + 0 > 0 ? hz > 0 && log(hz / $2) ^ 2 < (log(2) / 24) ^ 2 : hz == 0; print ($2 + 0 > 0), right }}
' - "${{clip%flac}}melody.csv"
done | awk '{{ sung += $1; pitch += $1 * $2; all += $2 }} END {{ print pitch / sung, all / NR }}')sh",
                                                        shell_word((data / "recordings/sung").string())));
    CHECK(std::stod(scores) >= 0.80);
    CHECK(std::stod(scores.substr(scores.find(' '))) >= 0.78);
}
