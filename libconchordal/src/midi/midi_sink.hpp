#pragma once

#include <string_view>

#include "core/units.hpp"
#include "dsp/oscillator_bank.hpp"

namespace conchordal {

/// A channel message. Channels count from 0.
struct MidiMessage {
    enum Status {
        note_off = 0x80,
        note_on = 0x90,
        key_pressure = 0xA0,
        controller = 0xB0,
        program = 0xC0,
        channel_pressure = 0xD0,
        pitch_bend = 0xE0,
        system_exclusive = 0xF0  ///< Its data travel beside it.
    };
    /// Numbers of controllers.
    enum Control { pan = 10, sustain = 64, reverb = 91, chorus = 93, all_notes_off = 123 };

    static constexpr int kChannels = 16;
    static constexpr int kKeys = 128;
    /// General MIDI's.
    static constexpr int kDrumChannel = 9;
    static constexpr int kCentrePan = 64;
    static constexpr int kNoBend = 0x2000;
    static constexpr double kBendPerSemitone = 0x1000;

    [[nodiscard]] static constexpr bool has_second_byte(int kind) noexcept {
        return kind != program && kind != channel_pressure;
    }

    Status status = note_off;
    int channel = 0;
    int data1 = 0;
    int data2 = 0;
};

/// A synthesiser or a file. Messages arrive in the order of time.
class MidiSink {
public:
    virtual ~MidiSink() = default;
    virtual void send(double beat, MidiMessage message) = 0;
};

/// A port, which passes each message on when the sound has reached its time. For the audio path.
class TimedMidiSink {
public:
    virtual ~TimedMidiSink() = default;
    virtual void send_at(Seconds time, MidiMessage message) noexcept = 0;
};

/// Turns messages into sound, a tick at a time. `send` and `render` may not allocate or throw.
class NoteSynth : public MidiSink {
public:
    /// A system exclusive message, without the bytes that open and close it.
    virtual void configure(std::string_view /*message*/) {}
    /// Takes effect with the channel's next program change.
    virtual void set_drums(int /*channel*/, bool /*is_drums*/) {}
    /// Moves all of a channel's notes, on top of its own bend and tuning, until its controllers are reset.
    virtual void detune(int /*channel*/, Cents /*offset*/) {}
    virtual void render(Tick& left, Tick& right) noexcept = 0;
};

}  // namespace conchordal
