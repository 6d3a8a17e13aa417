#include "life/individual.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace conchordal {
namespace {

constexpr int kHopsPerFeeding = 4;
constexpr Seconds kShortestFade{0.01};  // the fade of a voice that has starved, and is all but silent
constexpr Seconds kSlur{0.025};
/// A note that has fallen under this share of its level is over, and the next one does not glide from it.
constexpr float kSlurLevel = 0.05F;
/// A longer glide is meant to be heard, even on a body that can join its notes without one.
constexpr Seconds kLongestFingering{0.03};

float speed_of(Seconds fade, const Habitat& habitat) {
    return static_cast<float>(habitat.tick / std::max(fade, habitat.tick));
}

/// Spreads any number of voices evenly over -1 to 1, with neighbours in the group far apart.
double side_of(int member, int count) {
    if (count < 2) return 0;
    const int rank = member % 2 == 0 ? member / 2 : (count + 1) / 2 + member / 2;
    return 2.0 * rank / (count - 1) - 1;
}

}  // namespace

Individual::Individual(const Group& group, int member, Random random, Habitat& habitat)
    : group_(&group),
      body_(make_body(group.settings.body, habitat.rate, habitat.oscillators)),
      struck_(body_->is_struck()),
      joins_notes_(body_->joins_notes()),
      has_role_(group.settings.role != Role::none),
      is_played_(has_role_ && group.settings.brain.type == BrainType::drone),
      niche_(&habitat.niche),
      random_(random),
      member_(member),
      side_(side_of(member, group.settings.count)) {}

void Individual::be_born(std::uint32_t id, Habitat& habitat) noexcept {
    const Spawn& spawn = group_->settings;
    habitat.choices.turn_to(*niche_);
    const double place =
        spawn.freq ? habitat.space.bin(*spawn.freq)
                   : habitat.in_tuning(habitat.choices.birthplace(*group_, spawn.method, member_, random_));
    begin(id, 0, place, habitat);
}

void Individual::be_reborn(std::uint32_t id, const Individual* parent, Habitat& habitat) noexcept {
    const Spawn& spawn = group_->settings;
    genes_ = (parent != nullptr ? parent->genes_ : Genes{}).mutated(spawn.voice.timbre_mutation, random_);
    lodger_ = false;
    habitat.choices.turn_to(*niche_);
    if (parent != nullptr) {
        const double place = parent->place_ + habitat.space.bins(spawn.voice.mutation) * random_.normal();
        lodger_ = std::abs(place - parent->place_) < habitat.space.bins(Crowd::kPersonalSpace);
        const auto [low, high] = std::minmax(group_->range[0], group_->range[1]);
        begin(id, parent->id_, habitat.in_tuning(std::clamp(place, low, high)), habitat);
    } else if (spawn.freq && !group_->has_range) {
        begin(id, 0, habitat.space.bin(*spawn.freq), habitat);
    } else {
        begin(
            id, 0,
            habitat.in_tuning(habitat.choices.birthplace(*group_, Spawn::Method::uniform, member_, random_)),
            habitat);
    }
}

void Individual::begin(std::uint32_t id, std::uint32_t parent, double place, Habitat& habitat) noexcept {
    const Spawn& spawn = group_->settings;
    id_ = id;
    stage_ = Stage::alive;
    newborn_ = true;
    is_steady_ = false;
    awaits_onset_ = false;
    born_ = habitat.now;
    // Voices that are born together take their turns at different ticks, to even out the work.
    hop_divider_ = {habitat.ticks_per_hop, 1 + id % habitat.ticks_per_hop};
    feeding_divider_ = {kHopsPerFeeding, 1 + id / habitat.ticks_per_hop % kHopsPerFeeding};

    place_ = place;
    niche_->crowd.enter(place_, lodger_);
    motion_.start(place);
    trail_.start(place);
    step_ = habitat.space.hz(place) / habitat.rate;
    rest(habitat);

    aim_gains(habitat);
    amp_ = static_cast<float>(spawn.voice.amp) * trim_;
    level_ = played_accent_ = 0;
    ticks_held_ = 0;
    swell_ = ebb_ = ebb_speed_ = loudest_ = 0;
    swell_speed_ = speed_of(spawn.voice.fade_in, habitat);
    gains_ = {};
    aim_pan();
    left_ = wanted_left_;
    right_ = wanted_right_;

    const Timbre timbre = genes_.express(spawn.body.timbre);
    body_revision_ = group_->body_revision;
    body_->start(step_, timbre, random_);
    brain_ = Brain(group_->brain_rules, random_, static_cast<std::size_t>(member_));
    if (is_played_) brain_.hush();
    // A note that has an attack of its own needs no fade.
    if (struck_ && spawn.voice.fade_in <= VoiceSettings{}.fade_in) swell_ = 1;
    if (brain_.gain() == 0 && spawn.voice.fade_in <= VoiceSettings{}.fade_in) swell_ = 1;
    metabolism_.start(spawn.life, random_);
    habitat.senses.turn_to(*niche_->frame);
    habitat.senses.leave_out_nothing();
    consonance_ = habitat.senses.taste(place, body_->partials());
    metabolism_.feed(spawn.life, consonance_, habitat.tick);

    LifeEvent birth = event(LifeEvent::Kind::birth, habitat);
    birth.parent = parent;
    birth.timbre = timbre;
    birth.peak = fader_ * amp_ * static_cast<float>(metabolism_.energy());
    habitat.tell(birth);
}

void Individual::die(LifeEvent::Cause cause, Seconds fade, Habitat& habitat) noexcept {
    if (!is_alive()) return;
    stage_ = Stage::dying;
    is_steady_ = false;
    ebb_speed_ = speed_of(std::max(fade, kShortestFade), habitat);
    niche_->crowd.leave(place_, lodger_);
    LifeEvent death = event(LifeEvent::Kind::death, habitat);
    death.cause = cause;
    habitat.tell(death);
}

void Individual::send_to(double place, Seconds over, Habitat& habitat) noexcept {
    if (!is_alive()) return;
    niche_->crowd.leave(place_, lodger_);
    place_ = place;
    lodger_ = false;
    niche_->crowd.enter(place_, lodger_);
    awaits_onset_ = false;
    motion_.glide(place, std::max(over, kShortestFade) / habitat.tick);
}

void Individual::play(const PlayedNote& note, Habitat& habitat) noexcept {
    if (!is_alive()) return;
    const bool jumps = struck_ || level_ < kSlurLevel * amp_ ||
                       (joins_notes_ && group_->settings.voice.glide <= kLongestFingering);
    niche_->crowd.leave(place_, lodger_);
    place_ = note.place;
    niche_->crowd.enter(place_, lodger_);
    awaits_onset_ = !is_played_;
    if (!is_played_) return;
    motion_.glide(place_, jumps ? 1 : group_->settings.voice.glide / habitat.tick);
    body_->expect_note(note.length, ticks_held_ > 0 && note.place != note_.place);
    note_ = note;
    played_accent_ = note.accent;
    ticks_held_ = 1 + habitat.ticks(note.length + (note.is_slurred ? kSlur : Seconds{0}));
}

void Individual::rest_at(double place, Habitat& /*habitat*/) noexcept {
    niche_->crowd.leave(place_, lodger_);
    place_ = place;
    niche_->crowd.enter(place_, lodger_);
    motion_.glide(place_, 1);
}

Articulation Individual::follow_role() noexcept {
    const float onset = std::exchange(played_accent_, 0.0F);
    if (onset > 0) brain_.strike(group_->brain_rules, onset);
    if (ticks_held_ > 0 && --ticks_held_ == 0) {
        brain_.release();
        body_->release();
    }
    return {brain_.sound(group_->brain_rules), onset};
}

void Individual::announce(Habitat& habitat) const noexcept {
    const float peak = onset_.vigour * accent_;
    brain_.answer(group_->brain_rules, habitat.rhythms, peak);
    if (!is_alive() || habitat.observers.empty()) return;
    LifeEvent onset = event(LifeEvent::Kind::onset, habitat);
    const bool is_at_goal = has_role_ || group_->settings.move_on_onset;
    onset.voice.pitch = is_at_goal ? onset.voice.goal : habitat.rate * onset_.step;
    onset.voice.level = fader_ * onset_.level;
    onset.accent = accent_;
    onset.peak = fader_ * peak;
    onset.length = is_played_ ? note_.length : Seconds{0};
    onset.grid_time = is_played_ ? note_.grid_time : onset.time;
    habitat.tell(onset);
}

void Individual::act(Habitat& habitat) noexcept {
    if (deed_ == Deed::move) move(habitat);
    if (deed_ == Deed::die_of_age) die(LifeEvent::Cause::aged, group_->settings.voice.fade_out, habitat);
    if (deed_ != Deed::starve) tire();
    if (deed_ == Deed::starve) die(LifeEvent::Cause::starved, kShortestFade, habitat);
    deed_ = Deed::none;
}

bool Individual::articulate_in_full(const Habitat& habitat) noexcept {
    const VoiceSettings& voice = group_->settings.voice;
    const std::array before{amp_, left_, right_};
    amp_ += habitat.smoothing * (static_cast<float>(voice.amp) * trim_ - amp_);
    float vigour = amp_ * static_cast<float>(metabolism_.energy());
    if (swell_ != 1 || ebb_speed_ != 0) vigour *= fade();
    if (has_role_) vigour *= habitat.role_gain;
    Articulation note = is_played_ ? follow_role() : brain_.step(group_->brain_rules, habitat.bands());
    const bool has_onset = note.onset > 0;
    if (has_onset) {
        onset_ = {step_, vigour, level_ * body_->ringing()};
        if (awaits_onset_) motion_.glide(place_, voice.glide / habitat.tick);
        awaits_onset_ = false;
    } else if (newborn_ && group_->brain_rules.type == BrainType::drone) {
        note.onset = 1;
    }
    newborn_ = false;

    step_ *= habitat.space.ratio(motion_.step());
    is_mute_ = is_played_ && !struck_ && level_ == 0 && note.gain == 0 && note.onset == 0;
    accent_ = note.onset;
    if (joins_notes_) body_->follow_envelope(note.gain);

    level_ = struck_ ? vigour : vigour * note.gain;
    loudest_ = std::max(loudest_, level_ * heard_);
    left_ += habitat.smoothing * (wanted_left_ - left_);
    right_ += habitat.smoothing * (wanted_right_ - right_);
    gains_ = {gains_.end, {level_ * heard_, level_ * left_, level_ * right_}};
    is_steady_ = group_->brain_rules.type == BrainType::drone && !has_role_ && note.gain == 1 &&
                 accent_ == 0 && swell_ == 1 && ebb_speed_ == 0 &&
                 before == std::array{amp_, left_, right_} && gains_.start == gains_.end;
    steady_amp_ = voice.amp;
    steady_energy_ = metabolism_.energy();
    return has_onset;
}

float Individual::fade() noexcept {
    swell_ = std::min(1.0F, swell_ + swell_speed_);
    ebb_ = std::min(1.0F, ebb_ + ebb_speed_);
    if (ebb_ == 1) stage_ = Stage::silent;
    return static_cast<float>(ease(swell_) * ease(1 - ebb_));
}

/// Whatever need not be done every tick.
void Individual::step_hop(const Habitat& habitat, Senses& senses) noexcept {
    const Spawn& spawn = group_->settings;
    trail_.record(motion_.place(), loudest_);
    loudest_ = 0;
    is_steady_ = false;
    motion_.sway(habitat.space.bins(spawn.voice.drift) * (1 - spawn.voice.commitment),
                 static_cast<double>(habitat.ticks_per_hop), random_);
    if (pan_ != wanted_pan()) aim_pan();
    aim_gains(habitat);
    if (body_revision_ != group_->body_revision) {
        body_revision_ = group_->body_revision;
        body_->reshape(genes_.express(spawn.body.timbre));
    }
    if (spawn.life.lifespan && habitat.now - born_ >= habitat.ticks(*spawn.life.lifespan)) {
        if (is_alive()) deed_ = Deed::die_of_age;
    } else if (is_alive()) {
        perceive(habitat, senses);
    }
}

void Individual::perceive(const Habitat& habitat, Senses& senses) noexcept {
    const Spawn& spawn = group_->settings;
    if (motion_.is_gliding()) next_look_ += habitat.ticks_per_hop;
    if (!has_role_ && chords_heard_ != habitat.choices.chords_heard() && !motion_.is_gliding()) {
        chords_heard_ = habitat.choices.chords_heard();
        next_look_ = habitat.now;
    }
    const bool looks = habitat.now >= next_look_;
    const bool moves = looks && !has_role_ && spawn.voice.commitment < 1 && !motion_.is_gliding();
    const bool eats = feeding_divider_.step();
    const bool tastes =
        eats && (spawn.life.type == LifeSettings::Type::sustain || !habitat.observers.empty());

    if (tastes) {
        senses.turn_to(*niche_->frame);
        senses.leave_out(trail_, body_->partials());
        consonance_ = senses.taste(motion_.place(), body_->partials());
    }
    if (eats) metabolism_.feed(spawn.life, consonance_, habitat.tick);
    if (moves) {
        deed_ = Deed::move;
    } else if (looks) {
        rest(habitat);
    }
}

void Individual::move(Habitat& habitat) noexcept {
    habitat.choices.turn_to(*niche_);
    habitat.senses.leave_out(trail_, body_->partials());
    niche_->crowd.leave(place_, lodger_);
    // Until its note comes it may think again, or it would play a choice made for an earlier chord.
    if (awaits_onset_) place_ = motion_.destination();
    awaits_onset_ = false;
    const double place = habitat.in_tuning(habitat.choices.destination(*group_, place_, lodger_, random_));
    // A lodger stands on its own once it has moved out, or has been left alone.
    lodger_ = lodger_ && std::abs(place - place_) < habitat.space.bins(Crowd::kPersonalSpace) &&
              niche_->crowd.is_held(place);
    move_to(place, habitat);
    niche_->crowd.enter(place_, lodger_);
    rest(habitat);
}

void Individual::move_to(double place, Habitat& habitat) noexcept {
    if (place == place_) return;
    place_ = place;
    awaits_onset_ = group_->settings.move_on_onset && group_->brain_rules.type != BrainType::drone;
    if (!awaits_onset_) motion_.glide(place, group_->settings.voice.glide / habitat.tick);
}

void Individual::rest(const Habitat& habitat) noexcept {
    next_look_ =
        habitat.now + habitat.ticks(group_->settings.voice.patience * random_.uniform(2.0 / 3, 4.0 / 3));
}

void Individual::aim_gains(const Habitat& habitat) noexcept {
    const VoiceSettings& voice = group_->settings.voice;
    if (voice.level != trim_level_) {
        (habitat.has_roles ? fader_ : trim_) = static_cast<float>(to_gain(trim_level_ = voice.level));
        aim_pan();
    }
    if (voice.hearing_gain != hearing_gain_)
        heard_ = static_cast<float>(to_gain(hearing_gain_ = voice.hearing_gain));
}

void Individual::live_in(Niche& niche, float gain) noexcept {
    trail_.set_gain(gain);
    Niche& old = *std::exchange(niche_, &niche);
    if (&old == niche_ || !is_alive()) return;
    old.crowd.leave(place_, lodger_);
    niche.crowd.enter(place_, lodger_);
}

float Individual::taste_of(const LandscapeFrame& frame, float gain, Senses& senses) const noexcept {
    Trail heard = trail_;
    heard.set_gain(gain);
    senses.turn_to(frame);
    senses.leave_out(heard, body_->partials());
    return senses.taste(motion_.place(), body_->partials());
}

double Individual::wanted_pan() const noexcept {
    const VoiceSettings& voice = group_->settings.voice;
    return group_->settings.is_placed() ? 0 : std::clamp(voice.pan + voice.spread * side_, -1.0, 1.0);
}

/// Equal power, scaled so that a voice in the middle has its own amplitude in both channels.
void Individual::aim_pan() noexcept {
    pan_ = wanted_pan();
    wanted_left_ = fader_ * static_cast<float>(std::sqrt(2.0) * std::sin((1 - pan_) * kPi / 4));
    wanted_right_ = fader_ * static_cast<float>(std::sqrt(2.0) * std::sin((1 + pan_) * kPi / 4));
}

VoiceState Individual::state(const Habitat& habitat) const noexcept {
    return {.id = id_,
            .tag = group_->tag,
            .pitch = habitat.rate * step_,
            .goal = habitat.space.hz(motion_.destination()),
            .energy = static_cast<float>(metabolism_.energy()),
            .consonance = consonance_,
            .level = fader_ * level_ * body_->ringing(),
            .pan = static_cast<float>(pan_),
            .audible = group_->settings.audible,
            .pulses = has_role_ || group_->brain_rules.type != BrainType::drone,
            .alive = is_alive(),
            .position =
                group_->settings.is_placed() ? std::optional(group_->taps[member()].position) : std::nullopt};
}

LifeEvent Individual::event(LifeEvent::Kind kind, const Habitat& habitat) const noexcept {
    LifeEvent result;
    result.kind = kind;
    result.time = habitat.time();
    result.voice = state(habitat);
    return result;
}

}  // namespace conchordal
