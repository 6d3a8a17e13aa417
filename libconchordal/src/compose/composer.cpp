#include "compose/composer.hpp"

#include "compose/rubato.hpp"

namespace conchordal::growth {
namespace {

constexpr std::uint64_t kFormStream = 0x666F726D;
constexpr std::uint64_t kGiveStream = 0x67697665;
/// Quarters of a beat are played only if they last this long.
constexpr Seconds kShortestNote{0.15};

double tension_at(const Composer::Situation& situation, Seconds time) {
    return situation.fixed_tension.value_or(situation.direction.tension(time, situation.curve_end));
}

}  // namespace

Composer::Composer(std::int64_t seed) noexcept
    : form_(Random(static_cast<std::uint64_t>(seed), kFormStream)),
      give_(static_cast<std::uint64_t>(seed), kGiveStream) {}

void Composer::set_key(const PitchCircle& circle, bool minor) noexcept {
    circle_ = circle;
    minor_ = minor;
    key_is_new_ = true;
    memory_.start(circle);
}

void Composer::break_off() noexcept {
    slot_ = phrase_.slots();
    has_next_ = false;
}

std::optional<int> Composer::bars_left(const Situation& situation, Seconds from) const noexcept {
    if (!situation.end) return std::nullopt;
    const Seconds bar = situation.meter * situation.beat;
    if (situation.loops) return static_cast<int>(std::lround((*situation.end - from) / bar));
    const Seconds mean_bar =
        bar + situation.beat * (Rubato::beats_per_phrase(situation.rubato) / phrase_bars(bar));
    const Seconds arrival =
        *situation.end - ring_time(*situation.end) - situation.beat * Rubato::closing_beats(situation.rubato);
    return 1 + static_cast<int>(std::max(0.0, (arrival - from) / mean_bar));
}

/// Whether the phrase still leaves room for an ending, or is one and comes in time.
bool Composer::keeps_time(const Situation& situation) const noexcept {
    if (!situation.end || situation.loops) return true;
    const int planned = (phrase_.slots() - slot_) / phrase_.metre.slots();
    if (phrase_.cadence != Cadence::final) return bars_left(situation, situation.time) > planned;
    const Seconds bar = situation.meter * situation.beat;
    const Seconds ring = *situation.end - situation.time - (planned - 1) * bar;
    return planned == 1 ||
           (ring > 0.6 * ring_time(*situation.end) && ring < ring_time(*situation.end) + 2.5 * bar);
}

void Composer::announce(const Situation& situation, Seconds start, bool takes_upbeat) noexcept {
    const Seconds bar = situation.meter * situation.beat;
    Form::Outlook outlook;
    outlook.metre = {situation.meter, situation.beat / kBeat >= kShortestNote ? 1 : kHalfBeat};
    outlook.phrase_bars = phrase_bars(bar);
    outlook.bars_left = bars_left(situation, start);
    if (outlook.bars_left) outlook.bars_left = std::max(*outlook.bars_left, 1);
    outlook.tension = tension_at(situation, start + 0.5 * outlook.phrase_bars * bar);
    const double first = tension_at(situation, start);
    outlook.tension_rise = tension_at(situation, start + outlook.phrase_bars * bar) - first;
    outlook.tempo_is_given = situation.direction.bpm_is_given;
    outlook.builds = first < 0.35 && outlook.tension > first;
    outlook.loops = situation.loops;
    outlook.may_invert = situation.may_invert;
    outlook.taste = situation.direction.taste;
    // Harmony keeps more nearly the same pace at any tempo than bars do, and quickens with tension.
    outlook.taste.pace *=
        std::clamp(std::sqrt(bar / Seconds{2.5}), 0.75, 1.3) * (0.9 + 0.2 * outlook.tension);
    outlook.tune = situation.tune;
    outlook.tune.beat = situation.beat;

    key_ = Key(circle_, minor_, situation.direction.taste, memory_);
    next_ = form_.next(has_begun_ ? &phrase_ : nullptr, key_, outlook);
    has_next_ = true;
    key_is_new_ = false;
    if (takes_upbeat) {
        // The breath comes before the upbeat.
        if (phrase_.tune.empty() || next_.tune.empty() || next_.tune[0].slot >= 0) return;
        TuneNote& last = phrase_.tune.back();
        last.length = std::min(last.length, phrase_.slots() + next_.tune[0].slot - kBeat - last.slot);
        return;
    }
    Tune whole_bars;
    for (const TuneNote& note : next_.tune) {
        if (note.slot >= 0) whole_bars.push_back(note);
    }
    next_.tune = whole_bars;
}

void Composer::begin_bar(const Situation& situation) noexcept {
    if (situation.loops && bars_left(situation, situation.time) < 1) has_ended_ = true;
    if (has_ended_) return;
    const bool is_outdated = key_is_new_ || situation.meter != (has_next_ ? next_ : phrase_).metre.beats;
    if (is_outdated || (!is_between_phrases() && !keeps_time(situation))) break_off();
    // The end may have come into sight since the next phrase was announced.
    if (has_next_ && is_between_phrases() && next_.cadence != Cadence::final && !situation.loops) {
        has_next_ = bars_left(situation, situation.time).value_or(INT32_MAX) > next_.bars;
    }
    if (is_between_phrases()) {
        if (!has_next_) announce(situation, situation.time, false);
        phrase_ = next_;
        has_next_ = false;
        has_begun_ = true;
        slot_ = 0;
    }
    if (slot_ != phrase_.last_bar() || phrase_.cadence == Cadence::final) return;
    const Seconds start = situation.time + situation.beat * (situation.meter + situation.rubato / 2);
    if (!situation.loops || bars_left(situation, start) > 0) announce(situation, start, true);
}

Cue Composer::step(const Situation& situation) noexcept {
    if (slot_ % phrase_.metre.slots() == 0) begin_bar(situation);
    Cue cue;
    cue.metre = phrase_.metre;
    cue.slot = slot_ % phrase_.metre.slots();
    cue.key = &key_;
    cue.tension = tension_at(situation, situation.time);
    cue.phrase_tension = phrase_.tension;
    cue.theme = phrase_.theme;
    cue.section = phrase_.section;
    const Slot slot = slot_++;
    if (has_ended_) return cue;

    const std::size_t change = phrase_.change_at(slot);
    const bool is_last = change + 1 == phrase_.changes.size();
    cue.chord = &phrase_.changes[change].chord;
    cue.next = !is_last ? &phrase_.changes[change + 1].chord : has_next_ ? &next_.changes[0].chord : nullptr;
    cue.changes = phrase_.changes[change].slot == slot;
    cue.to_change = (is_last ? phrase_.slots() : phrase_.changes[change + 1].slot) - slot;
    cue.note = phrase_.note_starting_at(slot);
    if (cue.note == nullptr && has_next_) {
        cue.note = next_.note_starting_at(slot - phrase_.slots());
        if (cue.note != nullptr) cue.section = next_.section;
    }
    cue.swell = std::sin(kPi * slot / phrase_.slots());
    cue.opens_phrase = slot < phrase_.metre.slots();
    cue.opens_section = cue.opens_phrase && phrase_.opens_section;
    cue.ends_phrase = slot >= phrase_.last_bar();
    cue.ends_section = cue.ends_phrase && phrase_.closes_section;
    cue.drives_home = phrase_.drives_home;
    if (cue.ends_phrase && phrase_.cadence == Cadence::final && situation.end) {
        cue.ring = *situation.end - situation.time;
        has_ended_ = true;
    }
    return cue;
}

double Composer::stretch(double rubato) noexcept {
    return has_ended_ ? 1 : Rubato::stretch(phrase_, slot_ - 1, rubato, give_);
}

}  // namespace conchordal::growth
