#include "hearing/beats/steady_beat.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace conchordal {
namespace {

constexpr std::size_t kPastBeats = 256;
/// The walk from the last final beat goes no further; a beat beyond it is worked out from the tempo.
constexpr int kLongestWalk = 64;
/// With this much trust there is a pulse to keep, and with the next a metrical level.
constexpr double kPulseTrust = 1;
constexpr double kLevelTrust = 4;
/// Until there is a pulse, a beat that is less sure than this is withheld, so that a band does not snatch at
/// it.
constexpr double kInvitingBeat = 0.3;
/// After so long without a beat, what follows is a new song.
constexpr Seconds kLongestBreak{10};
/// A beat is on the pulse if neither its time nor its period is further off, as a share of the period.
constexpr double kWidestSlip = 0.2;
/// A beat off the pulse is followed at once if it is this sure, or when those in a row add up to the next.
constexpr double kSureBeat = 0.5;
constexpr double kLongestDrift = 2;
/// A rival count must gather half the trust of the present one, but no more than this.
constexpr double kLongestDispute = 8;

Beat counted_on(Beat beat, double beats = 1) noexcept {
    beat.time += beats * beat.period;
    beat.number = (beat.number - 1 + static_cast<int>(std::fmod(beats, beat.meter))) % beat.meter + 1;
    return beat;
}

bool has_count_of(const Beat& a, const Beat& b) noexcept {
    return a.number == b.number && a.metre() == b.metre();
}

void take_count(Beat& to, const Beat& from) noexcept {
    to.number = from.number;
    to.meter = from.meter;
    to.unit = from.unit;
    to.is_compound = from.is_compound;
}

/// How many of the source's beats make one of the band's, if that is 2, 3, 1/2 or 1/3; else 1.
double level_of(Seconds heard, Seconds kept) noexcept {
    constexpr double kSameLevel = 0.12;
    for (const double ratio : {2.0, 3.0, 1.0 / 2, 1.0 / 3}) {
        if (std::abs(ratio * (heard / kept) - 1) < kSameLevel) return ratio;
    }
    return 1;
}

/// Makes `heard` the source's beat at the band's level that lies nearest to `due`. Returns whether that is
/// one of the source's own at its own level, so that its number means something.
bool bring_to_level(const BeatSource& source, Beat& heard, const Beat& due) noexcept {
    if (level_of(heard.period, due.period) > 1)
        heard = source.next_after(due.time - heard.period / 2).value_or(heard);
    const double level = level_of(heard.period, due.period);
    heard.period = level * heard.period;
    // A slower source has no beat where some of the band's are due.
    const double ahead = (heard.time - due.time) / heard.period;
    if (ahead < 0.5 || std::abs(ahead - std::round(ahead)) > kWidestSlip) return level == 1;
    heard.time -= std::round(ahead) * heard.period;
    return false;
}

}  // namespace

SteadyBeat::SteadyBeat() : past_(kPastBeats) {
    // So that the first question is for a beat on the first sample.
    settled_.beat = {.time = Seconds{-0.3}, .period = Seconds{0.5}};
}

void SteadyBeat::recount(State& state, const Beat& heard) noexcept {
    if (has_count_of(heard, state.beat)) {
        state.count_trust += heard.confidence;
        state.rival_trust = 0;
        return;
    }
    state.rival_trust = (has_count_of(heard, state.rival) ? state.rival_trust : 0) + heard.confidence;
    state.rival = heard;
    // The new count starts with a bar of its own.
    if (state.rival_trust < std::min(state.count_trust / 2, kLongestDispute) || heard.number != 1) return;
    take_count(state.beat, heard);
    state.count_trust += std::exchange(state.rival_trust, 0);
}

std::optional<SteadyBeat::State> SteadyBeat::after(const State& state, const BeatSource& source) noexcept {
    const Beat& last = state.beat;
    std::optional<Beat> heard = source.next_after(last.time + last.period / 2);
    if (!heard) return std::nullopt;
    State next = state;
    next.beat = counted_on(last);
    next.rival = counted_on(state.rival);
    const bool is_heard = heard->confidence >= kLeastBeatConfidence;
    next.unheard = is_heard ? Seconds{} : state.unheard + last.period;
    if (state.trust < kPulseTrust || next.unheard > kLongestBreak) {
        const double trust = is_heard ? state.trust + heard->confidence : 0;
        if (trust < kPulseTrust && heard->confidence < kInvitingBeat) heard->confidence = 0;
        return State{.beat = *heard, .trust = trust, .unheard = {}, .count_trust = trust, .rival = {}};
    }

    const bool is_counted = state.trust < kLevelTrust || bring_to_level(source, *heard, next.beat);
    next.beat.confidence = heard->confidence;
    const bool is_on_pulse = std::abs((heard->time - next.beat.time) / last.period) < kWidestSlip &&
                             std::abs(heard->period / last.period - 1) < kWidestSlip;
    next.drift = is_on_pulse ? 0 : state.drift + (is_heard ? heard->confidence : 0);
    if (!is_on_pulse && heard->confidence < kSureBeat && next.drift < kLongestDrift) return next;

    // The less sure a beat on the pulse, the less it pulls.
    const double pull = is_on_pulse ? std::min(heard->confidence / kSureBeat, 1.0) : 1;
    next.beat.time =
        std::max(next.beat.time + pull * (heard->time - next.beat.time), last.time + last.period / 2);
    next.beat.period += pull * (heard->period - last.period);
    next.trust += heard->confidence;
    next.drift = 0;
    // A jump of the pulse casts doubt on the count.
    if (!is_on_pulse) next.count_trust /= 2;
    if (is_counted) recount(next, *heard);
    return next;
}

void SteadyBeat::settle(const BeatSource& source, Seconds time) noexcept {
    // The source is asked only when a beat is due, since each question about new sound costs a count of bars.
    while (settled_.beat.time + 1.5 * settled_.beat.period < time) {
        const std::optional<State> next = after(settled_, source);
        if (!next || next->beat.time >= time) return;
        settled_ = *next;
        past_[count_++ % kPastBeats] = settled_.beat;
    }
}

std::optional<Beat> SteadyBeat::next_after(const BeatSource& source, Seconds time) const noexcept {
    if (!std::isfinite(time.value)) return std::nullopt;
    if (count_ > 0 && time < settled_.beat.time) {
        std::size_t index = count_ - 1;
        while (index > count_ - std::min(count_, kPastBeats) && past_[(index - 1) % kPastBeats].time > time)
            --index;
        return past_[index % kPastBeats];
    }
    std::optional<State> state = after(settled_, source);
    for (int step = 0; state && state->beat.time <= time && step < kLongestWalk; ++step)
        state = after(*state, source);
    if (!state) return std::nullopt;
    Beat beat = state->beat;
    if (beat.time <= time) beat = counted_on(beat, std::floor((time - beat.time) / beat.period) + 1);
    return beat.time > time ? beat : counted_on(beat);
}

}  // namespace conchordal
