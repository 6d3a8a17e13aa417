#include <string>
#include <vector>

#include "core/random.hpp"
#include "music/chord_names.hpp"
#include "music/spelling.hpp"
#include "support/catch.hpp"

namespace conchordal {
namespace {

Key key_on(std::string_view home, Mode mode = Mode::major) {
    return {parse_pitch(home).value_or(Pitch{}), mode};
}

/// The semitones of its tones above its root.
std::vector<int> shape_of(std::string_view symbol) {
    std::vector<int> shape;
    if (const std::optional<Chord> chord = parse_chord(symbol, {})) {
        for (const Pitch tone : chord->all()) shape.push_back(nearest_key(tone - chord->root()));
    }
    return shape;
}

std::string respelled(std::string_view symbol, const Key& key) {
    const std::optional<Chord> chord = parse_chord(symbol, key);
    return chord ? chord_symbol(*chord, key) : "refused";
}

std::string scale_of(const Key& key) {
    std::string names;
    for (int degree = 0; degree < 7; ++degree)
        names += pitch_name(key.home + kSemitone * degree_semitones(key.mode, degree), key) + " ";
    return names;
}

}  // namespace

TEST_CASE("keys have the signatures and names of the circle of fifths") {
    const std::vector<int> major{0, -5, 2, -3, 4, -1, 6, 1, -4, 3, -2, 5};
    const std::vector<int> minor{-3, 4, -1, -6, 1, -4, 3, -2, 5, 0, -5, 2};
    for (std::size_t i = 0; i < 12; ++i) {
        const Pitch home = pitch_of_key(48 + static_cast<int>(i));
        CHECK(key_signature({home, Mode::major}) == major[i]);
        CHECK(key_signature({home, Mode::major_pentatonic}) == major[i]);
        CHECK(key_signature({home, Mode::minor}) == minor[i]);
        CHECK(key_signature({home, Mode::minor_pentatonic}) == minor[i]);
    }
    for (const Key& white : {key_on("D4", Mode::dorian), key_on("E4", Mode::phrygian),
                             key_on("F4", Mode::lydian), key_on("G4", Mode::mixolydian)})
        CHECK(key_signature(white) == 0);
    CHECK(key_name(key_on("A#3")) == "Bb major");
    CHECK(key_name(key_on("Db3", Mode::minor)) == "C# minor");
    CHECK(key_name(key_on("A3-31c", Mode::dorian)) == "A dorian");
}

TEST_CASE("pitches are spelled by their key, and by their chord") {
    CHECK(scale_of(key_on("F#4")) == "F#4 G#4 A#4 B4 C#5 D#5 E#5 ");
    CHECK(scale_of(key_on("Eb4", Mode::minor)) == "Eb4 F4 Gb4 Ab4 Bb4 Cb5 Db5 ");
    CHECK(scale_of(key_on("C4", Mode::phrygian)) == "C4 Db4 Eb4 F4 G4 Ab4 Bb4 ");
    CHECK(scale_of(key_on("C4", Mode::lydian)) == "C4 D4 E4 F#4 G4 A4 B4 ");
    CHECK(pitch_name(pitch_of_key(61), key_on("D4", Mode::minor)) == "C#4");
    CHECK(pitch_name(pitch_of_key(60), key_on("C#4", Mode::minor)) == "B#3");
    CHECK(pitch_name(pitch_of_key(68), {}) == "Ab4");
    CHECK(pitch_name(pitch_of_key(68), {}, parse_chord("E7", {})) == "G#4");
    CHECK(pitch_name(pitch_of_key(61), {}, parse_chord("C7b9", {})) == "Db4");
    CHECK(pitch_name(Pitch{7214}, {}) == "C5+14c");
    CHECK(pitch_name(Pitch{6386}, {}) == "E4-14c");
}

TEST_CASE("every pitch reads back from its name in every key") {
    for (std::size_t mode = 0; mode < kModeNames.size(); ++mode) {
        for (int home = 60; home < 72; ++home) {
            const Key key{pitch_of_key(home), static_cast<Mode>(mode)};
            int wrong = 0;
            for (int cents = 0; cents <= 12700; cents += 25) {
                const Pitch pitch{static_cast<double>(cents)};
                if (parse_pitch(pitch_name(pitch, key)) != pitch) ++wrong;
            }
            CHECK(wrong == 0);
        }
    }
}

TEST_CASE("chord symbols have the tones that a fake book gives them") {
    const std::vector<std::pair<std::vector<std::string>, std::vector<int>>> rows{
        {{"C", "Cmaj", "CM", "Bb", "F♯"}, {0, 4, 7}},
        {{"Cm", "Cmin", "C-", "Cmi", "B♭m"}, {0, 3, 7}},
        {{"Cdim", "C°", "Co", "Cmb5"}, {0, 3, 6}},
        {{"Caug", "C+", "C(#5)"}, {0, 4, 8}},
        {{"Csus", "Csus4", "C4"}, {0, 5, 7}},
        {{"Csus2"}, {0, 2, 7}},
        {{"C5", "Bb5", "C(no3)", "Comit3"}, {0, 7}},
        {{"C6", "Cadd6", "CM6"}, {0, 4, 7, 9}},
        {{"C6/9", "C69", "C6add9", "C6/9/E"}, {0, 4, 7, 9, 14}},
        {{"C7", "Cdom7", "C7/Bb"}, {0, 4, 7, 10}},
        {{"Cmaj7", "CM7", "CΔ", "CΔ7", "Cma7", "C^7"}, {0, 4, 7, 11}},
        {{"Cm7", "C-7", "Cmin7"}, {0, 3, 7, 10}},
        {{"CmM7", "Cm(maj7)", "Cmmaj7", "C-Δ7", "Cm/maj7"}, {0, 3, 7, 11}},
        {{"Cm7b5", "Cø", "Cø7", "Cm7(♭5)", "C-7-5"}, {0, 3, 6, 10}},
        {{"Cdim7", "C°7", "Co7"}, {0, 3, 6, 9}},
        {{"C7#5", "C+7", "Caug7", "C7+"}, {0, 4, 8, 10}},
        {{"C7sus", "C7sus4", "Csus7"}, {0, 5, 7, 10}},
        {{"Cadd9", "C2", "C(9)", "C(add9)"}, {0, 4, 7, 14}},
        {{"Cmadd9", "Cm(add9)"}, {0, 3, 7, 14}},
        {{"C9", "C7(9)", "Ab9"}, {0, 4, 7, 10, 14}},
        {{"C7b9", "C7(b9)"}, {0, 4, 7, 10, 13}},
        {{"C7(b9,#11)", "C7b9#11"}, {0, 4, 7, 10, 13, 18}},
        {{"C11"}, {0, 7, 10, 14, 17}},
        {{"Cm11"}, {0, 3, 7, 10, 14, 17}},
        {{"C13"}, {0, 4, 7, 10, 14, 21}},
        {{"Cmaj9#11"}, {0, 4, 7, 11, 14, 18}},
        {{"", "H7", "c", "Cx", "C7(", "C/", "C/H", "Cm8", "C77", "VIII", "Iv", "[C4", "[]", "C 7"}, {}}};
    for (const auto& [symbols, shape] : rows) {
        for (const std::string& symbol : symbols) {
            CAPTURE(symbol);
            CHECK(shape_of(symbol) == shape);
        }
    }
}

TEST_CASE("Roman numerals stand on the degrees of the key") {
    const std::vector<std::pair<std::string, std::string>> in_f{
        {"I", "F"},      {"ii7", "Gm7"},     {"IVmaj7", "Bbmaj7"}, {"V7", "C7"},           {"bVII", "Eb"},
        {"♭II", "Gb"},   {"iv", "Bbm"},      {"viio", "Edim"},     {"viiø7", "Em7b5"},     {"#iv°7", "Bdim7"},
        {"V/V", "G"},    {"V7/ii", "D7"},    {"V/V/V", "D"},       {"viio7/vi", "C#dim7"}, {"I6", "F/A"},
        {"I64", "F/C"},  {"V65", "C7/E"},    {"V42", "C7/Bb"},     {"V/7", "C/E"},         {"IV/C", "Bb/C"},
        {"Iadd6", "F6"}, {"Vsus4", "Csus4"}, {"V65/V", "G7/B"}};
    for (const auto& [numeral, symbol] : in_f) CHECK(respelled(numeral, key_on("F3")) == symbol);
    const std::vector<std::pair<std::string, std::string>> in_a_minor{
        {"i", "Am"}, {"III", "C"},        {"bIII", "C"},      {"VII", "G"},     {"bVII", "G"},
        {"V", "E"},  {"viio7", "G#dim7"}, {"#viio", "G#dim"}, {"iiø7", "Bm7b5"}};
    for (const auto& [numeral, symbol] : in_a_minor)
        CHECK(respelled(numeral, key_on("A3", Mode::minor)) == symbol);
}

TEST_CASE("chords are spelled by their key") {
    CHECK(respelled("A#maj7", key_on("F4")) == "Bbmaj7");
    CHECK(respelled("Gbm7b5", key_on("E4", Mode::minor)) == "F#m7b5");
    CHECK(respelled("E/Ab", {}) == "E/G#");
    CHECK(respelled("G#", {}) == "Ab");
    CHECK(respelled("Ab7", key_on("C#4", Mode::minor)) == "G#7");
    CHECK(respelled("[A3 C#4+14c E4+51c]/A2", key_on("A3")) == "[A3 C#4+14c F4-49c]/A2");
    CHECK(respelled("[C4 E4 G4]", {}) == "C");
}

TEST_CASE("any chord in whole cents reads back from its symbol") {
    Random random(1);
    int named = 0;
    for (int trial = 0; trial < 5000; ++trial) {
        const auto below = [&random](std::size_t count) { return static_cast<double>(random.below(count)); };
        const Key key{kMiddleC + kSemitone * below(12), static_cast<Mode>(random.below(kModeNames.size()))};
        const bool is_tempered = trial % 4 != 0;
        Chord chord{{}, kMiddleC + kSemitone * below(12)};
        Pitch tone = is_tempered ? kMiddleC + kSemitone * below(12) : Pitch{below(8000)};
        for (std::size_t left = 1 + random.below(Chord::kMostTones); left > 0; --left) {
            chord.tones.push_back(tone);
            tone += is_tempered ? kSemitone * (2 + below(3)) : Cents{1 + below(600)};
        }
        const std::string symbol = chord_symbol(chord, key);
        CAPTURE(symbol);
        REQUIRE(parse_chord(symbol, key) == chord);
        if (!symbol.starts_with('[')) ++named;
    }
    CHECK(named > 1000);
}

}  // namespace conchordal
