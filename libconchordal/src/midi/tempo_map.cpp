#include "midi/tempo_map.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

namespace conchordal {
namespace {

/// Beats and notes are timed to a block of samples, so this much is no deviation.
constexpr Seconds kTimingSlack{0.003};
constexpr MidiTick kQuarter = TempoMap::kTicksPerQuarter;
constexpr MidiTick kThirtySecond = kQuarter / 8;
/// Periods that differ by less have only been rounded.
constexpr double kSameTempo = 1e-5;
constexpr double kGridTicks = kQuarter / 24.0;
constexpr MidiTick kLongestBar = 32;  // beats
/// By this share the tempo before the first beat may give, so that it lasts a plainer value.
constexpr double kLeadInGive = 0.08;
/// The same for a whole number of 32nd notes.
constexpr double kMostLeadInGive = 0.25;

bool is_downbeat(const Beat& beat, MidiTick beats_later) {
    return (beat.number - 1 + beats_later) % beat.meter == 0;
}

MidiTick beat_ticks(Metre metre) {
    return std::llround(kQuarter * metre.quarters_per_beat());
}

Seconds quarter_of(const Beat& beat) {
    return beat.period / beat.metre().quarters_per_beat();
}

/// The plainest length that is about `exact` ticks, if there is one. A long lead-in keeps its tempo.
std::optional<MidiTick> plain_length(double exact, Metre metre) {
    const MidiTick beat = beat_ticks(metre);
    const double give = kLeadInGive * std::min(exact, static_cast<double>(beat));
    MidiTick unit = beat;
    while (true) {
        const bool is_finest = unit <= kThirtySecond;
        const MidiTick ticks = unit * std::llround(exact / static_cast<double>(unit));
        if (std::abs(static_cast<double>(ticks) - exact) <= (is_finest ? kMostLeadInGive * exact : give))
            return ticks;
        if (is_finest) return std::nullopt;
        unit /= unit == beat && metre.is_compound() ? 3 : 2;
    }
}

}  // namespace

TempoMap::TempoMap(std::span<const Beat> beats) {
    const Seconds first_time = lead_in(beats.front());
    for (std::size_t i = 0; i < beats.size(); ++i) {
        const Beat& beat = beats[i];
        const Seconds gap = i + 1 < beats.size() ? beats[i + 1].time - beat.time : beat.period;
        if (gap < kTimingSlack && i + 1 < beats.size()) continue;
        const int count = std::max(1, static_cast<int>(gap / beat.period + 0.25));
        for (int k = 0; k < count; ++k) {
            add(i == 0 && k == 0 ? first_time : beat.time + gap * k / count, beat_ticks(beat.metre()), beat,
                is_downbeat(beat, k));
        }
    }
    steps_.front().time = Seconds{0};
    steps_.front().starts_bar = true;
}

/// What is too short for a bar of its own lengthens the first beat, whose notes then lie a little late.
Seconds TempoMap::lead_in(const Beat& first) {
    const MidiTick beat = beat_ticks(first.metre());
    const double exact = static_cast<double>(beat) * (first.time / first.period);
    const std::optional<MidiTick> plain = plain_length(exact, first.metre());
    const MidiTick ticks = plain.value_or(kThirtySecond * static_cast<MidiTick>(exact / kThirtySecond));
    if (ticks <= 0) return Seconds{0};
    const Seconds per_tick =
        plain ? first.time / static_cast<double>(ticks) : first.period / static_cast<double>(beat);
    Beat earlier = first;
    if (std::abs((first.period * static_cast<double>(ticks) / static_cast<double>(beat) - first.time).value) >
        kTimingSlack.value)
        earlier.period = per_tick * static_cast<double>(beat);
    if (ticks % beat != 0) add(Seconds{0}, ticks % beat, earlier, true);
    for (MidiTick left = ticks / beat; left > 0; --left)
        add(per_tick * static_cast<double>(end_), beat, earlier, is_downbeat(first, -left));
    return per_tick * static_cast<double>(ticks);
}

void TempoMap::add(Seconds time, MidiTick ticks, const Beat& beat, bool starts_bar) {
    steps_.push_back({time, end_, quarter_of(beat), beat.metre(), starts_bar});
    end_ += ticks;
}

MidiTick TempoMap::tick_of(Seconds time) const noexcept {
    const auto next = std::partition_point(steps_.begin() + 1, steps_.end(),
                                           [time](const Step& step) { return step.time <= time; });
    const Step& step = *std::prev(next);
    const Seconds per_tick = next == steps_.end()
                                 ? step.quarter / kQuarter
                                 : (next->time - step.time) / static_cast<double>(next->tick - step.tick);
    const double ticks = std::max(0.0, (time - step.time) / per_tick);
    const double off_grid = std::remainder(ticks, kGridTicks);
    return step.tick + std::llround(std::abs(off_grid) * per_tick <= kTimingSlack ? ticks - off_grid : ticks);
}

void TempoMap::write(MidiTrack& track) const {
    write_bars(track);
    write_tempos(track);
}

/// A steady pulse gets one tempo: the beat's own period stands while it keeps the file on time.
void TempoMap::write_tempos(MidiTrack& track) const {
    const auto storable = [](Seconds quarter) {
        return Seconds{std::max(1.0, std::round(quarter.value * 1e6)) / 1e6};
    };
    Seconds clock;
    Seconds written;
    for (std::size_t i = 0; i < steps_.size(); ++i) {
        Seconds quarter = storable(steps_[i].quarter);
        if (std::abs(written / quarter - 1) < kSameTempo) quarter = written;
        if (i + 1 < steps_.size()) {
            const double quarters = static_cast<double>(steps_[i + 1].tick - steps_[i].tick) / kQuarter;
            const Seconds wanted = steps_[i + 1].time - clock;
            if (std::abs((quarters * quarter - wanted).value) > kTimingSlack.value)
                quarter = storable(wanted / quarters);
            clock += quarters * quarter;
        }
        if (quarter != written) track.tempo(steps_[i].tick, 60 / (written = quarter).value);
    }
}

void TempoMap::write_bars(MidiTrack& track) const {
    std::optional<Metre> written;
    // A bar of another length than its meter's is counted in its notes, or in shorter ones.
    const auto write_bar = [&](const Step& first, MidiTick length) {
        const MidiTick note = std::gcd(length, 4 * kQuarter / first.metre.unit);
        const Metre metre{static_cast<int>(length / note), static_cast<int>(4 * kQuarter / note)};
        if (metre != std::exchange(written, metre)) track.time_signature(first.tick, metre.count, metre.unit);
    };
    const Step* first = &steps_.front();
    for (const Step& step : steps_) {
        if (&step == first ||
            (!step.starts_bar && step.tick - first->tick < kLongestBar * beat_ticks(first->metre)))
            continue;
        write_bar(*first, step.tick - first->tick);
        first = &step;
    }
    write_bar(*first, std::max(first->metre.beats() * beat_ticks(first->metre), end_ - first->tick));
}

}  // namespace conchordal
