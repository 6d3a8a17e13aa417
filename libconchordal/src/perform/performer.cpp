#include "perform/performer.hpp"

#include <algorithm>

#include "music/drums.hpp"

namespace conchordal {
namespace {

constexpr std::uint64_t kJitterStream = 0x6A69747465720000;
constexpr double kLevelJitter = 0.06;
constexpr double kSoftestForce = 0.42;

/// The force of a plain note, by the tension, its place in the bar, and for a line its place in the phrase.
double force_of(const Note& note, Role role, const Bar& bar) {
    const double weight = bar.metre.weight(note.start);
    double force = std::lerp(kSoftestForce, 1.0, bar.tension);
    if (role == Role::melody || role == Role::counter) {
        const double share =
            (bar.index % bar.phrase_bars + note.start.beats() / bar.metre.beats()) / bar.phrase_bars;
        force *=
            0.8 + 0.08 * std::max(weight, std::min(note.length.beats(), 1.0)) + 0.12 * std::sin(kPi * share);
    } else if (role == Role::drums) {
        const bool keeps_time = voice_of_drum(note.pitch) >= 2 && note.start.ticks > 0;
        force *= keeps_time ? 0.5 + 0.4 * weight : 0.78 + 0.17 * weight;
    } else {
        force *= 0.72 + 0.25 * weight;
    }
    return force;
}

/// A note that comes just before its chord is tuned with it.
const Chord* chord_for(const Note& note, const Bar& bar, const PitchCircle& circle) {
    const Chord* chord = chord_at(bar.chords, note.start);
    const Chord* later = chord_at(bar.chords, note.start + note.length / 2);
    return later != nullptr && circle.is_among(note.pitch, later->all()) ? later : chord;
}

}  // namespace

double swung(double beats, double swing) noexcept {
    const double whole = std::floor(beats);
    const double part = beats - whole;
    const double half = 0.5 * (1 + swing);
    // Triplets are played as they are written.
    if (std::abs(3 * part - std::round(3 * part)) < 1e-6) return beats;
    return whole + (part <= 0.5 ? 2 * half * part : std::lerp(half, 1.0, 2 * part - 1));
}

Performer::Performer(Population& population, std::uint64_t seed) : population_(population), seed_(seed) {
    for (Group& group : population.groups()) {
        if (group.settings.role != Role::none) parts_.emplace_back().group = &group;
    }
}

std::size_t Performer::choose_voice(const Part& part, std::span<const Note> notes, std::size_t number,
                                    Seconds time) noexcept {
    const Spawn& spawn = part.group->settings;
    const auto count = static_cast<std::size_t>(spawn.count);
    if (spawn.role == Role::drums)
        return static_cast<std::size_t>(voice_of_drum(notes[number].pitch)) % count;
    if (notes.size() >= count) return number % count;
    // The free voice that is nearest in pitch, or else the one that is free soonest.
    const auto cost = [&](const VoiceUse& voice) {
        const Seconds wait = voice.free_from - time;
        return wait > 3 * kMostJitter ? 1e6 + wait.value : magnitude(voice.pitch - notes[number].pitch).value;
    };
    const std::span<const VoiceUse> voices(part.voices.data(), count);
    return static_cast<std::size_t>(std::ranges::min_element(voices, {}, cost) - voices.begin());
}

void Performer::schedule_chord(std::size_t index, std::span<const Note> notes, const Window& window,
                               const Habitat& habitat) noexcept {
    Part& part = parts_[index];
    const Spawn& spawn = part.group->settings;
    const Bar& bar = window.bar;
    const BeatTime start = notes.front().start;
    const auto time_of = [&](BeatTime place) {
        const double end = swung(place.beats(), window.swing);
        const int present = window.from.whole_beats();
        const auto stretch_of = [&](int beat) {
            return beat < bar.metre.beats() ? window.stretches[static_cast<std::size_t>(beat)] : 1;
        };
        double beats = present - swung(window.from.beats(), window.swing);
        for (int beat = present; beat < end; ++beat)
            beats += std::min(1.0, end - beat) * stretch_of(beat) / stretch_of(present);
        return window.time + window.beat * beats;
    };
    const Seconds time = time_of(start);
    const bool is_hit = window.is_hit && start.ticks == 0;
    const bool is_drums = spawn.role == Role::drums;
    // A stream for each place, so that no other note has a say in it.
    Random random(
        seed_ ^ (static_cast<std::uint64_t>(bar.number) << 32U | static_cast<std::uint64_t>(start.ticks)),
        kJitterStream + index);
    const double lateness = (spawn.role == Role::bass || is_drums ? 0.3 : 0.7) * random.uniform(-1, 1);
    for (std::size_t number = 0; number < notes.size(); ++number) {
        const Note& note = notes[number];
        const Seconds jitter = kMostJitter * (lateness + 0.25 * random.uniform(-1, 1)) * (is_hit ? 0 : 1);
        const double force =
            note.accent * force_of(note, spawn.role, bar) * (1 + kLevelJitter * random.uniform(-1, 1));
        const Pitch pitch =
            is_drums ? note.pitch
                     : window.intonation.sounding(
                           note.pitch, chord_for(note, bar, window.intonation.circle()), window.foreign);
        const bool rings = window.ring_until && note.end() >= bar.metre.length();
        const Seconds written = is_drums ? window.beat : time_of(note.end()) - time;
        const std::size_t voice = choose_voice(part, notes, number, time);
        part.voices[voice] = {note.pitch, time + written};
        // A voice that is born on this beat is not yet there for a note that comes early.
        const TickCount born = habitat.ticks(spawn.at + spawn.every * static_cast<double>(voice));
        const TickCount due = std::max(habitat.now, habitat.ticks(time + jitter));
        part.scheduled.push_back(
            {born < due + habitat.ticks(4 * kMostJitter) ? std::max(due, born) : due,
             voice,
             {.place = habitat.space.bin(frequency_of(pitch)),
              .accent = static_cast<float>(is_hit ? 1 : std::min(1.0, force)),
              .length = rings ? std::max(written, *window.ring_until - time) : written * spawn.playing.legato,
              .is_slurred = spawn.playing.legato == 1 && !is_drums,
              .grid_time = time}});
    }
}

void Performer::schedule(const Window& window, const Habitat& habitat) noexcept {
    for (std::size_t index = 0; index < parts_.size(); ++index) {
        if (parts_[index].group->settings.count == 0) continue;
        auto& scheduled = parts_[index].scheduled;
        while (!scheduled.empty() && scheduled.back().note.grid_time >= window.time) scheduled.pop_back();
        const BarNotes& notes = window.bar.notes[index];
        for (const Note* first = notes.begin(); first != notes.end() && first->start < window.to;) {
            const Note* end = std::find_if(first, notes.end(),
                                           [first](const Note& note) { return note.start != first->start; });
            if (first->start >= window.from) schedule_chord(index, {first, end}, window, habitat);
            first = end;
        }
    }
}

void Performer::play(Habitat& habitat) noexcept {
    for (Part& part : parts_) {
        std::size_t kept = 0;
        for (const Scheduled& scheduled : part.scheduled) {
            if (scheduled.due > habitat.now) {
                part.scheduled[kept++] = scheduled;
            } else {
                population_.play(population_.voices_of(*part.group)[scheduled.voice], scheduled.note,
                                 habitat);
            }
        }
        part.scheduled.truncate(kept);
    }
}

void Performer::move_resting(const Window& window, Habitat& habitat) noexcept {
    const Chord* chord = chord_at(window.bar.chords, window.from);
    const BarIntonation& intonation = window.intonation;
    for (const Part& part : parts_) {
        const Role role = part.group->settings.role;
        if (chord == nullptr || role == Role::melody || role == Role::drums) continue;
        const std::span<Individual> voices = population_.voices_of(*part.group);
        for (std::size_t voice = 0; voice < voices.size(); ++voice) {
            if (std::ranges::count(part.scheduled, voice, &Scheduled::voice) > 0 ||
                !voices[voice].is_resting())
                continue;
            const Pitch written = intonation.circle().nearest_of(chord->all(), part.voices[voice].pitch);
            voices[voice].rest_at(
                habitat.space.bin(frequency_of(intonation.sounding(written, chord, window.foreign))),
                habitat);
        }
    }
}

}  // namespace conchordal
