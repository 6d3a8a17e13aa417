#include "piece/formats/instrument_file.hpp"

#include <fmt/format.h>

#include "instruments/playing.hpp"
#include "settings/formats/descriptor.hpp"
#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/sandbox.hpp"

namespace conchordal::test {
namespace {

Spawn group_of(const std::string& keys) {
    return scenario_of(keys).spawns.front();
}

Spawn group_with_file(const std::string& toml) {
    const Sandbox box;
    box.write("mine.toml", toml);
    return group_of("instrument = '" + box.path("mine.toml").string() + "'");
}

TEST_CASE("a stock instrument is its file, is listed, and survives a dump") {
    CHECK(stock_instruments().size() == 26);
    for (const StockInstrument& stock : stock_instruments()) {
        CHECK_THAT(instrument_list(), contains(std::string(stock.name)));
        Spawn named = group_of(fmt::format("instrument = '{}'", stock.name));
        Spawn copied = group_with_file(
            read_bytes(source_dir() / fmt::format("configs/instruments/{}.toml", stock.name)));
        copied.instrument = named.instrument;
        const Value dump = parameters_of(named).dump();
        CHECK(to_toml(parameters_of(copied).dump()) == to_toml(dump));

        RenderSettings again;
        read_render_settings(again, Value::table().set("spawn", Value::array({dump})));
        CHECK(to_toml(parameters_of(again.scenario.spawns.front()).dump()) == to_toml(dump));
    }
}

TEST_CASE("a group's own keys override its instrument's, one by one") {
    const Spawn plain = group_of("instrument = 'flute'\nbrain.rate = 3");
    const Spawn own = group_of("instrument = 'flute'\namp = 0.5\nbody.brightness = 0.7\nbrain.attack = 1");
    CHECK(own.voice.amp == 0.5);
    CHECK(own.body.type_name() == "sustained");
    CHECK(own.body.timbre.brightness == 0.7);
    CHECK(own.body.own<SustainedBodySettings>().vibrato == plain.body.own<SustainedBodySettings>().vibrato);
    CHECK(own.brain.attack == Seconds{1});
    CHECK(own.brain.sustain == plain.brain.sustain);
    CHECK(own.brain.sustain > BrainSettings{}.sustain);
    CHECK(own.program == 74);
}

TEST_CASE("an instrument leaves a drone a drone, and gives way to a body of another type") {
    CHECK(group_of("instrument = 'strings'").brain.type == BrainType::drone);
    const Spawn spiral = group_of("instrument = 'strings'\nbody.shape = 0.8");
    CHECK(spiral.body.type_name() == "spiral");
    CHECK(spiral.body.voicing.formants.empty());
    CHECK(group_of("instrument = 'none'").body.type_name() == "sine");
}

TEST_CASE("an unknown instrument gets the nearest name") {
    CHECK_THROWS_WITH(group_of("instrument = 'pianno'"),
                      contains("piece.toml:2: spawn.instrument = \"pianno\": did you mean piano?"));
    CHECK_THROWS_WITH(group_of("instrument = 'Flute'"), contains("did you mean flute?"));
    CHECK_THROWS_WITH(group_of("instrument = 'zither'"), contains("marimba, organ, pad, piano"));
    CHECK_THROWS_WITH(group_of("instrument = 7"), contains("expected text"));
    CHECK_THROWS_WITH(group_of("instrument = 'missing.toml'"), contains("missing.toml"));
}

TEST_CASE("a fault in an instrument file is named with its line") {
    const auto [toml, message] = GENERATE(Catch::Generators::table<std::string, std::string>({
        {"amp = 0.1", "has no [body], font or bank"},
        {"format = 'conchordal.scenario'", "conchordal.instrument"},
        {"count = 3", "mine.toml:1: an instrument has no key count"},
        {"body = {}\nbrain.rate = 3", "mine.toml:2: an instrument has no key brain.rate"},
        {"[body]\nformants = [[200, 0], [100, 0]]", "item 2: expected a higher frequency"},
        {"[body]\nformants = [200, 0]", "item 1: expected [Hz, dB]"},
        {"[[body.strike]]\nratios = [2, 1]",
         "mine.toml:2: body.strike.ratios: expected them in ascending order"},
        {"[[body.strike]]\nratios = [1]\nlevels = [0, -3]", "levels: 2 numbers: expected at most 1"},
        {"[[body.strike]]\nnoise = [{ level = -9 }]", "expected a decay"},
        {"[[body.breath]]\nlow = 900\nhigh = 100", "mine.toml:2: body.breath.low = 900"},
    }));
    CHECK_THROWS_WITH(group_with_file(toml), contains(message));
}

TEST_CASE("a recorded note is an instrument at any pitch") {
    const Sandbox box;
    Signal note = mix({sine(Hz{200}, 0.4, Seconds{1}), sine(Hz{606}, 0.1, Seconds{1})});
    for (std::size_t i = 0; i < note.size(); ++i) note[i] *= std::exp(-5 * static_cast<float>(i) / 48000);
    write_audio(box.path("note.wav"), {{note}, kTestRate});
    const Signal sound =
        Player("instrument = '" + box.path("note.wav").string() + "'").play(Hz{300}, Seconds{0.5}, 1);
    CHECK(frequency_of(sound).value == Approx(300).epsilon(0.003));
    const Hz upper = frequency_of(sound, kTestRate, Hz{600});
    CHECK(upper.value == Approx(909).epsilon(0.003));
    CHECK(amplitude_at(sound, upper) / amplitude_at(sound, frequency_of(sound)) == Approx(0.25).margin(0.02));
}

TEST_CASE("an instrument file from the first release opens whole, and gets nothing that it did not ask for") {
    const Spawn spawn = group_with_file(read_bytes(source_dir() / "tests/stored/instrument-1.toml"));
    const auto& choir = spawn.body.own<SustainedBodySettings>();
    CHECK(spawn.program == 53);
    CHECK(spawn.body.voicing.formants.size() == 22);
    CHECK(choir.tones.size() == 4);
    CHECK(choir.breath.size() == 3);
    CHECK(choir.scoop == Cents{25});
    CHECK(!choir.join);
    CHECK(choir.swell.value + choir.jitter.value + choir.diffusion + choir.blur == 0);
}

}  // namespace
}  // namespace conchordal::test
