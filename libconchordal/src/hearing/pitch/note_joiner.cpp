#include "hearing/pitch/note_joiner.hpp"

#include <algorithm>

namespace conchordal {
namespace {

/// An attack is over when less than this many decibels of it are to come.
constexpr float kSettledRise = 1.5F;
/// The windows are centred on a new attack when this share of its rise is still to come.
constexpr float kRiseLeftAtOnset = 0.4F;

/// General MIDI's law, 40 log10(velocity / 127) dB, with 127 at -6 dB.
int velocity_of(float db) noexcept {
    return static_cast<int>(std::clamp(std::lround(127 * std::pow(10.0, (db + 6) / 40)), 1L, 127L));
}

}  // namespace

NoteJoiner::NoteJoiner(const NoteSettings& settings, Seconds hop) : settings_(settings), hop_(hop) {
    ended_.reserve(kMidiKeys);
}

void NoteJoiner::end(const Held& held, int midi, float db, Seconds offset) noexcept {
    if (offset <= held.onset || offset - held.onset < settings_.shortest) return;
    ended_.push_back({held.onset, offset, midi, velocity_of(db)});
}

void NoteJoiner::follow(Held& held, const SoundingNote& note, Seconds time) noexcept {
    const bool restruck = held.steepest >= settings_.restrike.value;
    if (held.sounding && restruck && note.rise < kRiseLeftAtOnset * held.steepest) {
        end(held, note.midi, held.db_before_rise, time);
        held.sounding = false;
    }
    if (!held.sounding) held = {.sounding = true, .onset = time, .peak_db = note.db};
    held.peak_db = std::max(held.peak_db, note.db);
    if (!restruck) held.db_before_rise = held.peak_db;
    if (held.settled) held.steepest = std::max(held.steepest, note.rise);
    held.settled = held.settled || note.rise < kSettledRise;
}

std::span<const NoteEvent> NoteJoiner::hear(const PitchFrame& frame) noexcept {
    ended_.clear();
    // A note began, or ended, somewhere between the last frame and this one.
    now_ = std::max(frame.time - hop_ / 2, Seconds{0});
    auto note = frame.notes.begin();
    for (int midi = 0; Held & held : keys_) {
        if (note != frame.notes.end() && note->midi == midi) {
            follow(held, *note++, now_);
        } else if (held.sounding) {
            end(held, midi, held.peak_db, now_);
            held.sounding = false;
        }
        ++midi;
    }
    return ended_;
}

std::span<const NoteEvent> NoteJoiner::finish(Seconds end_time) noexcept {
    ended_.clear();
    for (int midi = 0; Held & held : keys_) {
        if (held.sounding) end(held, midi, held.peak_db, end_time);
        held.sounding = false;
        ++midi;
    }
    return ended_;
}

Seconds NoteJoiner::settled_until() const noexcept {
    Seconds earliest = now_;
    for (const Held& held : keys_) {
        if (held.sounding) earliest = std::min(earliest, held.onset);
    }
    return earliest;
}

}  // namespace conchordal
