#pragma once

#include "piece/formats/part_notes.hpp"

namespace conchordal {

/// `--midi-out`: the notes of `--parts`, each at the time at which it sounds.
class PartsPort final : public PartNotes, private PartSink {
public:
    /// `port` must outlive this.
    PartsPort(TimedMidiSink& port, const Scenario& scenario, bool bends)
        : PartNotes(scenario, bends), port_(port), channels_(parts(), *this) {}

    void finish(FrameCount /*length*/) override {
        channels_.warn_of_shortage("--midi-out");
        warn_of_pitches("--midi-out");
    }

private:
    void on_note(const PartEvent& event) noexcept override {
        channels_.play(event.kind, now_ = event.time, event.note);
    }
    void send(std::size_t /*part*/, MidiMessage message) override { port_.send_at(now_, message); }

    TimedMidiSink& port_;
    Seconds now_;
    PartChannels channels_;
};

}  // namespace conchordal
