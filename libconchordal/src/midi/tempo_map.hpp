#pragma once

#include <span>
#include <vector>

#include "midi/midi_file.hpp"
#include "music/beat.hpp"

namespace conchordal {

/// The tempos and time signatures under which a MIDI file has given beats in their own meter, and
/// their downbeats on its bar lines, while it keeps the clock of the audio.
class TempoMap {
public:
    static constexpr int kTicksPerQuarter = 960;

    /// `beats` are in order of time, and there is at least one. The pulse is carried on before the
    /// first, where a short bar may lead up to it, through gaps, and after the last.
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
        Metre metre;
        bool starts_bar = false;
    };

    /// Returns the time at which the first beat is put.
    Seconds lead_in(const Beat& first);
    void add(Seconds time, MidiTick ticks, const Beat& beat, bool starts_bar);
    void write_tempos(MidiTrack& track) const;
    void write_bars(MidiTrack& track) const;

    std::vector<Step> steps_;
    MidiTick end_ = 0;
};

}  // namespace conchordal
