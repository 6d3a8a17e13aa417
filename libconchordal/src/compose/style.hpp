#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compose/patterns/pattern.hpp"
#include "compose/settings.hpp"

namespace conchordal {

/// What one piece is like. The seed draws each of these from a range of the style; `kTraits` says what they
/// mean. Weights are natural logarithms of odds.
struct Character {
    // These stand in for keys that the scenario leaves out.
    double density = 0;
    double syncopation = 0;
    double pace = 0;
    double richness = 0;
    double swing = 0;
    double rubato = 0;
    // The form
    double repetition = 0;
    double sequence = 0;
    double echo = 0;
    double variation = 0;
    double looping = 0;
    double answering = 0;
    // The tune
    double excitement = 0;
    double span = 0;
    double repeated_notes = 0;
    double leaps = 0;
    double turns = 0;
    double chord_tones = 0;
    double pentatonic = 0;
    double chromatic_notes = 0;
    double parallels = 0;
    // The chords
    double home = 0;
    double primary = 0;
    double minor_chords = 0;
    double chromatic_chords = 0;
    double borrowed_chords = 0;
    double diminished = 0;
    double falling_fifths = 0;
    double root_steps = 0;
    double restlessness = 0;
    double dominant_sevenths = 0;
    double suspensions = 0;
    double sixths = 0;
    double inversions = 0;
    double plagal = 0;
    // The band
    double fills = 0;
};

struct Trait {
    std::string_view key;
    double Character::*field;
    Range limits;
    std::string_view help;
};

std::span<const Trait> character_traits() noexcept;

/// A way in which tunes move through a bar. Its lists have an entry for each step of its `PulseGrid`.
struct Gait {
    std::optional<Metre> metre;
    double weight = 1;
    double line = 4;    ///< The bars from one long note to the next, on average.
    double breath = 2;  ///< The pulses that such a note lasts at least.
    /// The chance of a note, if the last began one step ago, two, three, or more.
    std::array<std::vector<double>, 4> notes;
    std::vector<double> ends;     ///< The odds that a long note starts here.
    std::vector<double> entries;  ///< The odds that the note after it does.
};

struct MetreChoice {
    std::optional<Metre> metre;
    double weight = 1;
    std::array<double, 2> bpm_range{76, 116};
};

/// What sections of one name are like.
struct SectionKind {
    std::string name;
    std::vector<double> bars{8};  ///< A piece takes one of these lengths.
    int phrase = 4;
    double tension = 0.5;
    Cents lift{0};             ///< Of its tune.
    double starts_home = 0.7;  ///< The chance that it does.
    double ends_home = 0.5;
    std::vector<Role> rests;
    std::string like;  ///< The section whose chords it takes, if any.
};

/// An order of sections, by the names of `Style::sections`.
struct FormOrder {
    double weight = 1;
    std::vector<std::string> opening;
    std::vector<std::string> cycle;    ///< It goes round until the time is up.
    std::vector<std::string> closing;  ///< The first ends the piece; a second takes the bars that are over.
};

/// The preferences and rhythms of a kind of music. It holds no tune and no progression.
struct Style {
    std::string name;
    std::string description;
    Character least;
    Character most;
    std::array<double, kModeNames.size()> modes{};  ///< Odds, as are `endings`.
    std::array<double, 3> endings{};
    std::vector<double> intervals;    ///< Weights of the tune's moves, by 0 to 12 semitones.
    std::vector<double> root_motion;  ///< Weights, in the order of `RootMove`.
    std::vector<MetreChoice> metres;
    std::vector<Gait> gaits;  ///< From the calmest to the busiest.
    std::vector<SectionKind> sections;
    std::vector<FormOrder> forms;
    std::vector<Figure> bass;
    std::vector<Figure> chords;
    std::vector<Figure> arpeggios;
    std::vector<Figure> grooves;
    std::vector<Figure> fills;

    [[nodiscard]] Character character(std::uint64_t seed) const noexcept;
    [[nodiscard]] Ending ending(std::uint64_t seed) const noexcept;
    /// The seed's choice; or, for a `given` metre, the tempos that suit it.
    [[nodiscard]] MetreChoice metre(std::uint64_t seed, std::optional<Metre> given) const noexcept;
    /// Null if it has none of this name.
    [[nodiscard]] const SectionKind* section(std::string_view section_name) const noexcept;
};

}  // namespace conchordal
