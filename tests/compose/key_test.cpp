#include <fmt/format.h>

#include "compose/key.hpp"

#include <set>

#include "piece/formats/scenario_file.hpp"
#include "piece/piece.hpp"
#include "settings/formats/descriptor.hpp"
#include "support/allocations.hpp"
#include "support/audio.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;
using growth::Key;
using growth::Pitch;

namespace {

constexpr Pitch kHome{6000};
const growth::PitchCircle kCircle(kHome, {});

std::set<long> cents_above_home(std::span<const Pitch> tones) {
    std::set<long> cents;
    for (const Pitch tone : tones) cents.insert(std::lround(kCircle.above(kHome, tone).value) % 1200);
    return cents;
}

std::set<long> cents_of(std::initializer_list<double> ratios) {
    std::set<long> cents;
    for (const double ratio : ratios) cents.insert(std::lround(1200 * std::log2(ratio)));
    return cents;
}

growth::TonalMemory having_heard(std::initializer_list<double> ratios) {
    growth::TonalMemory memory;
    memory.start(kCircle);
    for (const double ratio : ratios) {
        const Partial partial{
            .hz = static_cast<float>(ratio * growth::frequency_of(kHome).value), .amplitude = 1, .weight = 1};
        memory.hear({&partial, 1}, Seconds{5});
    }
    return memory;
}

Scenario scenario_of(const std::string& toml) {
    RenderSettings settings;
    read_render_settings(settings, parse_toml(toml, "test.toml"));
    return settings.scenario;
}

Audio play(const Scenario& scenario, const Signal& input, std::size_t block_frames, Hz rate) {
    Piece piece(scenario, rate);
    piece.ends_at(static_cast<FrameCount>(input.size()));
    Signal left = input;
    left.resize(input.size() + static_cast<std::size_t>(piece.latency()));
    Signal right = left;
    const std::size_t allocations = allocations_in([&] {
        for (std::size_t done = 0; done < left.size(); done += block_frames)
            piece.process(Block{left, right}.slice(done, std::min(block_frames, left.size() - done)));
    });
    CHECK(allocations == 0);
    return {{left, right}, rate};
}

}  // namespace

TEST_CASE("the wells alone give the just major and minor scales") {
    CHECK(cents_above_home(Key(kCircle, false, {}, having_heard({})).tones()) ==
          cents_of({1, 9. / 8, 5. / 4, 4. / 3, 3. / 2, 5. / 3, 15. / 8}));
    CHECK(cents_above_home(Key(kCircle, true, {}, having_heard({})).tones()) ==
          cents_of({1, 9. / 8, 6. / 5, 4. / 3, 3. / 2, 8. / 5, 9. / 5}));
}

TEST_CASE("a tone that is heard all the time displaces its unheard neighbour") {
    const Key key(kCircle, false, {}, having_heard({1, 45. / 32, 3. / 2}));
    CHECK(key.familiar(kHome + Cents{590}) == 1);
    CHECK(key.familiar(kHome + Cents{498}) == 0);
}

TEST_CASE("a chord takes the third that the key knows, unless it is lifted") {
    const Key key(kCircle, false, {}, having_heard({}));
    const Pitch sixth = kHome + Cents{1200 * std::log2(5. / 3)};
    CHECK(cents_above_home(key.settle(sixth, {}).all()) == cents_of({5. / 3, 1, 5. / 4}));
    CHECK(cents_above_home(key.settle(sixth, {.lifted = true}).all()) ==
          cents_of({5. / 3, 25. / 24, 5. / 4}));
}

TEST_CASE("roles allocate nothing and give the same samples in any blocks, alone or with a song") {
    constexpr Hz kRate{16000};
    Scenario scenario = scenario_of(R"(
        spawn = [{ role = "bass" }, { role = "chord" }, { role = "melody", count = 2 }, { role = "arpeggio" }, { role = "drums" }]
        set = [{ at = 4, rhythm = { bpm = 150 }, harmony = { home = "D3" }, form = { tension = [1] } }])");
    Signal song;
    for (const double root : {220., 294., 330., 220., 247., 330.}) {
        const auto tone = [&](double ratio) {
            return harmonic_tone(Hz{root * ratio}, 5, 0.08, Seconds{2}, kRate);
        };
        const Signal chord = mix({tone(1), tone(1.25), tone(1.5)});
        song.insert(song.end(), chord.begin(), chord.end());
    }
    for (const bool has_input : {false, true}) {
        scenario.job.has_input = has_input;
        const Signal input = has_input ? song : Signal(song.size());
        const Audio whole = play(scenario, input, 1024, kRate);
        CHECK(rms(whole.left()) > 0.02);
        CHECK(largest_difference(whole.left(), play(scenario, input, 37, kRate).left()) == 0);
    }
}

TEST_CASE("any settings of the roles give finite sound and an ending") {
    constexpr Hz kRate{8000};
    Random random(11);
    for (int trial = 0; trial < 40; ++trial) {
        const double length = random.uniform(0.2, 25);
        std::string toml = fmt::format(
            "duration = {}\nseed = {}\neffect = []\nrhythm = {{ bpm = {}, meter = {}, swing = {}, rubato = "
            "{} }}\n"
            "harmony = {{ pace = {}, richness = {}, memory = {} }}\nform = {{ tension = [{}, {}] }}\n",
            length, trial, random.uniform(20, 300), 2 + random.below(11), random.uniform(0, 0.6),
            random.uniform(), random.uniform(0.25, 2), random.uniform(), random.uniform(), random.uniform(),
            random.uniform());
        for (const char* role : {"bass", "chord", "melody", "arpeggio", "drums"}) {
            const double low = random.uniform(30, 600);
            toml += fmt::format(
                "[[spawn]]\nrole = \"{}\"\ncount = {}\nrange = [{}, {}]\ndensity = {}\nsyncopation = "
                "{}\noffbeat = {}\nbody = {{}}\n",
                role, 1 + random.below(8), low, low * std::exp2(random.uniform(0, 4)), random.uniform(),
                random.uniform(), random.uniform());
        }
        CAPTURE(toml);
        const Audio audio = play(scenario_of(toml), silence(Seconds{length}, kRate), 512, kRate);
        CHECK(all_finite(audio.left()));
        CHECK(peak(audio.left()) > 0.01);
        CHECK(peak(between(audio.left(), Seconds{length - 0.03}, Seconds{length + 1}, kRate)) < 1e-3);
    }
}
