#pragma once

#include <array>
#include <span>
#include <string_view>
#include <vector>

#include "graphics/plot/axes.hpp"
#include "hearing/pitch/frame.hpp"
#include "hearing/pitch/lead/lead_frame.hpp"
#include "hearing/pitch/tonality.hpp"
#include "hearing/pitch/views/roll_guides.hpp"

namespace conchordal {

/// Notes over the spectrogram, with bars, chords, the bass line, the lead line if it is given, and the
/// calmness. Its memory does not grow: what the picture could not tell apart is merged.
class PianoRoll {
public:
    PianoRoll(const Log2Space& space, Seconds hop);

    void add(const PitchFrame& frame);
    /// In the order of their onsets.
    void add(const NoteEvent& note);
    void add(const ChordSpan& step) {
        guides_.add(ChordSpan{step.start - origin_, step.end - origin_, step.chord});
    }
    void add(Beat beat) {
        beat.time = beat.time - origin_;
        guides_.add(beat);
    }

    void add(const LeadFrame& frame) {
        lead_.add(static_cast<float>(frame.pitch.value_or(Pitch{}) / kSemitone));
    }

    /// From the first frame to `end`.
    void draw(Canvas& canvas, std::string_view title, Seconds end, const Tonality& tonality) const;

private:
    void merge_close_notes();
    [[nodiscard]] Axis pitch_axis() const;
    void draw_notes(Canvas& canvas, const Panel& panel, double tuning, std::span<const KeySpan> keys) const;
    void draw_lead(Canvas& canvas, const Panel& panel) const;
    void draw_bass(Canvas& canvas, const Panel& panel, double tuning) const;
    void draw_calmness(Canvas& canvas, const Panel& panel) const;

    Log2Space space_;
    Seconds hop_;
    Seconds origin_;  // the time of the first frame, from which all that is kept here counts
    TimeImage spectrum_;
    TimeImage bass_;  // a key, or 0
    TimeImage lead_;  // a MIDI number, or 0
    TimeImage calmness_;
    RollGuides guides_;
    std::array<std::vector<NoteEvent>, kMidiKeys> keys_;
    std::size_t held_ = 0;
    std::size_t note_count_ = 0;
    Seconds merged_gap_{0.01};
};

}  // namespace conchordal
