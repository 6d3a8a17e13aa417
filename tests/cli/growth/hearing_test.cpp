// Each experiment stands beside the control in which the band is deaf. scripts/hearing runs them at length.
#include <set>

#include "cli/growth/takes.hpp"
#include "support/audio.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

constexpr std::string_view kDeaf = "hearing_gain = -120";

/// The report of a band on A, with `each` in every group of it.
std::string band_report(const Sandbox& sandbox, const std::string& arguments, std::string_view each = "",
                        std::string_view guest = "") {
    std::string text = "duration = 40\nrhythm = { bpm = 96, meter = 4 }\nharmony.home = 220\n";
    for (const char* role : {"bass", "chord", "melody"})
        text += fmt::format("[[spawn]]\nrole = '{}'\n{}\n", role, each);
    if (!guest.empty()) text += fmt::format("[[spawn]]\n{}\n", guest);
    sandbox.write("band.toml", text);
    return sandbox.must("cc-render band.toml --threads 1 --report - -o band.wav" + kQuickly + arguments);
}

/// The share of the bass's and the chord's time that is a near miss of a tone, from a bar after it comes.
double clash_with(const std::string& report, double hz) {
    double clashing = 0;
    double all = 0;
    for (const Value& state : events_with(report, R"("event":"state")")) {
        const std::string& tag = state.find("tag")->text();
        if ((tag != "bass" && tag != "chord") || number(state, "t") < 12.5 || number(state, "t") > 30 ||
            number(state, "level") < 1e-3)
            continue;
        const double apart = std::abs(cents_from_tone(number(state, "hz"), hz));
        clashing += apart > 25 && apart < 150 ? 1 : 0;
        ++all;
    }
    return clashing / all;
}

std::set<long> homes_in(const std::string& report) {
    std::set<long> homes;
    for (const Value& beat : events_with(report, R"("event":"beat")"))
        homes.insert(std::lround(cents_from_tone(number(beat, "home"), 220) / 100));
    return homes;
}

void write_struck(const Sandbox& sandbox, std::string_view ratios) {
    sandbox.write(
        "odd.toml",
        fmt::format(
            "format = 'conchordal.instrument'\n[body]\ntype = 'struck'\n[[body.strike]]\nratios = [{}]\n"
            "levels = [0, -3, -5, -6, -7, -8]\ndecays = [6]\n",
            ratios));
}

}  // namespace

TEST_CASE("the band makes room for a foreign tone that it hears, from a group or from the input") {
    const Sandbox sandbox;
    double deaf = 0;
    for (const double cents : {100, 350, 630, 1000}) {
        CAPTURE(cents);
        const double hz = 440 * std::exp2(cents / 1200);
        const std::string guest =
            fmt::format("at = 10\nfreq = {}\ncommitment = 1\namp = 0.06\nbody.type = 'harmonic'\n", hz);
        const std::string major = " --set harmony.mode=major ";
        CHECK(clash_with(band_report(sandbox, major, "", guest), hz) <= 0.08);
        deaf += clash_with(band_report(sandbox, major, "", guest + std::string(kDeaf)), hz) / 4;
        sandbox.must(fmt::format("sox -V1 -n -r 16000 tone.wav synth 30 sawtooth {} gain -24 pad 10", hz));
        CHECK(clash_with(band_report(sandbox, major + "--input tone.wav"), hz) <= 0.08);
    }
    CHECK(deaf >= 0.2);
}

TEST_CASE("free voices live on the chords of a band that they hear, and end with it") {
    const Sandbox sandbox;
    const auto on_chord = [&](std::string_view each) {
        const std::string report =
            band_report(sandbox, "", each, "count = 6\nrange = [330, 1400]\namp = 0.02");
        CHECK(events_with(report, R"("cause":"released")").size() == 6);
        double on = 0;
        double all = 0;
        std::vector<Value> chord;
        for (const Value& event : events_with(report)) {
            if (event.find("chord") != nullptr) chord = event.find("chord")->items();
            if (event.find("event")->text() != "state" || event.find("tag")->text() != "voices") continue;
            const auto is_near = [&](const Value& tone) {
                return std::abs(cents_from_tone(number(event, "hz"), tone.number())) < 30;
            };
            on += std::ranges::any_of(chord, is_near) ? 1 : 0;
            ++all;
        }
        return on / all;
    };
    CHECK(on_chord("") >= 0.75);
    CHECK(on_chord(kDeaf) <= 0.35);
}

TEST_CASE("a band tires of a key that it hears, and comes home") {
    const Sandbox sandbox;
    const std::string tiring = "--duration 120 --set landscape.habituation_weight=4";
    const std::string report = band_report(sandbox, tiring);
    CHECK(homes_in(report).size() >= 3);
    CHECK(number(events_with(report, R"("event":"beat")").back(), "home") == Approx(220));
    CHECK(homes_in(band_report(sandbox, tiring, kDeaf)).size() == 1);
    CHECK(homes_in(band_report(sandbox, "--duration 120")).size() == 1);
}

TEST_CASE("a band that minds roughness voices its chords more smoothly, unless it is deaf") {
    const Sandbox sandbox;
    const auto roughness = [&](int k, std::string_view each) {
        band_report(sandbox, fmt::format("--set harmony.richness=0.5 --set landscape.roughness_k={}", k),
                    each);
        return std::stod(sandbox.must("cc-analyze band.wav | jq .roughness.mean"));
    };
    CHECK(roughness(4, "") <= 0.85 * roughness(0, ""));
    CHECK(roughness(4, kDeaf) == roughness(0, kDeaf));
}

TEST_CASE("a band finds the period of its timbre, from a list of partials or from a recording") {
    const Sandbox sandbox;
    const auto period = [&](std::string_view each, const std::string& arguments = "") {
        return number(
            events_with(band_report(sandbox, "--duration 4 " + arguments, each), R"("event":"beat")").at(0),
            "period");
    };
    for (const double octave : {2.1, 1.9, 3.0}) {
        CAPTURE(octave);
        std::string ratios;
        std::vector<Signal> partials;
        for (int n = 1; n <= 6; ++n) {
            const double ratio = octave == 3 ? 2 * n - 1 : std::pow(octave, std::log2(n));
            ratios += fmt::format("{},", ratio);
            partials.push_back(harmonic_tone(Hz{220 * ratio}, 1, 0.15 / std::sqrt(n), Seconds{2}));
        }
        write_struck(sandbox, ratios);
        CHECK(period("instrument = 'odd.toml'") == Approx(1200 * std::log2(octave)).margin(12));
        CHECK(period("instrument = 'odd.toml'\nhearing_gain = -120") == 1200);
        CHECK(period("instrument = 'odd.toml'", "--set harmony.tuning=just") == 1200);
        Signal note(partials[0].size());
        for (std::size_t i = 0; i < note.size(); ++i) {
            for (const Signal& partial : partials)
                note[i] +=
                    partial[i] * std::exp(-4.0F * static_cast<float>(i) / static_cast<float>(note.size()));
        }
        write_audio(sandbox.path("note.wav"), {{note}});
        CHECK(period("instrument = 'note.wav'") == Approx(1200 * std::log2(octave)).margin(12));
    }
}

TEST_CASE("the presets stay within 4 cents of just, and equal tuning gives the piano's keys") {
    const Sandbox sandbox;
    for (const char* preset : {"song", "groove", "waltz", "chorale", "calm", "folk", "jazz", "bossa", "film",
                               "electronic", "flock"}) {
        CAPTURE(preset);
        const Value beat =
            events_with(sandbox.must(fmt::format(
                            "cc-render --preset {} --duration 1 --set harmony.mode=major --report - {}",
                            preset, kQuickly)),
                        R"("event":"beat")")
                .at(0);
        CHECK(number(beat, "period") == Approx(1200).margin(1));
        CHECK(beat.find("scale")->items().at(2).number() == Approx(386.3).margin(4));
        CHECK(beat.find("scale")->items().at(4).number() == Approx(702).margin(4));
    }
    for (const Value& onset : events_with(
             band_report(sandbox, "--set harmony.tuning=equal --set harmony.home=223"), R"("event":"onset")"))
        CHECK(std::abs(std::remainder(1200 * std::log2(number(onset, "hz") / 440), 100)) < 0.05);
}
