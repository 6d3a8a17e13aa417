#include "piece/formats/part_notes.hpp"

#include <algorithm>
#include <cmath>

#include "core/notes.hpp"
#include "piece/formats/midi_part.hpp"
#include "piece/formats/midi_velocity.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

constexpr Seconds kDrumLength{0.1};
/// A voice that moves by less keeps its note as it is.
constexpr Cents kSmallestMove{4};
/// Velocity 7. A drone that is fainter has no note.
constexpr float kFaintestLevel = 0.001F;
/// A drone that has swelled by 12 dB is struck again, and a note that has lost as much is not.
constexpr float kSwell = 4;
constexpr Cents kWidestBend{199};
/// Further than pure chords lie from the piano's keys.
constexpr Cents kOffKey{35};

double cents_between(Hz a, Hz b) {
    return std::abs(interval(a, b).value);
}

}  // namespace

PartNotes::PartNotes(const Scenario& scenario, bool bends)
    : bends_(bends), gain_(static_cast<float>(to_gain(scenario.mix.gain))) {
    for (const std::string& tag : scenario.tags()) {
        const auto first =
            std::find_if(scenario.spawns.begin(), scenario.spawns.end(),
                         [&tag](const Spawn& spawn) { return spawn.audible && spawn.tag == tag; });
        part_of_tag_.push_back(first != scenario.spawns.end() ? std::optional(parts_.size()) : std::nullopt);
        if (first == scenario.spawns.end()) continue;
        parts_.push_back(midi_part_of(*first));
        drum_pitches_.push_back(drum_pitches(*first));
        for (auto other = std::next(first); other != scenario.spawns.end(); ++other)
            parts_.back().voices += other->audible && other->tag == tag ? other->count : 0;
    }
    std::size_t count = 0;
    for (const Spawn& spawn : scenario.spawns) count += static_cast<std::size_t>(spawn.count);
    voices_.reserve(4 * count);  // The dead fade while their heirs sound.
}

std::vector<PartNotes::Voice>::iterator PartNotes::place_of(std::uint32_t id) noexcept {
    return std::partition_point(voices_.begin(), voices_.end(),
                                [id](const Voice& voice) { return voice.id < id; });
}

void PartNotes::on_beat(const BeatEvent& beat) noexcept {
    if (beat.home > Hz{0}) home_offset_ = std::remainder(to_midi(beat.home), 1.0);
}

void PartNotes::on_event(const LifeEvent& event) noexcept {
    const VoiceState& state = event.voice;
    const std::optional<std::size_t> part = part_of_tag_[state.tag];
    if (!state.audible || !part ||
        (event.kind != LifeEvent::Kind::birth && event.kind != LifeEvent::Kind::onset))
        return;
    auto voice = place_of(state.id);
    if (voice == voices_.end() || voice->id != state.id) {
        voice = voices_.emplace(voice);
        voice->id = state.id;
        voice->part = *part;
    }
    if (event.kind == LifeEvent::Kind::birth) {
        if (!state.pulses && gain_ * event.peak > kFaintestLevel)
            start(*voice, state, state.pitch, event.peak, event.time, event.time);
        return;
    }
    end_if_written(*voice, event.time);
    end(*voice, event.time, event.grid_time);
    start(*voice, state, state.pitch, event.peak, event.time, event.grid_time);
    if (event.length > Seconds{0}) voice->written_end = event.time + event.length;
}

void PartNotes::on_hop(const EcosystemState& snapshot) noexcept {
    const Seconds now = snapshot.time;
    for (Voice& voice : voices_) end_if_written(voice, now);
    for (const VoiceState& state : snapshot.voices) {
        const auto voice = place_of(state.id);
        if (voice == voices_.end() || voice->id != state.id) continue;
        voice->last_seen = now;
        follow(*voice, state, now);
    }
    for (Voice& voice : voices_) {
        if (voice.last_seen != now) end(voice, now, now);
    }
    std::erase_if(voices_, [now](const Voice& voice) { return voice.last_seen != now; });
}

void PartNotes::follow(Voice& voice, const VoiceState& state, Seconds now) noexcept {
    voice.peak = std::max(voice.peak, state.level);
    if (!voice.note) voice.level = std::min(voice.level, state.level);
    const bool swelled = state.level > kSwell * voice.level && gain_ * state.level > kFaintestLevel;
    const bool is_struck_drum = parts_[voice.part].drums && voice.pitch > Hz{0};
    if (!state.pulses && state.alive && swelled && !is_struck_drum) {
        end(voice, now, now);
        start(voice, state, state.pitch, state.level, now, now);
    } else if (!voice.note || parts_[voice.part].drums) {
        return;
    } else if (!voice.written_end && state.level < kFadedShare * voice.peak) {
        end(voice, now, now);
        voice.level = state.level;
    } else {
        const double moved = cents_between(voice.pitch, state.goal);
        if (moved > kSmallestMove.value && cents_between(state.pitch, state.goal) <= moved / 2)
            move(voice, state, now);
    }
}

void PartNotes::move(Voice& voice, const VoiceState& state, Seconds now) noexcept {
    if (voice.note && key_of(state.goal) == voice.note->key) {
        voice.pitch = state.goal;
        voice.note->bend = bend_of(state.goal, voice.note->key);
        return on_note({NoteAction::retune, now, now, *voice.note, voice.id});
    }
    const std::optional<Seconds> written_end = voice.written_end;
    const float peak = voice.peak;
    end(voice, now, now);
    if ((state.pulses || !state.alive) && kSwell * state.level < peak) return;
    start(voice, state, state.goal, state.pulses ? state.level : std::max(state.level, voice.level), now,
          now);
    voice.written_end = written_end;
    voice.peak = peak;
}

void PartNotes::start(Voice& voice, const VoiceState& state, Hz pitch, float level, Seconds time,
                      Seconds grid_time) noexcept {
    const bool drums = parts_[voice.part].drums;
    const int key = drums ? drum_key_of(pitch, voice.part) : key_of(pitch);
    voice.note = {.id = ++notes_,
                  .part = voice.part,
                  .key = key,
                  .bend = drums ? Cents{0} : bend_of(pitch, key),
                  .velocity = std::max(1, midi_velocity(gain_ * level)),
                  .may_move = bends_ && !state.pulses};
    voice.pitch = pitch;
    voice.level = level;
    voice.peak = 0;
    voice.jitter = time - grid_time;
    if (drums) voice.written_end = time + kDrumLength;
    const double off =
        std::abs(to_midi(pitch) - key - (bends_ ? voice.note->bend.value / 100 : home_offset_));
    if (!drums && Cents{100 * off} > kOffKey) ++off_key_;
    on_note({NoteAction::start, time, grid_time, *voice.note, voice.id});
}

void PartNotes::end(Voice& voice, Seconds time, Seconds grid_time) noexcept {
    if (voice.note) on_note({NoteAction::end, time, grid_time, *voice.note, voice.id});
    voice.note.reset();
    voice.written_end.reset();
}

void PartNotes::end_if_written(Voice& voice, Seconds now) noexcept {
    if (voice.written_end && *voice.written_end <= now)
        end(voice, *voice.written_end, *voice.written_end - voice.jitter);
}

void PartNotes::end_all(Seconds time) noexcept {
    for (Voice& voice : voices_) {
        end_if_written(voice, time);
        end(voice, time, time);
    }
}

/// Counted from home, so that a piece which lies between two keys is spelled on one of them throughout.
int PartNotes::key_of(Hz pitch) const noexcept {
    return std::clamp(static_cast<int>(std::lround(to_midi(pitch) - home_offset_)), 0, 127);
}

/// A kit plays the drum that is nearest to the pitch.
int PartNotes::drum_key_of(Hz pitch, std::size_t part) const noexcept {
    const std::vector<Hz>& drums = drum_pitches_[part];
    const auto nearest =
        std::ranges::min_element(drums, {}, [pitch](Hz drum) { return cents_between(drum, pitch); });
    return std::clamp(static_cast<int>(std::lround(to_midi(nearest != drums.end() ? *nearest : pitch))), 0,
                      127);
}

void PartNotes::warn_of_pitches(std::string_view flag) const {
    if (off_key_ == 0) return;
    log_warning("{}: {} notes are over {} cents out, {}", flag, off_key_, kOffKey.value,
                bends_ ? "since they lie beyond MIDI's keys"
                       : "since they lie between the keys; leave out --no-bend to keep their tuning");
}

Cents PartNotes::bend_of(Hz pitch, int key) const noexcept {
    return bends_ ? std::clamp(interval(from_midi(key), pitch), -kWidestBend, kWidestBend) : Cents{0};
}

}  // namespace conchordal
