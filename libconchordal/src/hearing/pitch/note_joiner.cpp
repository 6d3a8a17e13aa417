#include "hearing/pitch/note_joiner.hpp"

#include <algorithm>

namespace conchordal {
namespace {

/// At a `restrike` of `kPlainRestrike`, a strike that is this likely plays a sounding key again.
constexpr double kRestrikeChance = 0.6;
constexpr Decibels kPlainRestrike{6};

constexpr Seconds kAttack{0.2};
constexpr Seconds kLongestRemnantGap{5};
// In decibels.
constexpr float kSustainedFall = 1.5F;
constexpr float kRemnantFall = 18;    // under the peak of the note that it is left of
constexpr float kRemnantSwell = 6;    // over the level at which that was lost, as its strings beat
constexpr float kNoteRange = 48;      // under the loudest note of late
constexpr double kLoudestFall = 0.5;  // a second

/// General MIDI's law, 40 log10(velocity / 127) dB, with 127 at -6 dB.
int velocity_of(float db) noexcept {
    return static_cast<int>(std::clamp(std::lround(127 * std::pow(10.0, (db + 6) / 40)), 1L, 127L));
}

}  // namespace

NoteJoiner::NoteJoiner(const NoteSettings& settings, Seconds hop) : settings_(settings), hop_(hop) {
    ended_.reserve(kMidiKeys);
}

void NoteJoiner::end(const Held& held, int midi, Seconds offset) noexcept {
    if (offset <= held.onset || offset - held.onset < settings_.shortest) return;
    if (held.is_remnant || held.peak_db < loudest_db_ - kNoteRange) return;
    ended_.push_back(
        {held.onset, offset, midi, velocity_of(held.peak_db), held.later_db > held.peak_db - kSustainedFall});
}

bool NoteJoiner::is_restruck(const SoundingNote& note) const noexcept {
    // A repeated note need not be louder than the last, so only a raised setting asks for a measured rise.
    const double strictness = settings_.restrike.value / kPlainRestrike.value;
    return note.strike >= kRestrikeChance * std::min(strictness, 1.0) &&
           (strictness <= 1 || note.rise >= settings_.restrike.value);
}

void NoteJoiner::follow(Held& held, const SoundingNote& note, Seconds time) noexcept {
    if (held.sounding && is_restruck(note)) {
        end(held, note.midi, time);
        held.sounding = false;
    }
    const bool rings_on = !is_restruck(note) && note.db < held.peak_db - kRemnantFall &&
                          note.db < held.last_db + kRemnantSwell &&
                          time < held.last_heard + kLongestRemnantGap;
    if (!held.sounding && rings_on) {
        held.sounding = held.is_remnant = true;
    } else if (!held.sounding || (held.is_remnant && !rings_on)) {
        held = {.sounding = true, .onset = time, .peak_db = note.db};
    }
    held.peak_db = std::max(held.peak_db, note.db);
    if (time - held.onset >= kAttack) held.later_db = std::max(held.later_db, note.db);
    if (!held.is_remnant) held.last_db = note.db;
    held.last_heard = time;
    loudest_db_ = std::max(loudest_db_, note.db);
}

std::span<const NoteEvent> NoteJoiner::hear(const PitchFrame& frame) noexcept {
    ended_.clear();
    // A note began, or ended, somewhere between the last frame and this one.
    now_ = std::max(frame.time - hop_ / 2, Seconds{0});
    loudest_db_ -= static_cast<float>(kLoudestFall * hop_.value);
    auto note = frame.notes.begin();
    for (int midi = 0; Held & held : keys_) {
        while (note != frame.notes.end() && note->is_lent) ++note;
        if (note != frame.notes.end() && note->midi == midi) {
            follow(held, *note++, now_);
        } else if (held.sounding) {
            end(held, midi, now_);
            held.sounding = false;
        }
        ++midi;
    }
    return ended_;
}

std::span<const NoteEvent> NoteJoiner::finish(Seconds end_time) noexcept {
    ended_.clear();
    for (int midi = 0; Held & held : keys_) {
        if (held.sounding) end(held, midi, end_time);
        held.sounding = false;
        ++midi;
    }
    return ended_;
}

Seconds NoteJoiner::settled_until() const noexcept {
    Seconds earliest = now_;
    for (const Held& held : keys_) {
        if (held.sounding && !held.is_remnant) earliest = std::min(earliest, held.onset);
    }
    return earliest;
}

}  // namespace conchordal
