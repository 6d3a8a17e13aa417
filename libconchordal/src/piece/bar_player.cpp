#include "piece/bar_player.hpp"

#include <algorithm>
#include <utility>

#include "compose/harmony/folded_wells.hpp"

namespace conchordal {
namespace {

/// A third whose flattened well is shallower than this loses to the doubling of another tone.
constexpr double kLeastThirdDepth = 0.4;
/// A held tone this near to one of the key is no stranger.
constexpr Cents kOfTheKey{25};
/// Free voices are told of a chord this long before it comes, so that they arrive with it.
constexpr BeatTime kNotice = BeatTime::of(1, 4);

/// A song's chord may change while notes are held, and may have fewer tones than there are voices. A voice
/// that got no new note would then hold its wrong one, so it doubles another.
void double_notes(const BarNotes& notes, std::size_t voices, BarNotes& doubled) {
    doubled.clear();
    for (std::size_t first = 0, end = 0; first < notes.size(); first = end) {
        while (end < notes.size() && notes[end].start == notes[first].start) ++end;
        const std::size_t count = std::max(voices, end - first);
        for (std::size_t voice = 0; voice < count; ++voice)
            doubled.push_back(notes[first + voice * (end - first) / count]);
    }
}

bool has_others(const Scenario& scenario) {
    return scenario.job.has_input || std::ranges::count(scenario.spawns, Role::none, &Spawn::role) > 0;
}

}  // namespace

BarPlayer::BarPlayer(const Scenario& scenario, Population& population, Hz rate)
    : population_(population),
      tuning_(scenario.harmony.tuning),
      seeds_{static_cast<std::uint64_t>(scenario.seed), static_cast<std::uint64_t>(scenario.regrowing_seed),
             scenario.regrown},
      players_(scenario.players()),
      timbres_(audition_band(scenario)),
      ear_(rate, has_others(scenario)),
      arranger_(*scenario.loaded_style, seeds_, players_),
      performer_(population, seeds_.piece) {
    doubled_.notes.resize(players_.size());
}

bool BarPlayer::is_tied() const noexcept {
    const auto reaches_on = [this](const Note& note) { return note.end() > bar_->metre.length(); };
    return bar_ != nullptr && std::ranges::any_of(bar_->notes, [&](const BarNotes& notes) {
               return std::ranges::any_of(notes, reaches_on);
           });
}

bool BarPlayer::prepare(const Directions& directions, const Moment& moment, const Habitat& habitat) noexcept {
    const ToneSystem before = system_;
    while (next_timbres_ < timbres_.size() && timbres_[next_timbres_].from <= moment.time) ++next_timbres_;
    const BandTimbres& sound = timbres_[next_timbres_ - 1];
    system_.degrees = directions.scale;
    system_.intervals = system_.degrees.empty() ? sound.intervals : Intervals{};
    if (std::exchange(contrast_, directions.taste.well_contrast) != directions.taste.well_contrast)
        system_.has_thirds =
            FoldedWells(PitchCircle(), contrast_).suits(Intervals{}.third) > kLeastThirdDepth;

    std::size_t part = 0;
    for (const Group& group : population_.groups()) {
        if (group.settings.role == Role::none) continue;
        Player& player = players_[part];
        const auto [low, high] = std::minmax(group.range[0], group.range[1]);
        const auto pitch_at = [&habitat](double place) {
            return Pitch{std::round(pitch_of(habitat.space.hz(place)).value)};
        };
        player.range = {pitch_at(low), pitch_at(high)};
        player.settings = group.settings.playing;
        player.timbre = sound.timbres[part++];
        player.is_released = group.released;
        const double beats = (group.settings.at - 3 * Performer::kMostJitter - moment.time) / moment.beat;
        player.from =
            moment.place + BeatTime{std::llround(std::clamp(beats, 0.0, 1e3) * BeatTime::kTicksPerBeat)};
    }
    const bool has_other_intervals = magnitude(before.intervals.period - system_.intervals.period) +
                                         magnitude(before.intervals.generator - system_.intervals.generator) +
                                         magnitude(before.intervals.third - system_.intervals.third) >
                                     Cents{0};
    return before.has_thirds != system_.has_thirds ||
           (has_other_intervals && !(before.is_twelve_tone() && system_.is_twelve_tone()));
}

ForeignTones BarPlayer::foreign_tones(Key key) const noexcept {
    ForeignTones foreign;
    const BandEar::HeldTones held = ear_.held_tones();
    if (held.empty()) return foreign;
    const Scale scale(key, system_);
    const BarIntonation intonation(key, system_, tuning_, false);
    foreign.can_bend = intonation.can_bend();
    for (const Pitch tone : held) {
        const Pitch written = tone - intonation.offset();
        if (magnitude(scale.circle().nearest_of(scale.tones(), written) - written) > kOfTheKey)
            foreign.tones.push_back(written);
    }
    return foreign;
}

void BarPlayer::begin_bar(BarPlan& plan, double roughness_k, Habitat& habitat) noexcept {
    plan.number = bars_++;
    is_hit_ = plan.is_hit;
    stretches_.fill(1);
    roughness_k_ = roughness_k;
    scale_ = plan.scale;
    intonation_ = BarIntonation(plan.key, system_, tuning_, plan.in_song);
    foreign_ = plan.in_song ? ForeignTones{} : foreign_tones(plan.key);
    take_bar(arranger_.arrange(plan, {foreign_, roughness_k_}), habitat);
}

void BarPlayer::change_bar(const BarPlan& plan, BeatTime place, Habitat& habitat) noexcept {
    take_bar(arranger_.rearrange(plan, place, {foreign_, roughness_k_}), habitat);
}

void BarPlayer::take_bar(const Bar& bar, Habitat& habitat) noexcept {
    for (Observer* observer : habitat.observers) observer->on_bar(bar);
    bar_ = &bar;
    if (!bar.in_song) return;
    static_cast<BarHeading&>(doubled_) = bar;
    for (std::size_t part = 0; part < players_.size(); ++part) {
        const Player& player = players_[part];
        double_notes(bar.notes[part], player.role == Role::chord ? player.voices : 1, doubled_.notes[part]);
    }
    bar_ = &doubled_;
}

void BarPlayer::announce(const Chord* chord, Habitat& habitat) noexcept {
    const bool is_heard = ear_.clarity() > 0.5;
    const std::optional<Chord> coming = chord != nullptr ? std::optional(*chord) : std::nullopt;
    if (coming == announced_ && is_heard == was_heard_) return;
    announced_ = coming;
    was_heard_ = is_heard;
    FixedVector<Pitch, Chord::kMostTones> tones;
    for (std::size_t i = 0; chord != nullptr && i < chord->tones.size(); ++i)
        tones.push_back(intonation_.sounding(chord->tones[i], chord, foreign_));
    habitat.choices.announce({tones.begin(), tones.end()}, intonation_.circle().period(), ear_.clarity());
}

void BarPlayer::schedule(const Moment& moment, BeatTime to, std::optional<Seconds> ring_until,
                         Habitat& habitat) noexcept {
    const double swing = bar_->metre.is_compound() ? 0 : moment.swing;
    const Performer::Window window{*bar_,       intonation_, foreign_, moment.place, to,        moment.time,
                                   moment.beat, stretches_,  swing,    is_hit_,      ring_until};
    performer_.schedule(window, habitat);
    if ((moment.place * 2).is_on_beat()) performer_.move_resting(window, habitat);
    announce(chord_at(bar_->chords, moment.place + kNotice), habitat);
}

void BarPlayer::describe(BeatEvent& beat, BeatTime place) const noexcept {
    const PitchCircle& circle = intonation_.circle();
    const Pitch home = intonation_.sounding(circle.home(), nullptr, {});
    beat.home = frequency_of(home);
    beat.mode = bar_->key.mode;
    beat.minor = is_minor(beat.mode);
    beat.tension = bar_->tension;
    beat.theme = bar_->theme;
    if (!bar_->in_song) beat.section = bar_->section;
    beat.scale_period = intonation_.sounding(circle.home() + circle.period(), nullptr, {}) - home;
    for (const Pitch tone : scale_.tones())
        beat.scale.push_back(intonation_.sounding(tone, nullptr, {}) - home);
    const Chord* chord = chord_at(bar_->chords, place);
    for (std::size_t i = 0; chord != nullptr && i < chord->tones.size(); ++i) {
        const Pitch placed = circle.place(chord->tones[i], Pitch{6600}, {Pitch{5950}, Pitch{7150}});
        beat.chord.push_back(frequency_of(intonation_.sounding(placed, chord, foreign_)));
    }
}

}  // namespace conchordal
