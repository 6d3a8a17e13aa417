#include "compose/composer.hpp"

#include <algorithm>
#include <utility>

#include "compose/chance.hpp"
#include "compose/plan/opening.hpp"
#include "compose/plan/rubato.hpp"

namespace conchordal {
namespace {

/// A section that is too long for one passage is grown in passages of this many bars.
constexpr int kPassageBars = 16;
/// The first theme is grown for a piece of this length, so that another duration keeps it.
constexpr Seconds kUsualLength{90};
constexpr double kBarsInUsualPhrase = 4;

Seconds bar_time_of(const Section* section, const Composer::Situation& situation) {
    if (section == nullptr) return bar_time(situation.bpm, situation.metre);
    return bar_time(section->bpm.value_or(situation.bpm), section->metre.value_or(situation.metre));
}

}  // namespace

Composer::Composer(const PieceOutline& outline, std::span<const Player> players)
    : outline_(outline),
      form_(outline.style, outline.seeds.piece, outline.sections, outline.is_all_written),
      tempo_(outline.sections, outline.hits),
      themes_(outline.style, outline.seeds, players, outline.motif) {}

void Composer::set_key(Key key, const ToneSystem& system) noexcept {
    key_ = key;
    system_ = system;
    key_is_new_ = true;
    fatigue_.start(key, system);
}

void Composer::break_off(std::string_view section) noexcept {
    is_broken_off_ = true;
    is_called_ = is_called_ || !section.empty();
    if (!section.empty()) form_.call_for(section);
}

std::optional<int> Composer::bars_left(const Situation& situation, Seconds from, Seconds bar) const noexcept {
    if (!situation.end) return std::nullopt;
    const Seconds end = *situation.end;
    if (situation.loops) return std::max(1, static_cast<int>(std::lround((end - from) / bar)));
    int bars = 0;
    if (!outline_.hits.empty() && outline_.hits.back().at > from + TempoPlan::kOnTime) {
        bars = std::max(1, static_cast<int>(std::lround((outline_.hits.back().at - from) / bar)));
        from = outline_.hits.back().at;
    }
    const Seconds beat{60 / situation.bpm};
    const Seconds slowed = bar + beat * (Rubato::beats_per_phrase(situation.rubato) /
                                         std::min<double>(section_.phrase_bars, kBarsInUsualPhrase));
    const Seconds closing =
        outline_.ending == Ending::fade ? Seconds{0} : beat * Rubato::closing_beats(situation.rubato);
    return bars + 1 +
           static_cast<int>(std::max(0.0, (end - ring_time(end, outline_.ending) - closing - from) / slowed));
}

TempoPlan::Place Composer::place_of(const Course& course, int index, Seconds time,
                                    const Situation& situation) const noexcept {
    const SectionPlan& plan = course.plan;
    const std::size_t number = plan.is_listed
                                   ? static_cast<std::size_t>(plan.written - outline_.sections.data())
                                   : outline_.sections.size();
    const double bpm = plan.written != nullptr ? plan.written->bpm.value_or(situation.bpm) : situation.bpm;
    return {number, index, time, bar_time(bpm, course.passage.metre), situation.bpm, situation.metre};
}

double Composer::tension_of(const SectionPlan& plan, int index, Seconds time, std::optional<Seconds> end,
                            const Situation& situation) const noexcept {
    const double share = plan.bars > 1 ? index / (plan.bars - 1.0) : 0.5;
    double tension = 0;
    if (plan.written != nullptr && !plan.written->tension.empty()) {
        tension = std::clamp(along_curve(plan.written->tension, share) + situation.directions.tension_shift,
                             0.0, 1.0);
    } else {
        // A piece gathers force as it goes, and each section toward its end.
        const double growth =
            0.015 * std::min(plan.number, 6) + (plan.is_last ? -0.08 : 0.08) * (share - 0.5);
        tension = situation.fixed_tension.value_or(
            situation.directions.tension(time, end, plan.kind->tension + growth));
    }
    return std::round(100 * tension) / 100;
}

Casting Composer::casting_of(const Course& course, int index, Seconds time,
                             const Situation& situation) const noexcept {
    const SectionPlan& plan = course.plan;
    const bool has_curve =
        situation.directions.draws_tension() || (plan.written != nullptr && !plan.written->tension.empty());
    // Groups come and go with the phrases of a drawn curve, and else with the sections.
    const int judged = has_curve
                           ? std::min(index - index % plan.phrase_bars + plan.phrase_bars / 2, plan.bars - 1)
                           : plan.bars / 2;
    const Seconds then = time + place_of(course, index, time, situation).bar * (judged - index);
    return {plan.written, plan.kind, has_curve,
            tension_of(plan, judged, then, situation.curve_end, situation), plan.number};
}

void Composer::plan_passage(Course& course, Metre metre, int first_bar, Seconds start,
                            const Situation& situation) noexcept {
    const SectionPlan& plan = course.plan;
    Passage& passage = course.passage;
    const int left = plan.bars - first_bar;
    course.first_bar = first_bar;
    passage.begin(metre, Scale(course.key, system_), left <= Passage::kMostBars ? left : kPassageBars);
    passage.phrase_bars = std::clamp(plan.phrase_bars, 2, 8);
    passage.cadence = passage.bars == left ? plan.cadence : Cadence::open;

    const double bpm =
        plan.written != nullptr ? plan.written->bpm.value_or(situation.unfitted_bpm) : situation.unfitted_bpm;
    const bool is_first = !has_had_tune_ && situation.directions.curve.start == Seconds{0};
    if (is_first) start = bar_time(bpm, metre) * (plan.number > 0 ? form_.opening_bars() : 0);
    const Seconds bar = is_first ? bar_time(bpm, metre) : place_of(course, first_bar, start, situation).bar;
    for (int index = 0; index < passage.bars; ++index) {
        passage[index].tension = tension_of(plan, first_bar + index, start + bar * (index + 0.5),
                                            is_first ? kUsualLength : situation.curve_end, situation);
    }
    const bool follows_tension =
        situation.directions.draws_tension() && (plan.written == nullptr || plan.written->tension.empty());
    themes_.grow(passage, {plan, first_bar, situation.directions.taste, situation.physics.mirror_weight,
                           Seconds{60 / bpm}, follows_tension});
    has_had_tune_ = has_had_tune_ || std::ranges::count(plan.kind->rests, Role::melody) == 0;
}

void Composer::plan_section(Course& course, Seconds start, const Situation& situation) noexcept {
    const Directions& directions = situation.directions;
    const Seconds bar = bar_time_of(form_.next_listed(), situation);
    FormPlanner::Outlook outlook;
    outlook.bars_left = bars_left(situation, start, bar);
    // A piece that has only just begun plays a bar before its last, though that leaves the chord less time.
    const bool has_two_bars =
        situation.end && !situation.loops && *situation.end - start > bar + Seconds{0.5};
    if (section_.number < 0 && outlook.bars_left == 1 && has_two_bars) outlook.bars_left = 2;
    if (const auto aim =
            tempo_.aim({outline_.sections.size(), 0, start, bar, situation.bpm, situation.metre}))
        outlook.bars_to_hit = aim->bars;
    if (directions.draws_tension()) {
        outlook.drawn_tension =
            directions.tension(start + bar * kBarsInUsualPhrase, situation.curve_end, 0.5);
        outlook.starts_low = directions.curve.points.front() < 0.45;
    }
    outlook.comes_to_rest = !situation.loops && outline_.ending != Ending::fade;
    const SectionPlan& plan = course.plan = form_.next(outlook);

    const Section* written = plan.written;
    const bool is_bound =
        written != nullptr && (!written->chords.empty() || !written->notes.empty() || written->home);
    const bool is_near_end = plan.is_last || (outlook.bars_left && *outlook.bars_left - plan.bars < 6);
    course.key = fatigue_.next(situation.physics, is_bound || is_near_end,
                               stream_for(outline_.seeds.piece, plan.name, "key").uniform());
    if (written != nullptr && written->home) course.key.home = home_pitch(*written->home);
    if (written != nullptr && written->mode) course.key.mode = *written->mode;
    plan_passage(course, written != nullptr ? written->metre.value_or(situation.metre) : situation.metre, 0,
                 start, situation);
}

/// Whether the section in hand still suits the key, the metre and the time that is left.
bool Composer::keeps_time(const Situation& situation) const noexcept {
    const int bars = section_.bars - index_;
    if (section_.is_listed || (section_.is_last && bars <= Rubato::kClosingBars + 1)) return true;
    const bool has_own_metre = section_.written != nullptr && section_.written->metre;
    if (key_is_new_ || (situation.metre != course_.passage.metre && !has_own_metre)) return false;
    const Seconds bar = place_of(course_, index_, situation.time, situation).bar;
    const std::optional<int> fewest = bars_left(situation, situation.time + bar / 2, bar);
    // Beats that wander may lose more time yet, so they are allowed less.
    const Seconds allowed = bar * std::min(0.5, 1 - situation.rubato);
    const std::optional<int> most = bars_left(situation, situation.time - allowed, bar);
    if (!fewest || !most || bent_tempo_ || situation.loops) return true;
    return section_.is_last ? *most >= bars && *fewest <= bars + 1 : *most > bars;
}

void Composer::head_bar(const Situation& situation) noexcept {
    const Passage& passage = course_.passage;
    const std::optional<TempoPlan::Aim> aim =
        tempo_.aim(place_of(course_, index_, situation.time, situation));
    bent_tempo_ = aim ? std::optional(aim->stretch) : std::nullopt;
    if (std::ranges::find(names_, section_.name) == names_.end()) names_.push_back(section_.name);

    bar_.section = section_.name;
    bar_.written = section_.written;
    bar_.is_listed = section_.is_listed;
    bar_.index = index_;
    bar_.section_bars = section_.bars;
    bar_.phrase_bars = section_.phrase_bars;
    bar_.theme = static_cast<int>(std::ranges::find(names_, section_.name) - names_.begin()) + 1;
    bar_.ends_section = index_ + 1 == section_.bars;
    const bool comes_to_rest = section_.is_last && section_.cadence == Cadence::final;
    bar_.bars_to_end = comes_to_rest ? std::optional(section_.bars - 1 - index_) : std::nullopt;
    bar_.ending = bar_.is_last() ? std::optional(outline_.ending) : std::nullopt;
    bar_.metre = passage.metre;
    bar_.key = course_.key;
    bar_.scale = passage.scale;
    bar_.bpm = section_.written != nullptr ? section_.written->bpm : std::nullopt;
    bar_.is_hit = tempo_.is_hit(situation.time);
    bar_.leads_to_hit = aim && aim->bars == 1 && tempo_.is_hit(aim->at);

    const Seconds bar = place_of(course_, index_, situation.time, situation).bar;
    bar_.tension = tension_of(section_, index_, situation.time + bar / 2, situation.curve_end, situation);
    bar_.casting = casting_of(course_, index_, situation.time, situation);
    if (index_ % 2 == 0)
        bar_.drive = bar_.casting.rests_only_tune
                         ? tension_of(section_, index_, situation.time + bar, situation.curve_end, situation)
                         : bar_.casting.tension;
}

/// Looks into the next section from the last bar of this one: for its first chord, its pickup and its key.
void Composer::lead_on(Seconds bar_end, const Situation& situation) noexcept {
    plan_section(next_, bar_end, situation);
    has_next_ = true;
    const Passage& passage = course_.passage;
    const PlannedBar& last = passage[passage.bars - 1];
    bar_.next_chord = next_.passage[0].chords[0].chord;
    const auto end_tune_at = [this](BeatTime place) {
        while (!bar_.tune.empty() && bar_.tune.back().start >= place) bar_.tune.pop_back();
        for (Note& note : bar_.tune) note.length = std::min(note.length, place - note.start);
    };
    if (next_.key != course_.key && !last.has_written_chords && last.held_notes.empty()) {
        bar_.chords = pivot_chords(passage, next_.passage.scale);
        end_tune_at(passage.half_bar());
        refit_tune(bar_.tune, last.chords, bar_.chords, passage.scale, {});
    }

    const TuneNotes& pickup = next_.passage.lead_in.tune;
    if (pickup.empty() || next_.passage.metre != passage.metre || next_.passage[0].has_written_tune) return;
    // The long note that ends this section is heard for a beat at least.
    const BeatTime free =
        last.tune.empty() ? held_over_ : last.tune.back().start + std::min(last.tune.back().length, kOneBeat);
    for (const Note& note : pickup) {
        if (note.start >= free) bar_.pickup.push_back(note);
    }
    if (!bar_.pickup.empty()) end_tune_at(bar_.pickup[0].start);
    bar_.next_casting = casting_of(next_, 0, bar_end, situation);
}

void Composer::settle_harmony(const Situation& situation) noexcept {
    const Passage& passage = course_.passage;
    const int index = index_ - course_.first_bar;
    const PlannedBar& planned = passage[index];
    const std::optional<Chord> before = bar_.chords.empty() ? std::nullopt : bar_.chords.back().chord;
    held_over_ = bar_.tune.empty() ? BeatTime{}
                                   : std::max(bar_.tune.back().end() - passage.metre.length(), BeatTime{});
    bar_.chords = planned.chords;
    bar_.tune = planned.tune;
    bar_.tune_part = themes_.written_melody(section_.written);
    bar_.pickup.clear();
    bar_.next_chord = index + 1 < passage.bars ? passage[index + 1].chords[0].chord : std::nullopt;
    bar_.next_chord_length = {};
    if (index + 1 < passage.bars) {
        const BarChords& coming = passage[index + 1].chords;
        const bool may_change = index_ + 2 == section_.bars;  // to lead to another key
        bar_.next_chord_length = may_change          ? BeatTime{}
                                 : coming.size() > 1 ? coming[1].start
                                                     : passage.metre.length();
    }
    if (bar_.ending == Ending::button && !bar_.tune.empty() && !planned.has_written_tune)
        bar_.tune.back().length = std::min(bar_.tune.back().length, PulseGrid(passage.metre).pulse / 2);
    if (bar_.ends_section && !section_.is_last) {
        const Seconds bar = place_of(course_, index_, situation.time, situation).bar;
        lead_on(situation.time + bar * bent_tempo_.value_or(1), situation);
    }
    if (situation.foreign.tones.empty() || bar_.is_last()) return;

    const BarChords unheard = bar_.chords;
    if (!planned.has_written_chords)
        make_room(bar_.chords, before ? &*before : nullptr, planned.held_notes, passage.metre, passage.scale,
                  situation.foreign);
    if (planned.given_notes == 0)
        refit_tune(bar_.tune, unheard, bar_.chords, passage.scale, situation.foreign);
    bar_.pickup.clear();
    bar_.next_chord.reset();
}

BarPlan* Composer::next_bar(const Situation& situation) noexcept {
    const bool is_over = index_ >= section_.bars;
    if (is_over && section_.is_last && !is_broken_off_) return nullptr;
    const bool must_end = is_broken_off_ || is_over || !keeps_time(situation);
    const bool is_put_off = must_end && !is_over && situation.is_tied && !is_called_ &&
                            index_ < course_.first_bar + course_.passage.bars;
    if (must_end && !is_put_off) {
        const bool suits = !key_is_new_ && next_.passage.metre == situation.metre;
        if (has_next_ && !is_broken_off_ &&
            (suits || next_.plan.is_listed || next_.plan.written != nullptr)) {
            course_ = next_;
        } else {
            plan_section(course_, situation.time, situation);
        }
        has_next_ = is_broken_off_ = is_called_ = key_is_new_ = false;
        index_ = 0;
    } else if (index_ == course_.first_bar + course_.passage.bars) {
        plan_passage(course_, course_.passage.metre, index_, situation.time, situation);
    }
    head_bar(situation);
    settle_harmony(situation);
    if (is_put_off) {
        is_broken_off_ = bar_.ends_section = true;
        bar_.section_bars = index_ + 1;
    }
    ++index_;
    return &bar_;
}

}  // namespace conchordal
