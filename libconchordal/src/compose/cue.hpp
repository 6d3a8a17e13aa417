#pragma once

#include "compose/key.hpp"
#include "compose/phrase.hpp"

namespace conchordal::growth {

/// All that the parts need to know in one slot. The pointers hold until the next cue.
struct Cue {
    Metre metre;
    Slot slot = 0;      ///< Within the bar.
    Seconds slot_time;  ///< The length of a slot.

    const Key* key = nullptr;
    const Chord* chord = nullptr;  ///< Null while all rest.
    const Chord* next = nullptr;   ///< Null if it is not known.
    bool changes = false;          ///< The chord starts here.
    Slot to_change = 0;            ///< How much longer it lasts.
    bool in_song = false;          ///< The harmony is a song's, and no part may leave it.

    const TuneNote* note = nullptr;  ///< The note of the tune that starts here.
    double swell = 0;                ///< Of the phrase: 0 at its ends, and 1 in its middle.

    double tension = 0;
    double phrase_tension = 0;
    int theme = 0;
    int section = 0;
    bool opens_phrase = false;    ///< In its first bar.
    bool opens_section = false;   ///< In its first bar.
    bool ends_phrase = false;     ///< In its last bar.
    bool ends_section = false;    ///< In its last bar.
    bool drives_home = false;     ///< See `Phrase`.
    std::optional<Seconds> ring;  ///< The last chord starts here, and has this long.
};

}  // namespace conchordal::growth
