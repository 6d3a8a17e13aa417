#include "midi/sound_module.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "system/byte_range.hpp"

namespace conchordal {
namespace {

enum ModuleControl {
    kBankSelect = 0,
    kDataEntry = 6,
    kDataEntryFine = 38,
    kOtherParameterFine = 98,
    kOtherParameter = 99,
    kParameterFine = 100,
    kParameter = 101,
    kResetControllers = 121,
    kFirstModeMessage = 124
};
enum ModuleBank { kRhythmBank = 120, kMelodyBank = 121 };

constexpr std::array kBendRangeParameter{0, 0};
constexpr std::array kZoneParameter{0, 6};
constexpr int kUpperManager = MidiMessage::kChannels - 1;
constexpr Cents kMemberBendRange{4800};
constexpr Cents kManagerBendRange{200};

// As the synthesiser expects them, whichever device the file addresses.
constexpr std::string_view kGmReset = "\x7E\x7F\x09\x01";
constexpr std::string_view kGsReset{"\x41\x10\x42\x12\x40\x00\x7F\x00\x41", 9};
constexpr std::string_view kXgReset{"\x43\x10\x4C\x00\x00\x7E\x00", 7};

int data_at(std::string_view message, std::size_t at) noexcept {
    return static_cast<int>(big_endian_at(message, at, 1) & 0x7F);
}

/// A value that counts semitones from 64.
Cents key_shift(int value) noexcept {
    return Cents{100.0 * (value - 0x40)};
}

/// Four nibbles that count tenths of a cent from 0x400, in GS and XG alike.
Cents master_tune(std::string_view nibbles) noexcept {
    int value = 0;
    for (std::size_t i = 0; i < 4; ++i) value = value << 4 | (data_at(nibbles, i) & 0x0F);
    return Cents{(value - 0x400) / 10.0};
}

}  // namespace

SoundModule::SoundModule(std::unique_ptr<NoteSynth> synth) : synth_(std::move(synth)) {
    reset();
}

void SoundModule::reset() {
    channels_ = {};
    state(MidiMessage::kDrumChannel).is_drums = true;
    is_xg_ = false;
    coarse_tuning_ = fine_tuning_ = Cents{0};
    lower_members_ = upper_members_ = 0;
}

std::optional<int> SoundModule::manager_of(int channel) const noexcept {
    if (channel > 0 && channel <= lower_members_) return 0;
    if (channel < kUpperManager && channel >= kUpperManager - upper_members_) return kUpperManager;
    return std::nullopt;
}

void SoundModule::receive(MidiMessage message) {
    const int channel = message.channel;
    if (message.status == MidiMessage::controller) {
        control(message);
    } else if (message.status == MidiMessage::program) {
        change_program(channel, message.data1);
    } else if (message.status == MidiMessage::pitch_bend) {
        state(channel).bend =
            ((message.data2 << 7 | message.data1) - MidiMessage::kNoBend) / double{MidiMessage::kNoBend};
        manager_of(channel) ? retune(channel) : synth_->send(0, message);
    } else {
        return synth_->send(0, message);
    }
    // What the manager channel of a zone gets is for all its members, but for the setting of parameters.
    const bool sets_parameter = message.data1 == kDataEntry || message.data1 == kDataEntryFine ||
                                (message.data1 >= kOtherParameterFine && message.data1 <= kParameter);
    for (message.channel = 0; message.channel < MidiMessage::kChannels; ++message.channel) {
        if (manager_of(message.channel) != channel) continue;
        if (message.status == MidiMessage::program) change_program(message.channel, message.data1);
        if (message.status == MidiMessage::pitch_bend) retune(message.channel);
        if (message.status == MidiMessage::controller && !sets_parameter) control(message);
    }
}

void SoundModule::control(MidiMessage message) {
    Channel& channel = state(message.channel);
    // FluidSynth would take omni off, or mono, on the first channel for all sixteen. Each ends the notes.
    if (message.data1 >= kFirstModeMessage) message.data1 = MidiMessage::all_notes_off;
    synth_->send(0, message);
    switch (message.data1) {
        case kBankSelect:
            channel.bank = message.data2;
            if (!is_xg_) break;
            channel.is_drums = channel.bank >= kRhythmBank;  // as the synthesiser has just decided
            retune(message.channel);
            break;
        case kParameter: channel.parameter[0] = message.data2; break;
        case kParameterFine: channel.parameter[1] = message.data2; break;
        case kOtherParameter:
        case kOtherParameterFine: channel.parameter = Channel{}.parameter; break;
        case kDataEntry:
        case kDataEntryFine: set_parameter(message); break;
        case kResetControllers:
            channel.parameter = Channel{}.parameter;
            channel.bend = 0;
            retune(message.channel);
            break;
        default: break;
    }
}

void SoundModule::set_parameter(MidiMessage data_entry) {
    const auto [status, channel, control, value] = data_entry;
    const std::array<int, 2> parameter = state(channel).parameter;
    if (parameter == kZoneParameter && control == kDataEntry && (channel == 0 || channel == kUpperManager))
        set_zone(channel, std::min(value, kUpperManager));
    if (parameter != kBendRangeParameter) return;
    const Cents semitones{100 * std::floor(state(channel).bend_range.value / 100)};
    const Cents range =
        control == kDataEntry ? Cents{100.0 * value} : semitones + Cents{1.0 * std::min(value, 99)};
    // The members of a zone share one range.
    for (int other = 0; other < MidiMessage::kChannels; ++other) {
        if (other == channel || (manager_of(channel) && manager_of(other) == manager_of(channel)))
            state(other).bend_range = range;
    }
    retune_all();
}

void SoundModule::set_zone(int manager, int members) {
    int& own = manager == 0 ? lower_members_ : upper_members_;
    int& other = manager == 0 ? upper_members_ : lower_members_;
    own = members;
    if (members > 0) other = std::clamp(kUpperManager - 1 - members, 0, other);
    state(manager).bend_range = kManagerBendRange;
    for (int channel = 0; channel < MidiMessage::kChannels; ++channel) {
        if (manager_of(channel) != manager) continue;
        state(channel).bend_range = kMemberBendRange;
        synth_->send(0, {MidiMessage::pitch_bend, channel, 0, MidiMessage::kNoBend >> 7});
        set_drums(channel, false);
    }
    retune_all();
}

void SoundModule::change_program(int channel, int program) {
    const int bank = state(channel).bank;
    state(channel).program = program;
    if (!is_xg_ && (bank == kRhythmBank || bank == kMelodyBank)) set_drums(channel, bank == kRhythmBank);
    synth_->send(0, {MidiMessage::program, channel, program});
}

void SoundModule::set_drums(int channel, bool is_drums) {
    if (std::exchange(state(channel).is_drums, is_drums) == is_drums) return;
    synth_->set_drums(channel, is_drums);
    synth_->send(0, {MidiMessage::program, channel, state(channel).program});
    retune(channel);
}

void SoundModule::retune(int channel) {
    const Channel& own = state(channel);
    Cents offset = own.is_drums ? Cents{0} : coarse_tuning_ + fine_tuning_ + own.shift;
    if (const std::optional<int> manager = manager_of(channel))
        offset += own.bend * own.bend_range + state(*manager).bend * state(*manager).bend_range;
    synth_->detune(channel, offset);
}

void SoundModule::retune_all() {
    for (int channel = 0; channel < MidiMessage::kChannels; ++channel) retune(channel);
}

void SoundModule::receive(std::string_view exclusive) {
    const int maker = data_at(exclusive, 0);
    if (maker == 0x41 && has_at(exclusive, 2, "\x42\x12") && exclusive.size() >= 9) {
        receive_gs(exclusive);
    } else if (maker == 0x43 && data_at(exclusive, 1) >> 4 == 1 && data_at(exclusive, 2) == 0x4C &&
               exclusive.size() >= 7) {
        receive_xg(exclusive);
    } else if (maker == 0x7E || maker == 0x7F) {
        receive_universal(exclusive);
    }
    retune_all();
}

void SoundModule::receive_universal(std::string_view message) {
    const bool is_real_time = data_at(message, 0) == 0x7F;
    const std::uint64_t kind = big_endian_at(message, 2, 2);
    if (!is_real_time && (kind == 0x0901 || kind == 0x0903)) {
        synth_->configure(kGmReset);
        reset();
    } else if (is_real_time && kind == 0x0403 && message.size() >= 6) {
        fine_tuning_ = Cents{100.0 * ((data_at(message, 5) << 7 | data_at(message, 4)) - 0x2000) / 0x2000};
    } else if (is_real_time && kind == 0x0404 && message.size() >= 6) {
        coarse_tuning_ = key_shift(data_at(message, 5));
    } else {
        synth_->configure(message);  // It knows the MIDI Tuning Standard.
    }
}

// Three bytes of address, the data for it and those after it, and a checksum.
void SoundModule::receive_gs(std::string_view message) {
    const std::uint64_t first = big_endian_at(message, 4, 3);
    const std::string_view data = message.substr(7, message.size() - 8);
    if (first == 0x400000 && data.size() >= 4) fine_tuning_ = master_tune(data);
    for (std::size_t i = 0; i < std::min<std::size_t>(data.size(), 0x80); ++i) {
        const std::uint64_t address = first + i;
        const int value = data_at(data, i);
        // The parts are numbered with channel 10 first.
        const auto part = static_cast<int>(address >> 8 & 0x0F);
        const int channel = part == 0                           ? MidiMessage::kDrumChannel
                            : part <= MidiMessage::kDrumChannel ? part - 1
                                                                : part;
        if (address == 0x40007F || address == 0x00007F) {
            synth_->configure(value == 0x7F ? kGmReset : kGsReset);
            reset();
        }
        if (address == 0x400005) coarse_tuning_ = key_shift(value);
        if ((address & 0xFFF0FF) == 0x401015) set_drums(channel, value != 0);
        if ((address & 0xFFF0FF) == 0x401016) state(channel).shift = key_shift(value);
    }
}

void SoundModule::receive_xg(std::string_view message) {
    const std::uint64_t address = big_endian_at(message, 3, 3);
    const int value = data_at(message, 6);
    if (address == 0x00007E || address == 0x00007F) {
        synth_->configure(kXgReset);
        reset();
        is_xg_ = true;
    }
    if (address == 0x000000 && message.size() >= 10) fine_tuning_ = master_tune(message.substr(6));
    if (address == 0x000006) coarse_tuning_ = key_shift(value);
    const int channel = data_at(message, 4) % MidiMessage::kChannels;
    if ((address & 0xFFF0FF) == 0x080007) set_drums(channel, value != 0);
    if ((address & 0xFFF0FF) == 0x080008) state(channel).shift = key_shift(value);
}

}  // namespace conchordal
