#include "compose/style.hpp"

#include <algorithm>
#include <cmath>

#include "compose/chance.hpp"

namespace conchordal {
namespace {

constexpr Range kChance{0, 1};
constexpr Range kWeight{-12, 12};

constexpr Trait kTraits[] = {
    {"density", &Character::density, kChance, "the density of a melody that states none"},
    {"syncopation", &Character::syncopation, kChance, "the syncopation of a melody that states none"},
    {"pace", &Character::pace, {0.25, 2}, "harmony.pace, unless it is stated"},
    {"richness", &Character::richness, kChance, "harmony.richness, unless it is stated"},
    {"swing", &Character::swing, {0, 0.6}, "rhythm.swing, unless it is stated"},
    {"rubato", &Character::rubato, kChance, "rhythm.rubato, unless it is stated"},
    {"repetition", &Character::repetition, kChance, "the chance that a phrase begins as an earlier one did"},
    {"sequence", &Character::sequence, kChance, "the chance that other bars take the shape of earlier ones"},
    {"echo", &Character::echo, kChance, "the chance that the remaining bars take an earlier rhythm"},
    {"variation", &Character::variation, kChance, "the chance that a bar which comes back is ornamented"},
    {"looping", &Character::looping, kChance, "the chance that a phrase has the chords of the one before"},
    {"answering", &Character::answering, kChance,
     "the chance that a section which is played twice ends open the first time"},
    {"excitement",
     &Character::excitement,
     {0, 4},
     "what the tension of a section, over or under 0.5, adds to the density of its tune"},
    {"span", &Character::span, {3, 30}, "the semitones over which the tune of a section ranges"},
    {"repeated_notes", &Character::repeated_notes, kWeight, "the weight of a note that repeats the last"},
    {"leaps", &Character::leaps, kWeight, "the weight of a move of over a tone"},
    {"turns", &Character::turns, kWeight, "the weight of a change of direction"},
    {"chord_tones", &Character::chord_tones, kWeight, "the weight of a tone of the chord on a plain beat"},
    {"pentatonic", &Character::pentatonic, kWeight, "the weight of the five tones that have no semitone"},
    {"chromatic_notes", &Character::chromatic_notes, kWeight, "the weight of a passing tone outside the key"},
    {"parallels", &Character::parallels, kWeight,
     "the weight of parallel fifths and octaves between tune and bass; under -3 the bass avoids them too"},
    {"home", &Character::home, kWeight, "the weight of the chord of home"},
    {"primary", &Character::primary, kWeight, "the weight of the chords a fifth to either side of home"},
    {"minor_chords", &Character::minor_chords, kWeight, "the weight of a minor chord"},
    {"chromatic_chords", &Character::chromatic_chords, kWeight,
     "the weight of a chord's tone outside the key"},
    {"borrowed_chords", &Character::borrowed_chords, kWeight,
     "added for a chord that a major key takes from minor, or a minor key from major"},
    {"diminished", &Character::diminished, kWeight, "the weight of a diminished chord"},
    {"falling_fifths", &Character::falling_fifths, kWeight,
     "added to the weight of a root that falls a fifth"},
    {"root_steps", &Character::root_steps, kWeight, "added to the weight of a root that moves by step"},
    {"restlessness", &Character::restlessness, kWeight, "the weight of a chord that the section has not had"},
    {"dominant_sevenths", &Character::dominant_sevenths, kChance,
     "the chance that a dominant has its seventh"},
    {"suspensions", &Character::suspensions, kChance,
     "the chance that a chord has a fourth or second for its third"},
    {"sixths", &Character::sixths, kChance, "the chance that a fourth tone is the sixth, where it may be"},
    {"inversions", &Character::inversions, kChance, "the chance that the bass takes a third to move by step"},
    {"plagal", &Character::plagal, kChance,
     "the chance that a cadence comes home from elsewhere than the fifth"},
    {"fills", &Character::fills, kChance,
     "the chance of a drum fill after a phrase; a section's end doubles it"}};

}  // namespace

std::span<const Trait> character_traits() noexcept {
    return kTraits;
}

Character Style::character(std::uint64_t seed) const noexcept {
    Character drawn;
    for (const Trait& trait : kTraits) {
        const double value = stream_for(seed, name, trait.key).uniform(least.*trait.field, most.*trait.field);
        drawn.*trait.field = std::round(100 * value) / 100;
    }
    return drawn;
}

Ending Style::ending(std::uint64_t seed) const noexcept {
    Random random = stream_for(seed, name, "ending");
    return static_cast<Ending>(draw_index(endings, random));
}

MetreChoice Style::metre(std::uint64_t seed, std::optional<Metre> given) const noexcept {
    Random random = stream_for(seed, name, "meter");
    MetreChoice choice = draw_item<MetreChoice>(metres, random);
    if (!given || given == choice.metre) return choice;
    const auto own = std::ranges::find(metres, given, &MetreChoice::metre);
    if (own != metres.end()) return *own;
    // Quarter notes keep their speed.
    choice = metres.front();
    const double ratio = choice.metre.value_or(Metre{}).quarters_per_beat() / given->quarters_per_beat();
    for (double& bpm : choice.bpm_range) bpm = std::clamp(std::round(bpm * ratio), kTempos.min, kTempos.max);
    choice.metre = given;
    return choice;
}

const SectionKind* Style::section(std::string_view section_name) const noexcept {
    const auto found = std::ranges::find(sections, section_name, &SectionKind::name);
    return found == sections.end() ? nullptr : &*found;
}

}  // namespace conchordal
