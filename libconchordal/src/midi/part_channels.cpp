#include "midi/part_channels.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "system/log.hpp"

namespace conchordal {
namespace {

/// Notes whose bends differ by less share a channel.
constexpr Cents kSameBend{1.5};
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

PartChannels::PartChannels(const std::vector<MidiPart>& parts, PartSink& sink) : parts_(parts), sink_(sink) {
    int number = 0;
    for (Channel& channel : channels_) channel.number = number++;
    std::size_t next = 0;
    for (std::size_t part = 0; part < parts.size(); ++part) {
        if (next == MidiMessage::kDrumChannel) ++next;
        if (parts[part].drums) {
            sink_.send(part, {MidiMessage::program, MidiMessage::kDrumChannel, 0});
        } else if (next < channels_.size()) {
            assign(channels_[next++], part);
        } else {
            has_channel_each_ = false;
        }
    }
}

void PartChannels::play(NoteAction action, Seconds now, const PartNote& note) {
    if (action == NoteAction::start) return start(now, note);
    Channel* channel = holder_of(note);
    if (channel == nullptr) return;
    if (action == NoteAction::end) return release(*channel, now, note);
    if (bend_distance(channel->bend, note.bend) < kSameBend) return;
    if (channel->sounding == 1) return bend(*channel, note.part, note.bend);
    release(*channel, now, note);
    start(now, note);
}

void PartChannels::start(Seconds now, const PartNote& note) {
    const bool drums = parts_[note.part].drums;
    Channel* channel = drums ? &channels_[MidiMessage::kDrumChannel] : choose(now, note);
    if (channel == nullptr) {
        ++left_out_;
        return;
    }
    std::uint64_t& held = channel->notes[static_cast<std::size_t>(note.key)];
    if (held != 0) release(*channel, now, note);
    if (!drums && channel->sounding == 0) {
        // A DAW plays each track on an instrument of its own, which has not heard the other tracks' bends.
        const bool is_unsure = channel->part != note.part && channel->was_bent;
        if (channel->part != note.part) assign(*channel, note.part);
        if (is_unsure || bend_distance(channel->bend, note.bend) >= kSameBend)
            bend(*channel, note.part, note.bend);
        channel->may_move = note.may_move;
    } else if (!drums && bend_distance(channel->bend, note.bend) > kOutOfTune) {
        ++mistuned_;
    }
    held = note.id;
    ++channel->sounding;
    sink_.send(note.part, {MidiMessage::note_on, channel->number, note.key, note.velocity});
}

PartChannels::Fit PartChannels::fit_of(const Channel& channel, Seconds now,
                                       const PartNote& note) const noexcept {
    if (channel.number == MidiMessage::kDrumChannel) return Fit::none;
    if (!channel.part) return Fit::unused;
    const Seconds rest = now - channel.rests_since;
    if (channel.part != note.part)
        return channel.sounding == 0 && rest >= kHandoverTime && can_spare(*channel.part) ? Fit::idle
                                                                                          : Fit::none;
    const bool in_tune = bend_distance(channel.bend, note.bend) < kSameBend;
    if (channel.sounding == 0) return in_tune ? Fit::in_tune : rest >= kReleaseTime ? Fit::rested : Fit::idle;
    if (channel.notes[static_cast<std::size_t>(note.key)] != 0) return Fit::restruck;
    if (!in_tune) return Fit::mistuned;
    return note.may_move || channel.may_move ? Fit::shared : Fit::in_tune;
}

PartChannels::Channel* PartChannels::choose(Seconds now, const PartNote& note) noexcept {
    const auto rank = [&](const Channel& channel) {
        const Fit fit = fit_of(channel, now, note);
        // Of equals, the first keeps a part's notes together.
        const double order = fit >= Fit::mistuned ? bend_distance(channel.bend, note.bend).value
                             : fit == Fit::idle   ? channel.rests_since.value
                                                  : 0;
        return std::pair(fit, order);
    };
    Channel& best = *std::min_element(channels_.begin(), channels_.end(),
                                      [&](const Channel& a, const Channel& b) { return rank(a) < rank(b); });
    return fit_of(best, now, note) == Fit::none ? nullptr : &best;
}

PartChannels::Channel* PartChannels::holder_of(const PartNote& note) noexcept {
    for (Channel& channel : channels_) {
        if (channel.notes[static_cast<std::size_t>(note.key)] == note.id) return &channel;
    }
    return nullptr;
}

/// A part keeps its last channel, so that a crowd cannot silence it.
bool PartChannels::can_spare(std::size_t part) const noexcept {
    const auto is_its = [part](const Channel& channel) { return channel.part == part; };
    return !has_channel_each_ || std::count_if(channels_.begin(), channels_.end(), is_its) > 1;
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

/// Ends whichever note is on the key of `note`.
void PartChannels::release(Channel& channel, Seconds now, const PartNote& note) {
    sink_.send(note.part, {MidiMessage::note_off, channel.number, note.key, 0});
    channel.notes[static_cast<std::size_t>(note.key)] = 0;
    --channel.sounding;
    channel.rests_since = now;
}

void PartChannels::warn_of_shortage(std::string_view flag) const {
    if (left_out_ + mistuned_ == 0) return;
    log_warning(
        "{}: MIDI's 15 channels were too few, so {} notes are over {} cents out and {} are missing; set "
        "audible = false on some groups, or give --no-bend",
        flag, mistuned_, kOutOfTune.value, left_out_);
}

}  // namespace conchordal
