#pragma once

#include <array>

#include "compose/harmony/scale.hpp"
#include "compose/style.hpp"
#include "score/bar.hpp"

namespace conchordal {

/// Where the last bar of a passage arrives.
enum class Cadence {
    open,     ///< On the fifth of home, or elsewhere: a question.
    leading,  ///< On the fifth of home, because home must follow.
    closed,   ///< At home.
    final,    ///< At home on the downbeat, for good.
};

/// What a bar of the tune takes from an earlier one.
enum class Likeness { none, rhythm, shape, ornamented, same };

/// Where the lines of a tune end and begin within one bar.
struct Breaths {
    bool starts_silent = false;      ///< A long note or a rest reaches into it.
    std::optional<BeatTime> entry;   ///< A line begins here.
    std::optional<BeatTime> end;     ///< Its long note.
    std::optional<BeatTime> pickup;  ///< The line of the next bar begins here.

    [[nodiscard]] bool is_silent(BeatTime place) const noexcept {
        if (pickup && place >= *pickup) return false;
        if (end && place >= *end) return place > *end;
        return starts_silent && (!entry || place < *entry);
    }
    [[nodiscard]] bool is_marked(BeatTime place) const noexcept {
        return place == entry || place == end || place == pickup;
    }
};

using TuneNotes = FixedVector<Note, 64>;

struct PlannedBar {
    double tension = 0.5;
    BarChords chords;  ///< Empty until they are grown.
    bool has_written_chords = false;
    int chord_source = -1;  ///< An earlier bar whose chords it takes.
    TuneNotes held_notes;   ///< What grown chords must hold.

    TuneNotes tune;
    std::size_t given_notes = 0;  ///< So many at its start are written, or a motif's.
    bool has_written_tune = false;
    Breaths breaths;
    Likeness likeness = Likeness::none;
    const PlannedBar* source = nullptr;  ///< For `likeness`; good only while the passage is grown.
    bool keeps_breaths = false;          ///< Those of `source`, which is the same bar of an earlier passage.
};

/// The chords and the tune of a section, or of a stretch of a long one.
struct Passage {
    static constexpr int kMostBars = 20;

    Metre metre;
    Scale scale;
    int bars = 0;
    int phrase_bars = 4;
    Cadence cadence = Cadence::open;
    PlannedBar lead_in;  ///< The bar before it, with its pickup.
    std::array<PlannedBar, kMostBars> planned;

    /// From -1.
    [[nodiscard]] PlannedBar& operator[](int bar) noexcept {
        return bar < 0 ? lead_in : planned[static_cast<std::size_t>(bar)];
    }
    [[nodiscard]] const PlannedBar& operator[](int bar) const noexcept {
        return bar < 0 ? lead_in : planned[static_cast<std::size_t>(bar)];
    }
    /// Where a second chord of a bar starts.
    [[nodiscard]] BeatTime half_bar() const noexcept {
        return BeatTime::of(metre.middle() > 0 ? metre.middle() : metre.beats() - 1);
    }
    /// Empties it, for `bar_count` bars.
    void begin(Metre new_metre, const Scale& new_scale, int bar_count) noexcept {
        metre = new_metre;
        scale = new_scale;
        bars = bar_count;
        for (int bar = -1; bar < bars; ++bar) (*this)[bar] = {};
    }
};

}  // namespace conchordal
