#pragma once

#include <set>
#include <span>
#include <tuple>
#include <vector>

#include "hearing/beats/beat_finder.hpp"
#include "hearing/pitch/analyser.hpp"
#include "hearing/pitch/formats/output.hpp"
#include "hearing/pitch/lead/lead_tracker.hpp"
#include "hearing/pitch/note_joiner.hpp"
#include "hearing/pitch/overtone_filter.hpp"

namespace conchordal {

/// Hands frames, notes, chords, beats and the lead line to the outputs, and keeps what the summary needs. The
/// analysis counts time from 0, and the outputs get it with `origin` added: where the excerpt starts in its
/// file.
class Distributor final : public PitchObserver {
public:
    Distributor(const PitchSettings& settings, const PitchAnalyser& analyser,
                std::vector<PitchOutput*> outputs, Seconds origin = {});

    [[nodiscard]] const Tonality& tonality() const noexcept { return tonality_; }
    [[nodiscard]] std::int64_t note_count() const noexcept { return note_count_; }

    void hear(const PitchFrame& frame) override;
    void hear_harmony(const HarmonyStep& step) override;
    /// Finds the beats and the lead line in the samples that the analyser is given.
    void push(std::span<const float> samples);
    /// Between blocks of live audio.
    void keep_up();
    /// Ends the notes that still sound, and finishes the outputs.
    void finish(Seconds duration);

private:
    struct ByOnset {
        bool operator()(const NoteEvent& a, const NoteEvent& b) const noexcept {
            return std::tie(a.onset, a.midi) < std::tie(b.onset, b.midi);
        }
    };

    void pass_on(std::span<const NoteEvent> ended, Seconds settled);
    void release_notes(Seconds settled);
    const PitchFrame& in_file_time(const PitchFrame& frame);

    const PitchAnalyser& analyser_;
    std::vector<PitchOutput*> outputs_;
    Seconds origin_;
    PitchFrame moved_;
    NoteJoiner joiner_;
    OvertoneFilter overtones_;
    std::optional<BeatFinder> beats_;
    std::optional<LeadTracker> lead_;
    Tonality tonality_;
    std::multiset<NoteEvent, ByOnset> waiting_;  // for a longer note that began before them
    std::int64_t note_count_ = 0;
};

}  // namespace conchordal
