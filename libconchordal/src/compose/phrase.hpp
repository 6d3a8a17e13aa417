#pragma once

#include "compose/chord.hpp"
#include "compose/metre.hpp"

namespace conchordal::growth {

inline constexpr int kLongestPhrase = 8;  ///< In bars.
inline constexpr std::size_t kMostChords = 2 * std::size_t{kLongestPhrase};
inline constexpr std::size_t kMostTuneNotes = 100;

/// Where the bass arrives in the last bar of a phrase.
enum class Cadence {
    open,   ///< On the fifth of home: a question.
    away,   ///< Anywhere but at home.
    home,   ///< At home: an answer.
    final,  ///< At home from its fifth, for good.
};

struct ChordChange {
    Slot slot = 0;  ///< From the start of the phrase.
    Chord chord;
};

struct TuneNote {
    Slot slot = 0;  ///< From the start of the phrase; under 0 for an upbeat.
    Slot length = 0;
    Pitch pitch;
};

using Tune = FixedVector<TuneNote, kMostTuneNotes>;

/// What the voices have announced for the next few bars.
struct Phrase {
    Metre metre;
    int bars = 0;
    Cadence cadence = Cadence::home;
    double tension = 0;       ///< In its middle.
    double tension_rise = 0;  ///< From its start to its end.
    Pitch home;
    int theme = 0;  ///< Counts the piece's themes from 0.
    int section = 0;
    bool opens_section = false;
    bool closes_section = false;
    bool drives_home = false;  ///< It ends the piece at its height: with full parts, and a brief cadence.
    FixedVector<ChordChange, kMostChords> changes;
    Tune tune;  ///< Empty in an introduction.

    [[nodiscard]] Slot slots() const noexcept { return bars * metre.slots(); }
    [[nodiscard]] Slot last_bar() const noexcept { return slots() - metre.slots(); }
    /// The index of the change that holds in this slot.
    [[nodiscard]] std::size_t change_at(Slot slot) const noexcept {
        std::size_t index = 0;
        while (index + 1 < changes.size() && changes[index + 1].slot <= slot) ++index;
        return index;
    }
    [[nodiscard]] const Chord& chord_at(Slot slot) const noexcept { return changes[change_at(slot)].chord; }
    /// Null if there is none.
    [[nodiscard]] const TuneNote* note_starting_at(Slot slot) const noexcept {
        const TuneNote* found = std::ranges::find(tune, slot, &TuneNote::slot);
        return found == tune.end() ? nullptr : found;
    }
};

/// An earlier phrase that a new one takes after.
struct Model {
    const Phrase* phrase = nullptr;
    int first_bar = 0;  ///< The bar of the model with which the new phrase begins.
    int bars = 0;       ///< How many of the new phrase's bars follow it.
    bool keeps_chords = true;

    /// Whether it has a say in this slot of the new phrase.
    [[nodiscard]] bool covers(Slot slot) const noexcept {
        return phrase != nullptr && slot < bars * phrase->metre.slots();
    }
    [[nodiscard]] Slot shift() const noexcept { return first_bar * phrase->metre.slots(); }
};

}  // namespace conchordal::growth
