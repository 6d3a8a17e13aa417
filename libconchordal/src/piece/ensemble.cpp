#include "piece/ensemble.hpp"

#include <algorithm>
#include <utility>

namespace conchordal {
namespace {

using namespace growth;

/// A slot is decided this long before it sounds, so that a note may come a little early.
constexpr Seconds kMostGive{0.009};
constexpr double kGiveInLevel = 0.06;
constexpr double kSoftestAccent = 0.42;
constexpr std::uint64_t kDeskStream = 0x6465736B00000000;
/// The tension under speech.
constexpr double kCalm = 0.08;
constexpr int kHopsPerMemory = 4;
/// How long the roles wait for other voices to give them a home.
constexpr Seconds kLongestWait{1.5};
/// The share of the last chord's time that is left to the room.
constexpr double kRoomShare = 0.22;

bool starts_with_plain_voices(const Scenario& scenario) {
    return std::any_of(scenario.spawns.begin(), scenario.spawns.end(), [](const Spawn& spawn) {
        return spawn.role == Role::none && spawn.count > 0 && spawn.at < Seconds{0.5};
    });
}

PitchRange range_of(const Group& group, const Habitat& habitat) {
    const auto [low, high] = std::minmax(group.range[0], group.range[1]);
    return {pitch_of(habitat.space.hz(low)), pitch_of(habitat.space.hz(high))};
}

}  // namespace

RoleEnsemble::RoleEnsemble(const Scenario& scenario, Population& population, Habitat& habitat)
    : population_(population),
      seed_(static_cast<std::uint64_t>(scenario.seed)),
      opening_(scenario.opening()),
      composer_(scenario.seed),
      length_is_known_(scenario.duration || !scenario.job.has_input) {
    for (Group& group : population.groups()) {
        if (group.settings.role == Role::none) continue;
        desks_.push_back(
            {&group, make_part(group.settings.role), Random(seed_, kDeskStream + desks_.size())});
    }
    if (!scenario.harmony.home && !desks_.empty() && !scenario.job.has_input &&
        starts_with_plain_voices(scenario)) {
        home_finder_.emplace(habitat.rate, static_cast<std::size_t>(habitat.ticks_per_hop) * kTickFrames, 1);
    }
    // Plain voices keep to a tuning from their birth, so its home cannot wait for them.
    if (scenario.harmony.home || scenario.harmony.scale.degrees.empty() || scenario.job.has_input) return;
    for (const Spawn& spawn : scenario.spawns) {
        if (spawn.role != Role::none || spawn.at > Seconds{0}) continue;
        opening_.home = spawn.freq.value_or(opening_.home);
        home_finder_.reset();
        if (spawn.freq) break;
    }
}

void RoleEnsemble::follow(const SongEar& ear, Follower& follower) noexcept {
    ear_ = &ear;
    follower_ = &follower;
    song_beat_ = -1;
}

void RoleEnsemble::ends_at(Seconds end, bool loops) noexcept {
    end_ = end;
    loops_ = loops;
}

void RoleEnsemble::hear(std::span<const float> hop, const LandscapeFrame& frame, Seconds time) noexcept {
    if (home_finder_) home_finder_->hear(hop);
    if (!desks_.empty() && ++hops_ == kHopsPerMemory) {
        hops_ = 0;
        composer_.hear(frame.partials, kHopsPerMemory * time);
    }
}

void RoleEnsemble::settle_home(Habitat& habitat, const Direction& direction) noexcept {
    if (key_changes_ == direction.key_changes) return;
    if (!key_changes_ && !direction.home && home_finder_) {
        if (!home_finder_->is_done() && habitat.time() < kLongestWait) return;
        opening_.home = home_finder_->pitch().value_or(opening_.home);
        clock_.start_at(habitat.time() + kMostGive);
    }
    key_changes_ = direction.key_changes;
    habitat.tuning = PitchCircle(pitch_of(direction.home.value_or(opening_.home)), direction.scale);
    composer_.set_key(habitat.tuning, direction.mode == ModeChoice::any
                                          ? opening_.minor
                                          : direction.mode == ModeChoice::minor);
}

void RoleEnsemble::advance(Habitat& habitat, const Conditions& conditions) noexcept {
    if (!key_changes_) return;
    const Seconds now = habitat.time();
    while (clock_.slot_start() <= now + kMostGive) play_slot(habitat, conditions);
    if (song_cue_ && follower_->correct()) play_correction(habitat);
    if (beat_to_tell_ && beat_to_tell_->time <= now + habitat.tick / 2) {
        beat_to_tell_->time = std::max(beat_to_tell_->time, now);
        for (Observer* observer : habitat.observers) observer->on_beat(*beat_to_tell_);
        beat_to_tell_.reset();
    }
    if (habitat.keeps_pulse) habitat.keep_pulse(clock_.beats_at(now), clock_.beat_length());

    for (Desk& desk : desks_) {
        const std::span<Individual> voices = population_.voices_of(*desk.group);
        for (std::size_t member = 0; member < voices.size(); ++member) {
            Pending& pending = desk.pending[member];
            if (pending.due < 0 || pending.due > habitat.now) continue;
            pending.due = -1;
            population_.play(voices[member], pending.note, habitat);
        }
    }
    if (last_chord_ && end_) {
        const double done =
            std::clamp((now - *last_chord_) / ((1 - kRoomShare) * (*end_ - *last_chord_)), 0.0, 1.0);
        habitat.role_gain = static_cast<float>((1 - done * done) * (1 - done * done));
    }
}

bool RoleEnsemble::is_present(const Desk& desk) const noexcept {
    const std::span<const Individual> voices = population_.voices_of(*desk.group);
    return !desk.group->released && std::any_of(voices.begin(), voices.end(), [](const Individual& voice) {
        return voice.is_alive() || voice.is_waiting();
    });
}

const RoleEnsemble::Desk* RoleEnsemble::first_melody() const noexcept {
    const auto sings = [](const Desk& desk) { return desk.group->settings.role == Role::melody; };
    const auto found = std::find_if(desks_.begin(), desks_.end(), sings);
    return found == desks_.end() ? nullptr : &*found;
}

Composer::Situation RoleEnsemble::situation(const Habitat& habitat,
                                            const Conditions& conditions) const noexcept {
    const Direction& direction = conditions.direction;
    Composer::Situation now{direction};
    now.time = clock_.slot_start();
    now.beat = clock_.leader() ? clock_.leader()->period : Seconds{60 / direction.bpm};
    now.meter = follower_ != nullptr ? meter_ : direction.meter;
    now.rubato = loops_ || desks_.empty() || clock_.leader() ? 0 : conditions.rhythm.rubato;
    if (!desks_.empty()) now.end = end_;
    if (length_is_known_) now.curve_end = end_;
    if (follower_ != nullptr && follower_->kind() == InputKind::noise) now.fixed_tension = kCalm;
    now.loops = loops_;
    for (const Desk& desk : desks_)
        now.may_invert |= desk.group->settings.role == Role::chord && desk.group->settings.count > 2;
    now.tune.range = {Pitch{6000}, Pitch{8100}};
    if (const Desk* melody = first_melody()) {
        now.tune.range = range_of(*melody->group, habitat);
        now.tune.settings = melody->group->settings.playing;
    }
    return now;
}

/// At each beat, when there is an input.
void RoleEnsemble::choose_source(Habitat& habitat, const Direction& direction) noexcept {
    const std::optional<Beat>& leader = clock_.leader();
    const InputKind kind = follower_->classify(clock_.beat_start(), leader.has_value());
    if (kind == InputKind::drone && !std::exchange(has_drone_, true)) {
        opening_.home = ear_->first_pitch().value_or(opening_.home);
        opening_.minor =
            follower_->sounds_minor(pitch_of(opening_.home), clock_.beat_start()).value_or(opening_.minor);
        key_changes_.reset();
        settle_home(habitat, direction);
    }
    const bool follows = kind == InputKind::song || kind == InputKind::tune;
    if (follows) composer_.break_off();
    const bool takes_meter = leader && !direction.meter_is_given;
    if (composer_.is_between_phrases() || !takes_meter)
        meter_ = takes_meter ? leader->meter : direction.meter;
    song_beat_ = (leader && leader->meter == meter_ ? leader->number - 1 : song_beat_ + 1) % meter_;
    // A phrase of the voices' own begins on a downbeat of the input.
    const bool waits =
        composer_.is_between_phrases() && leader && (song_beat_ != 0 || clock_.is_catching_up());
    source_ = follows ? Source::song : kind == InputKind::silence || waits ? Source::none : Source::own;
}

Cue RoleEnsemble::next_cue(const Composer::Situation& now) noexcept {
    if (source_ == Source::own) return composer_.step(now);
    if (source_ == Source::none || clock_.is_catching_up()) return {};
    const Slot slot = song_beat_ * kBeat + clock_.quarter();
    Cue cue = follower_->step({now.time,
                               now.beat,
                               {meter_, kHalfBeat},
                               slot,
                               clock_.leader().has_value(),
                               first_melody() != nullptr ? &now.tune : nullptr});
    const bool is_drawn = !now.direction.curve.points.empty();
    cue.tension = cue.phrase_tension = is_drawn
                                           ? now.direction.tension(now.time, now.curve_end)
                                           : std::clamp(cue.tension + now.direction.tension_shift, 0.0, 1.0);
    return cue;
}

void RoleEnsemble::play_slot(Habitat& habitat, const Conditions& conditions) noexcept {
    const Direction& direction = conditions.direction;
    const SongEar* leader = direction.bpm_is_given || has_drone_ ? nullptr : ear_;
    const bool on_beat = clock_.quarter() == 0;
    if (on_beat) clock_.begin_beat(leader, Seconds{60 / direction.bpm});
    if (on_beat && follower_ != nullptr) choose_source(habitat, direction);

    const Composer::Situation now = situation(habitat, conditions);
    Cue cue = next_cue(now);
    if (cue.key != nullptr) {
        tension_ = cue.tension;
        if (on_beat && source_ == Source::own) clock_.stretch(composer_.stretch(now.rubato));
        if (on_beat) count_beat(cue, habitat);
        cue.slot_time = clock_.beat_length() / kBeat;
        if (cue.ring) last_chord_ = now.time;
        if (cue.slot == 0 || cue.in_song) choose_players(cue);
    }
    for (std::size_t index = 0; cue.chord != nullptr && index < desks_.size(); ++index) {
        if (desks_[index].plays) play_part(index, cue, clock_.slot_start(), habitat);
        if (cue.slot % kHalfBeat == 0) move_resting(desks_[index], cue, habitat);
    }
    song_cue_ = cue.in_song && cue.chord != nullptr ? std::optional(cue) : std::nullopt;
    clock_.next_slot(leader, conditions.rhythm.swing);
}

void RoleEnsemble::play_correction(Habitat& habitat) noexcept {
    song_cue_->changes = true;
    song_cue_->note = nullptr;
    for (std::size_t index = 0; index < desks_.size(); ++index) {
        if (desks_[index].plays && desks_[index].group->settings.role != Role::drums)
            play_part(index, *song_cue_, habitat.time(), habitat);
    }
}

void RoleEnsemble::count_beat(const Cue& cue, const Habitat& habitat) noexcept {
    if (cue.slot == 0 || bar_ == 0) {
        ++bar_;
        phrase_ += cue.opens_phrase ? 1 : 0;
        bar_tension_ = cue.tension;
    }
    if (habitat.observers.empty() || !habitat.keeps_pulse) return;
    BeatEvent& beat = beat_to_tell_.emplace();
    beat.time = clock_.beat_start();
    beat.period = clock_.beat_length();
    beat.bar = bar_;
    beat.beat = cue.slot / kBeat + 1;
    beat.meter = cue.metre.beats;
    beat.home = frequency_of(cue.key->circle().home());
    beat.minor = cue.key->is_minor();
    beat.metre = {beat.meter, 4};
    beat.mode = beat.minor ? Mode::minor : Mode::major;
    beat.tension = cue.tension;
    if (desks_.empty()) return;
    beat.phrase = cue.in_song ? 0 : phrase_;
    beat.theme = cue.in_song ? 0 : cue.theme + 1;
    for (std::size_t i = 0; cue.chord != nullptr && i < cue.chord->tones.size(); ++i)
        beat.chord.push_back(frequency_of(
            cue.key->circle().place(cue.chord->tones[i], Pitch{6600}, {Pitch{5950}, Pitch{7150}})));
}

/// Groups come and go with the phrases. Melodies take turns by sections, and join at the height of a piece.
void RoleEnsemble::choose_players(const Cue& cue) noexcept {
    const auto is_ready = [&](const Desk& desk) {
        return is_present(desk) && cue.phrase_tension >= desk.group->settings.playing.enters;
    };
    const auto sings = [&](const Desk& desk) {
        return desk.group->settings.role == Role::melody && is_ready(desk);
    };
    const auto singers = static_cast<int>(std::count_if(desks_.begin(), desks_.end(), sings));
    int singer = 0;
    for (Desk& desk : desks_) {
        desk.plays = is_ready(desk) || (cue.ring && desk.plays);
        if (sings(desk)) desk.plays = singer++ == cue.section % singers || cue.phrase_tension > 0.8;
    }
}

void RoleEnsemble::play_part(std::size_t index, const Cue& cue, Seconds time, Habitat& habitat) noexcept {
    Desk& desk = desks_[index];
    const Spawn& spawn = desk.group->settings;
    const PitchRange range = range_of(*desk.group, habitat);
    const Random theme_random(seed_ ^ static_cast<std::uint64_t>(cue.theme) << 40U,
                              kDeskStream + kMaxRoleGroups + index);
    const Players players{static_cast<std::size_t>(spawn.count), range, spawn.playing, theme_random,
                          bar_tension_};

    Cents shift;
    if (spawn.role == Role::melody) {
        const Cents period = cue.key->circle().period();
        shift = period *
                std::round((range.middle() - range_of(*first_melody()->group, habitat).middle()) / period);
    }
    const Notes notes = desk.part->play(cue, players);
    if (notes.empty()) return;
    const bool is_tight = spawn.role == Role::bass || spawn.role == Role::drums;
    const double give = (is_tight ? 0.3 : 0.7) * desk.give.uniform(-1, 1);
    for (const growth::Note& note : notes) {
        const Seconds start = time + kMostGive * (give + 0.25 * desk.give.uniform(-1, 1));
        const double force =
            std::lerp(kSoftestAccent, 1.0, cue.tension) * (1 + kGiveInLevel * desk.give.uniform(-1, 1));
        const Pitch pitch = note.pitch + shift;
        desk.pending[note.member] = {
            std::max(habitat.now, habitat.ticks(start)),
            {.place = habitat.space.bin(frequency_of(pitch)),
             .accent = static_cast<float>(std::min(1.0, note.accent * force)),
             .length = cue.ring.value_or(cue.slot_time * (note.slots * spawn.playing.legato)),
             .is_slurred = spawn.playing.legato == 1 && spawn.role != Role::drums,
             .grid_time = time}};
    }
}

/// A silent voice goes along with the harmony, so that it is never out of it when it is looked for.
void RoleEnsemble::move_resting(Desk& desk, const Cue& cue, Habitat& habitat) noexcept {
    const Role role = desk.group->settings.role;
    if (role == Role::melody || role == Role::drums) return;
    const std::span<Individual> voices = population_.voices_of(*desk.group);
    for (std::size_t member = 0; member < voices.size(); ++member) {
        if (desk.pending[member].due >= 0 || !voices[member].is_resting()) continue;
        const Pitch pitch = pitch_of(voices[member].state(habitat).goal);
        voices[member].rest_at(habitat.space.bin(frequency_of(cue.chord->nearest(pitch, cue.key->circle()))),
                               habitat);
    }
}

}  // namespace conchordal
