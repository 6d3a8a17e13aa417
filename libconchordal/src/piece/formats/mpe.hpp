#pragma once

#include <array>
#include <string>
#include <vector>

#include "midi/midi_stream.hpp"
#include "piece/formats/export.hpp"
#include "piece/formats/scenario_file.hpp"

namespace conchordal {

/// `--midi`: the audible voices in the lower zone of MIDI Polyphonic Expression. Each note has a
/// channel to itself, whose bend follows its pitch and whose pressure follows its level.
class Mpe final : public Export {
public:
    Mpe(const std::string& path, const RenderSettings& settings);

    void on_event(const LifeEvent& event) noexcept override;
    void on_hop(const EcosystemState& snapshot) noexcept override;
    void flush() override;
    void finish(FrameCount length) override;

private:
    struct Expression {
        MidiTick tick = 0;
        double note = 0;  // fractional
        float level = 0;
    };

    struct Channel {
        int number = 0;
        std::uint32_t voice = 0;  // 0 while it is free
        bool pulses = false;
        MidiTick since = -1;  // when its note began or ended
        Expression latest;
        bool arrives = false;  // the voice is still gliding to the pitch of its onset
        double distance = 0;   // from there, in semitones
        float peak = 0;
        float promised = 0;  // the peak that its onset told of, which may fall between snapshots
        /// A note's key and velocity are known only once it has swelled. Until then it waits here.
        std::vector<Expression> attack;
        int key = 0;
        int bend = 0;
        int pressure = 0;
        int pan = -1;
    };

    [[nodiscard]] Channel* channel_of(std::uint32_t voice) noexcept;
    [[nodiscard]] Channel* free_channel(MidiTick now, bool may_take) noexcept;
    void begin(Channel& channel, const VoiceState& voice, MidiTick now);
    void follow(Channel& channel, const VoiceState& voice, MidiTick now);
    void strike(Channel& channel);
    void express(Channel& channel, const Expression& moment);
    void end(Channel& channel, MidiTick now);

    MidiStream stream_;
    Hz rate_;
    std::array<Channel, 15> channels_;
    std::vector<Scene> scenes_;  // the next one last
    MidiTick now_ = 0;
    MidiTick flushed_ = 0;
    MidiTick last_tempo_ = 0;
    std::size_t left_out_ = 0;
};

}  // namespace conchordal
