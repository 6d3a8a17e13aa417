#include "midi/part_channels.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "midi/general_midi.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

constexpr Cents kOutOfTune{10};
/// By then a bend no longer moves the release of the note before.
constexpr Seconds kReleaseTime{1};
/// Tracks have no order within a tick, so a channel never passes between them in an instant.
constexpr Seconds kHandoverTime{0.03};

/// Registered parameter 0, the bend range, as two semitones; then no parameter.
constexpr std::array<std::array<int, 2>, 6> kBendRangeControls{
    {{101, 0}, {100, 0}, {6, 2}, {38, 0}, {101, 127}, {100, 127}}};

Cents bend_distance(Cents a, Cents b) {
    return Cents{std::abs((a - b).value)};
}

}  // namespace

PartChannels::PartChannels(const std::vector<MidiPart>& parts, PartSink& sink)
    : parts_(parts), sink_(sink), spare_(parts.size()) {
    int number = 0;
    for (Channel& channel : channels_) channel.number = number++;
    Channel& drums = channels_[MidiMessage::kDrumChannel];
    std::size_t next = 0;
    for (std::size_t part = 0; part < parts.size(); ++part) {
        if (next == MidiMessage::kDrumChannel) ++next;
        if (parts[part].drums) {
            if (!drums.part) kit_ = parts[part].program;
            drums.part = part;
            sink_.send(part, {MidiMessage::program, drums.number, kit_});
        } else if (next < channels_.size()) {
            assign(channels_[next++], part);
        } else {
            has_channel_each_ = false;
        }
    }
    share_out();
}

/// Each unused channel goes to the part that has the most voices to a channel.
void PartChannels::share_out() {
    const auto need = [this](std::size_t part) {
        return parts_[part].drums ? 0.0 : parts_[part].voices / (1.0 + spare_[part]);
    };
    for (const Channel& channel : channels_) {
        if (channel.part || channel.number == MidiMessage::kDrumChannel || parts_.empty()) continue;
        std::size_t neediest = 0;
        for (std::size_t part = 1; part < parts_.size(); ++part) {
            if (need(part) > need(neediest)) neediest = part;
        }
        ++spare_[neediest];
    }
}

void PartChannels::play(NoteAction action, Seconds now, const PartNote& note) {
    if (action == NoteAction::start)
        return parts_[note.part].drums ? strike_drum(now, note) : start(now, note);
    const auto [channel, key] = holder_of(note);
    if (channel == nullptr) return;
    if (action == NoteAction::end) return release(*channel, now, key);
    const Cents wanted = note.bend + Cents{100.0 * (note.key - key)};
    if (bend_distance(channel->bend, wanted) < kSameBend) return;
    if (channel->sounding == 1 && key == note.key) return bend(*channel, note.part, wanted);
    release(*channel, now, key);
    start(now, note);
}

void PartChannels::start(Seconds now, const PartNote& note) {
    Channel* channel = choose(now, note);
    if (channel == nullptr) {
        ++left_out_;
        return;
    }
    if (const int key = key_on(*channel, note); channel->keys[static_cast<std::size_t>(key)].id != 0)
        release(*channel, now, key);
    if (channel->sounding == 0) {
        // A DAW plays each track on an instrument of its own, which has not heard the other tracks' bends.
        const bool is_unsure = channel->part != note.part && channel->was_bent;
        if (!channel->part) --spare_[note.part];
        if (channel->part != note.part) assign(*channel, note.part);
        if (is_unsure || bend_distance(channel->bend, note.bend) >= kSameBend)
            bend(*channel, note.part, note.bend);
        channel->may_move = note.may_move;
    } else if (error_on(*channel, note) > kOutOfTune) {
        ++mistuned_;
    }
    press(*channel, note, key_on(*channel, note));
}

void PartChannels::strike_drum(Seconds now, const PartNote& note) {
    Channel& channel = channels_[MidiMessage::kDrumChannel];
    const bool is_brush = parts_[note.part].has_brush && note.key == kBrushKey;
    const int key = is_brush ? kSnareKey : note.key;
    if (channel.keys[static_cast<std::size_t>(key)].id != 0) release(channel, now, key);
    if (key >= kSnareKey && key <= kBrushKey && kit_ != kBrushKit && is_brush != is_brush_kit_on_) {
        is_brush_kit_on_ = is_brush;
        sink_.send(note.part, {MidiMessage::program, channel.number, is_brush ? kBrushKit : kit_});
    }
    press(channel, note, key);
}

void PartChannels::press(Channel& channel, const PartNote& note, int key) {
    channel.keys[static_cast<std::size_t>(key)] = {note.id, note.part};
    ++channel.sounding;
    sink_.send(note.part, {MidiMessage::note_on, channel.number, key, note.velocity});
}

/// Under the bend of other notes, a neighbouring key may be nearer than its own.
int PartChannels::key_on(const Channel& channel, const PartNote& note) noexcept {
    if (channel.sounding == 0) return note.key;
    const auto steps = static_cast<int>(std::lround((note.bend - channel.bend).value / 100));
    return std::clamp(note.key + steps, 0, MidiMessage::kKeys - 1);
}

Cents PartChannels::error_on(const Channel& channel, const PartNote& note) noexcept {
    return bend_distance(channel.bend + Cents{100.0 * (key_on(channel, note) - note.key)}, note.bend);
}

PartChannels::Fit PartChannels::fit_of(const Channel& channel, Seconds now,
                                       const PartNote& note) const noexcept {
    if (channel.number == MidiMessage::kDrumChannel) return Fit::none;
    if (!channel.part) return spare_[note.part] > 0 ? Fit::unused : Fit::none;
    const Seconds rest = now - channel.rests_since;
    if (channel.part != note.part)
        return !has_channel_each_ && channel.sounding == 0 && rest >= kHandoverTime ? Fit::idle : Fit::none;
    const bool in_tune = error_on(channel, note) < kSameBend;
    if (channel.sounding == 0) return in_tune ? Fit::in_tune : rest >= kReleaseTime ? Fit::rested : Fit::idle;
    if (channel.keys[static_cast<std::size_t>(key_on(channel, note))].id != 0) return Fit::restruck;
    if (!in_tune) return Fit::mistuned;
    return note.may_move || channel.may_move ? Fit::shared : Fit::in_tune;
}

PartChannels::Channel* PartChannels::choose(Seconds now, const PartNote& note) noexcept {
    const auto rank = [&](const Channel& channel) {
        const Fit fit = fit_of(channel, now, note);
        // Of equals, the first keeps a part's notes together.
        const double order = fit >= Fit::mistuned ? error_on(channel, note).value
                             : fit == Fit::idle   ? channel.rests_since.value
                                                  : 0;
        return std::pair(fit, order);
    };
    Channel& best = *std::min_element(channels_.begin(), channels_.end(),
                                      [&](const Channel& a, const Channel& b) { return rank(a) < rank(b); });
    return fit_of(best, now, note) == Fit::none ? nullptr : &best;
}

/// With its key, which is at most four from its own, since a bend is within two semitones.
std::pair<PartChannels::Channel*, int> PartChannels::holder_of(const PartNote& note) noexcept {
    for (Channel& channel : channels_) {
        for (int key = std::max(0, note.key - 4); key <= std::min(note.key + 4, MidiMessage::kKeys - 1);
             ++key) {
            if (channel.keys[static_cast<std::size_t>(key)].id == note.id) return {&channel, key};
        }
    }
    return {nullptr, 0};
}

void PartChannels::assign(Channel& channel, std::size_t part) {
    sink_.send(part, {MidiMessage::program, channel.number, parts_[part].program});
    sink_.send(part, {MidiMessage::controller, channel.number, MidiMessage::pan, parts_[part].pan});
    if (!channel.part) {
        for (const auto& [control, value] : kBendRangeControls)
            sink_.send(part, {MidiMessage::controller, channel.number, control, value});
    }
    channel.part = part;
}

void PartChannels::bend(Channel& channel, std::size_t part, Cents amount) {
    channel.bend = amount;
    channel.was_bent = true;
    const int wheel = MidiMessage::kNoBend +
                      static_cast<int>(std::lround(amount.value / 100 * MidiMessage::kBendPerSemitone));
    sink_.send(part, {MidiMessage::pitch_bend, channel.number, wheel & 0x7F, wheel >> 7});
}

void PartChannels::release(Channel& channel, Seconds now, int key) {
    const Held held = std::exchange(channel.keys[static_cast<std::size_t>(key)], {});
    sink_.send(held.part, {MidiMessage::note_off, channel.number, key, 0});
    --channel.sounding;
    channel.rests_since = now;
}

void PartChannels::warn_of_shortage(std::string_view flag) const {
    for (const MidiPart& part : parts_) {
        if (part.drums && part.program != kit_) {
            log_warning("{}: MIDI has one channel for drums, so {} plays the kit of program {}, not {}", flag,
                        part.name, kit_ + 1, part.program + 1);
        }
    }
    if (left_out_ + mistuned_ == 0) return;
    log_warning(
        "{}: MIDI's 15 channels were too few, so {} notes are over {} cents out and {} are missing; set "
        "audible = false on some groups, or give --no-bend",
        flag, mistuned_, kOutOfTune.value, left_out_);
}

}  // namespace conchordal
