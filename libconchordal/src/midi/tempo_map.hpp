#pragma once

#include <span>
#include <vector>

#include "midi/midi_file.hpp"
#include "music/beat.hpp"

namespace conchordal {

/// The tempos and time signatures under which a MIDI file has given beats on its quarter notes and
/// their downbeats on its bar lines, while it keeps the clock of the audio.
class TempoMap {
public:
    static constexpr int kTicksPerQuarter = 960;

    /// `beats` are in order of time, and there is at least one. The pulse is carried on before the
    /// first, through gaps, and after the last.
    explicit TempoMap(std::span<const Beat> beats);

    /// A time that is within 3 ms of a 32nd note or a triplet lands on it.
    [[nodiscard]] MidiTick tick_of(Seconds time) const noexcept;
    /// Adds the tempos and time signatures.
    void write(MidiTrack& track) const;

private:
    /// A beat, or the part of one with which the file starts.
    struct Step {
        Seconds time;
        MidiTick tick = 0;
        Seconds quarter;  // as the beat itself gave it
        bool starts_bar = false;
    };

    void lead_in(const Beat& first);
    void add(Seconds time, MidiTick ticks, Seconds quarter, bool starts_bar);
    void write_tempos(MidiTrack& track) const;
    void write_bars(MidiTrack& track) const;

    std::vector<Step> steps_;
    MidiTick end_ = 0;
    int last_meter_;
};

}  // namespace conchordal
