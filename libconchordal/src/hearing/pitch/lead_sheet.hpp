#pragma once

#include <vector>

#include "hearing/harmony/key_estimator.hpp"
#include "hearing/pitch/frame.hpp"
#include "music/beat.hpp"
#include "music/chord.hpp"
#include "score/section.hpp"

namespace conchordal {

/// What was heard of a song, in seconds.
struct HeardSong {
    KeyFindings keys;
    std::vector<Beat> beats;        ///< At least one.
    std::vector<ChordSpan> chords;  ///< In order. Those with no chord are left out.
    std::vector<NoteEvent> tune;
};

/// The same in bars and beats, at concert pitch. A section sets only what differs from the whole.
struct LeadSheet {
    Key key;
    Metre metre;
    double bpm = 0;
    std::vector<Section> sections;
};

/// The part that has the tune.
inline constexpr const char* kTunePart = "melody";

/// The song has a chord or a note. A section has about eight bars, and ends early where the key or the metre
/// changes. Chords change on beats, and the tune's notes on quarters of a beat, or sixths in compound time.
/// Where no chord was heard, as under a tune that is hummed alone, the bars are left to grow.
LeadSheet make_lead_sheet(const HeardSong& song);

}  // namespace conchordal
