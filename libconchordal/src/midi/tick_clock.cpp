#include "midi/tick_clock.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "core/error.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kMostBeats = 1'000'000;
constexpr Seconds kUsualQuarter{0.5};

/// Puts `first` at tick 0, before whatever the file has there.
template <class Change>
void sort_after(Change first, std::vector<Change>& changes) {
    changes.insert(changes.begin(), first);
    std::stable_sort(changes.begin(), changes.end(),
                     [](const Change& a, const Change& b) { return a.tick < b.tick; });
}

}  // namespace

TickClock::TickClock(std::uint32_t division, std::vector<Tempo> tempos) {
    if (division < 0x8000) {
        if (division == 0) fail("its header gives a quarter note 0 ticks");
        ticks_per_quarter_ = division;
        sort_after({0, kUsualQuarter}, tempos);
        spans_.reserve(tempos.size());
        for (const Tempo& tempo : tempos) {
            const Seconds time = spans_.empty() ? Seconds{} : time_of(tempo.tick);
            spans_.push_back({tempo.tick, time, tempo.quarter / ticks_per_quarter_});
        }
        return;
    }
    const std::uint32_t frames = 256 - (division >> 8);
    const std::uint32_t ticks = division & 0xFF;
    if (ticks == 0 || (frames != 24 && frames != 25 && frames != 29 && frames != 30))
        fail("its header gives {} frames a second of {} ticks each, which is no SMPTE time", frames, ticks);
    spans_.push_back({0, Seconds{}, Seconds{(frames == 29 ? 1.001 / 30 : 1.0 / frames) / ticks}});
}

Seconds TickClock::time_of(double tick) const noexcept {
    const Span& span = *std::prev(std::partition_point(
        spans_.begin(), spans_.end(), [tick](const Span& other) { return other.tick <= tick; }));
    return span.time + (tick - span.tick) * span.per_tick;
}

std::vector<Beat> TickClock::beats(std::vector<Signature> signatures, double end) const {
    if (ticks_per_quarter_ == 0) return {};
    sort_after({}, signatures);
    const auto repeats = [this](const Signature& a, const Signature& b) {
        const double apart = (b.tick - a.tick) / (a.metre.quarters_per_beat() * ticks_per_quarter_);
        // On a beat it may end a pickup that was written without a signature of its own.
        return a.metre == b.metre && apart != std::floor(apart);
    };
    signatures.erase(std::unique(signatures.begin(), signatures.end(), repeats), signatures.end());
    std::vector<Beat> found;
    for (std::size_t i = 0; i < signatures.size(); ++i) {
        const auto [first, metre] = signatures[i];
        const bool is_last = i + 1 == signatures.size();
        const double until = is_last ? end : signatures[i + 1].tick;
        const double step = metre.quarters_per_beat() * ticks_per_quarter_;
        for (int count = 0; first + count * step < until; ++count) {
            if (found.size() == kMostBeats) fail("it has over {} beats, the limit", kMostBeats);
            const double tick = first + count * step;
            const Seconds time = time_of(tick);
            const Seconds next = time_of(is_last ? tick + step : std::min(tick + step, until));
            found.push_back({time, next - time, 1 + count % metre.beats(), metre.beats(), 1, metre.unit,
                             metre.is_compound()});
        }
    }
    return found;
}

}  // namespace conchordal
