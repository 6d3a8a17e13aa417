#include "piece/role_band.hpp"

#include <algorithm>
#include <utility>

#include "accompany/speech_bed.hpp"
#include "compose/plan/rubato.hpp"

namespace conchordal {
namespace {

/// The tension under speech or noise.
constexpr double kCalm = 0.08;
/// How long the roles wait for other voices to give them a home.
constexpr Seconds kLongestWait{1.5};
/// The share of the last chord's time that is left to the room.
constexpr double kRoomShare = 0.22;
constexpr Seconds kLongestFade{10};
/// A chord that is put right between two slots is written on the next of these.
constexpr BeatTime kCorrectionStep = BeatTime::of(1, 8);

bool starts_with_plain_voices(const Scenario& scenario) {
    return std::any_of(scenario.spawns.begin(), scenario.spawns.end(), [](const Spawn& spawn) {
        return spawn.role == Role::none && spawn.count > 0 && spawn.at < Seconds{0.5};
    });
}

}  // namespace

RoleBand::RoleBand(const Scenario& scenario, Population& population, Habitat& habitat)
    : population_(population),
      seed_(static_cast<std::uint64_t>(scenario.seed)),
      opening_(scenario.opening()),
      ending_(scenario.form.ending),
      has_sections_(!scenario.sections.empty()),
      length_is_known_(scenario.duration || !scenario.job.has_input) {
    under_words_.rests = {Role::counter};
    if (scenario.has_roles()) {
        player_ = std::make_unique<BarPlayer>(scenario, population, habitat.rate);
        composer_ = std::make_unique<Composer>(
            PieceOutline{*scenario.loaded_style, player_->seeds(), scenario.sections,
                         !scenario.duration && !scenario.job.endless, scenario.motif, scenario.hits, ending_},
            player_->players());
    }
    if (scenario.harmony.home || scenario.job.has_input || has_sections_ || !scenario.motif.empty()) return;
    if (player_ && starts_with_plain_voices(scenario)) {
        home_finder_.emplace(habitat.rate, static_cast<std::size_t>(habitat.ticks_per_hop) * kTickFrames, 1);
        count_in_ = std::make_unique<BarPlan>();
    }
    // Plain voices keep to a tuning from their birth, so its home cannot wait for them.
    if (scenario.harmony.scale.degrees.empty()) return;
    for (const Spawn& spawn : scenario.spawns) {
        if (spawn.role != Role::none || spawn.at > Seconds{0}) continue;
        opening_.home = spawn.freq.value_or(opening_.home);
        home_finder_.reset();
        if (spawn.freq) break;
    }
}

void RoleBand::follow(const SongEar& ear, Follower& follower) noexcept {
    ear_ = &ear;
    follower_ = &follower;
}

void RoleBand::ends_at(Seconds end, bool loops) noexcept {
    end_ = end;
    loops_ = loops;
}

void RoleBand::hear_hop(std::span<const float> hop) noexcept {
    if (home_finder_) home_finder_->hear(hop);
}

void RoleBand::settle_home(Habitat& habitat, const Directions& directions) noexcept {
    if (key_changes_ == directions.key_changes) return;
    if (!key_changes_ && !directions.home && home_finder_) {
        if (!home_finder_->is_done() && habitat.time() < kLongestWait) return;
        opening_.home = home_finder_->pitch().value_or(opening_.home);
    }
    key_changes_ = directions.key_changes;
    const Hz home = directions.home.value_or(opening_.home);
    habitat.tuning = PitchCircle(player_ ? home_pitch(home) : pitch_of(home), directions.scale);
    new_key_ = key_ = {home_pitch(home), directions.mode.value_or(opening_.mode)};
}

void RoleBand::advance(Habitat& habitat, const Conditions& conditions) noexcept {
    const Seconds now = habitat.time();
    while (clock_.slot_start() <= now + Performer::kMostJitter) play_slot(habitat, conditions);
    if (source_ == Source::song && has_bar_) play_correction(habitat, conditions);
    if (beat_to_tell_ && beat_to_tell_->time <= now + habitat.tick / 2) {
        beat_to_tell_->time = std::max(beat_to_tell_->time, now);
        for (Observer* observer : habitat.observers) observer->on_beat(*beat_to_tell_);
        beat_to_tell_.reset();
    }
    if (habitat.keeps_pulse) habitat.keep_pulse(clock_.beats_at(now), clock_.beat_length());
    if (!player_) return;
    player_->play(habitat);
    fade_out(habitat);
}

void RoleBand::fade_out(Habitat& habitat) noexcept {
    if (!end_ || loops_) return;
    const Seconds now = habitat.time();
    const bool fades = ending_ == Ending::fade && source_ == Source::own;
    if (fades && !fade_start_ && now >= *end_ - std::min(kLongestFade, *end_ / 4)) fade_start_ = now;
    if (!fade_start_ || now < *fade_start_) return;
    const Seconds length = (fades ? 1 : 1 - kRoomShare) * (*end_ - *fade_start_);
    if (!std::exchange(has_released_others_, true)) population_.release_plain_voices(habitat, length);
    const double done = std::clamp((now - *fade_start_) / std::max(length, habitat.tick), 0.0, 1.0);
    habitat.role_gain =
        static_cast<float>(fades ? (1 - done) * (1 - done) : (1 - done * done) * (1 - done * done));
}

double RoleBand::rubato(const Conditions& conditions) const noexcept {
    return loops_ || clock_.leader() ? 0 : conditions.rhythm.rubato;
}

BarPlayer::Moment RoleBand::moment(const Conditions& conditions) const noexcept {
    return {BeatTime::of(beat_ * kBeat + clock_.quarter(), kBeat), clock_.slot_start(), clock_.beat_length(),
            conditions.rhythm.swing};
}

/// At each beat, when there is an input.
void RoleBand::choose_source(Habitat& habitat, const Directions& directions) noexcept {
    const std::optional<Beat>& leader = clock_.leader();
    const InputKind kind = follower_->classify(clock_.beat_start(), leader.has_value());
    if (kind == InputKind::drone && !has_sections_ && !std::exchange(has_drone_, true)) {
        opening_.home = ear_->first_pitch().value_or(opening_.home);
        if (const std::optional<bool> minor =
                follower_->sounds_minor(pitch_of(opening_.home), clock_.beat_start()))
            opening_.mode = *minor ? Mode::minor : Mode::major;
        key_changes_.reset();
        settle_home(habitat, directions);
    }
    // What is written is kept, so a song gives a piece with sections only its beat.
    const bool follows = (kind == InputKind::song || kind == InputKind::tune) && !has_sections_;
    if (follows) composer_->break_off();
    const bool takes_metre = leader && !directions.metre_is_given;
    const bool is_free =
        composer_->is_between_sections() && (follows || source_ != Source::own || beat_ == 0);
    if (is_free || !takes_metre) song_metre_ = takes_metre ? leader->metre() : directions.metre;
    song_beat_ = (leader && leader->meter == song_metre_.beats() ? leader->number - 1 : song_beat_ + 1) %
                 song_metre_.beats();
    // A section of the band's own begins on a downbeat of the input.
    const bool waits = is_free && leader && (song_beat_ != 0 || clock_.is_catching_up());
    const bool is_silent = kind == InputKind::silence && !has_sections_;
    const Source source = follows ? Source::song : is_silent || waits ? Source::none : Source::own;
    if (source != std::exchange(source_, source) || source == Source::none) {
        has_bar_ = false;
        beat_ = 0;
    }
    if (source != Source::song) return;
    // The song's bar may begin before ours is over.
    if (song_beat_ <= beat_ - 1 || song_beat_ == 0 || song_metre_ != metre_) has_bar_ = false;
    beat_ = song_beat_;
    metre_ = song_metre_;
}

void RoleBand::begin_own_bar(Habitat& habitat, const Conditions& conditions) noexcept {
    const Directions& directions = conditions.direction;
    const bool is_retuned = player_->prepare(directions, moment(conditions), habitat);
    BarPlan* plan = count_in_.get();
    if (key_changes_) {
        if (new_key_ || is_retuned) composer_->set_key(key_, player_->tone_system());
        new_key_.reset();
        const double bpm = clock_.leader() ? 60 / clock_.leader()->period.value : directions.bpm;
        const bool is_calm = hears(InputKind::speech) || hears(InputKind::noise);
        const Bar* last = player_->bar();
        plan = composer_->next_bar(
            {.directions = directions,
             .physics = conditions.physics,
             .foreign = player_->foreign_tones(last != nullptr && last->theme > 0 ? last->key : key_),
             .time = clock_.slot_start(),
             .bpm = bpm,
             .unfitted_bpm = bpm == opening_.bpm ? opening_.unfitted_bpm : bpm,
             .metre = follower_ != nullptr ? song_metre_ : directions.metre,
             .rubato = rubato(conditions),
             .end = end_,
             .curve_end = length_is_known_ ? end_ : std::nullopt,
             .loops = loops_,
             .is_tied = has_bar_ && player_->is_tied(),
             .fixed_tension = is_calm ? std::optional(kCalm) : std::nullopt});
        bent_tempo_ = composer_->bent_tempo();
        if (plan != nullptr && hears(InputKind::speech)) yield_to_speech(*plan, bpm);
    } else {
        plan->section = kCountIn;
        plan->metre = directions.metre;
        plan->key = {home_pitch(opening_.home), opening_.mode};
        plan->chords.clear();
        plan->chords.push_back({});
        plan->casting.tension = -1;
        plan->index = bars_;
        plan->section_bars = bars_ + 1;
        plan->phrase_bars = 16;
    }
    has_bar_ = plan != nullptr;
    if (plan == nullptr) return;
    metre_ = plan->metre;
    player_->begin_bar(*plan, conditions.physics.roughness_k, habitat);
}

void RoleBand::yield_to_speech(BarPlan& plan, double bpm) noexcept {
    const Seconds beat = Seconds{60 / plan.bpm.value_or(bpm)} * bent_tempo_.value_or(1);
    const Seconds start = clock_.slot_start();
    keep_tune_for_pauses(plan, follower_->speech(), start, beat);
    // The silence after the last word is no pause, if the piece ends with it.
    for (TuneNotes* notes : {&plan.tune, &plan.pickup}) {
        while (end_ && !notes->empty() && start + beat * notes->back().start.beats() > *end_ - Seconds{1})
            notes->pop_back();
    }
    const std::optional<SpeechEar::Pause> pause = follower_->speech().long_pause_at(start);
    // A second line is written by the bar, so it needs a pause that holds all of one.
    if (!pause || pause->to < start + beat * plan.metre.beats()) plan.casting.kind = &under_words_;
}

void RoleBand::begin_beat(Habitat& habitat, const Conditions& conditions) noexcept {
    const Directions& directions = conditions.direction;
    beat_ = (beat_ + 1) % metre_.beats();
    if (!player_) {
        if (beat_ == 0) metre_ = directions.metre;
        return;
    }
    if (follower_ != nullptr) choose_source(habitat, directions);
    if (source_ != Source::own) return;
    if (beat_ == 0) begin_own_bar(habitat, conditions);
    if (!has_bar_) return;
    const Bar& bar = *player_->bar();
    BeatStretches stretches{};
    for (int beat = 0; beat < metre_.beats(); ++beat)
        stretches[static_cast<std::size_t>(beat)] =
            bent_tempo_ ? 1 : Rubato::stretch(bar, beat, rubato(conditions), seed_);
    player_->stretch_beats(stretches);
    const double stretch = bent_tempo_.value_or(stretches[static_cast<std::size_t>(beat_)]);
    clock_.stretch(stretch * (bar.bpm ? directions.bpm / *bar.bpm : 1));
    composer_->hear_key(clock_.beat_length() * player_->ear().clarity());
}

void RoleBand::follow_song(Habitat& habitat, const Conditions& conditions) noexcept {
    const Directions& directions = conditions.direction;
    const bool begins_bar = !std::exchange(has_bar_, true);
    const BarPlayer::Moment now = moment(conditions);
    if (begins_bar) player_->prepare(directions, now, habitat);
    const auto melody = std::ranges::find(player_->players(), Role::melody, &Player::role);
    const bool changes =
        follower_->step({now.time, clock_.leader() ? clock_.leader()->period : now.beat, metre_,
                         beat_ * kBeat + clock_.quarter(), clock_.leader().has_value(),
                         melody == player_->players().end() ? nullptr : &*melody},
                        begins_bar);
    BarPlan& plan = follower_->bar();
    if (begins_bar) {
        plan.tension = std::round(100 * directions.tension(now.time, length_is_known_ ? end_ : std::nullopt,
                                                           follower_->tension())) /
                       100;
        plan.casting.tension = plan.tension;
        if (plan.index % 2 == 0) plan.drive = plan.tension;
        player_->begin_bar(plan, conditions.physics.roughness_k, habitat);
    } else if (changes) {
        player_->change_bar(plan, now.place, habitat);
    }
}

void RoleBand::play_correction(Habitat& habitat, const Conditions& conditions) noexcept {
    const BeatTime slot = BeatTime::of(1, kBeat);
    const BeatTime slot_end = BeatTime::of(beat_ * kBeat + (clock_.quarter() + kBeat - 1) % kBeat + 1, kBeat);
    const BeatTime place = slot_end - slot + kCorrectionStep;
    if (!follower_->correct(place)) return;
    player_->change_bar(follower_->bar(), place, habitat);
    player_->schedule({place, habitat.time(), clock_.beat_length(), conditions.rhythm.swing}, slot_end,
                      std::nullopt, habitat);
}

void RoleBand::play_slot(Habitat& habitat, const Conditions& conditions) noexcept {
    const Directions& directions = conditions.direction;
    const bool keeps_own_time =
        directions.bpm_is_given || hears(InputKind::drone) || hears(InputKind::speech);
    const SongEar* leader = keeps_own_time ? nullptr : ear_;
    const bool is_on_beat = clock_.quarter() == 0;
    if (is_on_beat) {
        clock_.begin_beat(leader, Seconds{60 / directions.bpm});
        begin_beat(habitat, conditions);
    }
    const bool is_waiting = source_ == Source::song && clock_.is_catching_up();
    if (source_ == Source::song && !is_waiting) follow_song(habitat, conditions);
    if (is_on_beat && (!player_ || (has_bar_ && !is_waiting))) tell_of_beat(habitat);
    if (has_bar_ && !is_waiting) {
        const Bar& bar = *player_->bar();
        const BarPlayer::Moment now = moment(conditions);
        const BeatTime slot_end = now.place + BeatTime::of(1, kBeat);
        player_->schedule(now, slot_end, bar.is_last() && ending_ == Ending::ring ? end_ : std::nullopt,
                          habitat);
        // The sound dies away from the last note on.
        const auto comes_later = [&](const BarNotes& notes) {
            return !notes.empty() && notes.back().start >= slot_end;
        };
        if (bar.is_last() && !fade_start_ && std::ranges::none_of(bar.notes, comes_later))
            fade_start_ = now.time;
    }
    clock_.next_slot(leader, metre_.is_compound() ? 0 : conditions.rhythm.swing);
}

void RoleBand::tell_of_beat(const Habitat& habitat) noexcept {
    const Bar* bar = player_ ? player_->bar() : nullptr;
    if (beat_ == 0 || bars_ == 0) {
        ++bars_;
        phrases_ += bar != nullptr && bar->opens_phrase() ? 1 : 0;
    }
    if (habitat.observers.empty() || !habitat.keeps_pulse) return;
    BeatEvent& beat = beat_to_tell_.emplace();
    beat.time = clock_.beat_start();
    beat.period = clock_.beat_length();
    beat.bar = bars_;
    beat.beat = beat_ + 1;
    beat.meter = metre_.beats();
    beat.metre = metre_;
    beat.home = frequency_of(key_.home);
    beat.mode = key_.mode;
    beat.minor = is_minor(key_.mode);
    if (bar == nullptr) return;
    player_->describe(beat, BeatTime::of(beat_));
    beat.phrase = bar->in_song ? 0 : phrases_;
}

}  // namespace conchordal
