#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string_view>

#include "midi/midi_sink.hpp"

namespace conchordal {

/// What one MIDI port plays on: a synthesiser, and those parts of General MIDI 2, GS, XG and MPE that it
/// does not know itself. They choose which channels are drums, and how the others are tuned.
class SoundModule {
public:
    explicit SoundModule(std::unique_ptr<NoteSynth> synth);

    void receive(MidiMessage message);
    /// A system exclusive message, without the bytes that open and close it.
    void receive(std::string_view exclusive);
    void render(Tick& left, Tick& right) noexcept { synth_->render(left, right); }

private:
    struct Channel {
        bool is_drums = false;
        int bank = 0;
        int program = 0;
        std::array<int, 2> parameter{0x7F, 0x7F};  // the registered one that data entry sets
        double bend = 0;                           // from -1 to 1
        Cents bend_range{200};
        Cents shift;
    };

    void reset();
    void control(MidiMessage message);
    void set_parameter(MidiMessage data_entry);
    void change_program(int channel, int program);
    void set_drums(int channel, bool is_drums);
    void set_zone(int manager, int members);
    void receive_universal(std::string_view message);
    void receive_gs(std::string_view message);
    void receive_xg(std::string_view message);
    void retune(int channel);
    void retune_all();

    /// The manager channel of the MPE zone that this channel is a member of.
    [[nodiscard]] std::optional<int> manager_of(int channel) const noexcept;
    Channel& state(int channel) { return channels_[static_cast<std::size_t>(channel)]; }

    std::unique_ptr<NoteSynth> synth_;
    std::array<Channel, MidiMessage::kChannels> channels_;
    bool is_xg_ = false;
    Cents coarse_tuning_;
    Cents fine_tuning_;
    int lower_members_ = 0;
    int upper_members_ = 0;
};

}  // namespace conchordal
