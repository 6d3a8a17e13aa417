#include "hearing/pitch/bar_grid.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "score/section.hpp"

namespace conchordal {
namespace {

constexpr double kEarlyBeats = 0.25;  // by which a note may come before its bar

Beat beat_after(Beat beat, Seconds period) noexcept {
    beat.time += period;
    beat.number = beat.number % beat.meter + 1;
    return beat;
}

/// From the last downbeat at `start` to the first one at `end` or after it.
std::deque<Beat> carried_on(std::span<const Beat> heard, Seconds start, Seconds end) {
    std::deque<Beat> beats{heard.front()};
    for (const Beat& next : heard.subspan(1)) {
        const Seconds gap = next.time - beats.back().time;
        const long count = std::lround(gap / std::max(beats.back().period, next.period));
        for (long i = 1; i < count; ++i)
            beats.push_back(beat_after(beats.back(), gap / static_cast<double>(count)));
        beats.push_back(next);
    }
    const auto can_start = [start](const Beat& beat) {
        return beat.number == 1 && beat.time <= start + kEarlyBeats * beat.period;
    };
    while (!can_start(beats.front())) {
        Beat before = beats.front();
        before.time -= before.period;
        before.number = before.number > 1 ? before.number - 1 : before.meter;
        beats.push_front(before);
    }
    beats.erase(beats.begin(), std::find_if(beats.rbegin(), beats.rend(), can_start).base() - 1);

    const auto can_end = [end](const Beat& beat) { return beat.number == 1 && beat.time >= end; };
    while (beats.size() < 3 || !can_end(beats.back()))
        beats.push_back(beat_after(beats.back(), beats.back().period));
    beats.erase(std::find_if(beats.begin() + 2, beats.end(), can_end) + 1, beats.end());
    return beats;
}

}  // namespace

BarGrid::BarGrid(std::span<const Beat> beats, Seconds start, Seconds end) {
    const std::deque<Beat> all = carried_on(beats, start, end);
    for (const Beat& beat : all) times_.push_back(beat.time);
    for (std::size_t first = 0, next = 2; first + 1 < all.size(); ++next) {
        // A bar of one beat joins its neighbour.
        const bool is_last = next + 1 == all.size();
        const bool may_end =
            next + 2 < all.size() && (all[next].number == 1 || next - first + 2 >= kMostBeatsInBar);
        if (!is_last && !may_end) continue;
        Beat whole = all[first];
        whole.meter = static_cast<int>(next - first);
        bars_.push_back({static_cast<int>(first), whole.metre()});
        first = next++;
    }
}

double BarGrid::beat_at(Seconds time) const noexcept {
    const auto after = std::upper_bound(times_.begin() + 1, times_.end() - 1, time);
    return static_cast<double>(after - times_.begin() - 1) +
           std::clamp((time - after[-1]) / (*after - after[-1]), 0.0, 1.0);
}

Seconds BarGrid::time_of(double beat) const noexcept {
    const double whole = std::clamp(std::floor(beat), 0.0, static_cast<double>(times_.size() - 2));
    const auto index = static_cast<std::size_t>(whole);
    return times_[index] + std::clamp(beat - whole, 0.0, 1.0) * (times_[index + 1] - times_[index]);
}

void steady_beats(std::vector<Beat>& beats) {
    constexpr Seconds kScatter{0.045};
    constexpr std::size_t kUnsure = 2;  // beats at either end, which may lie in the silence around the music
    if (beats.size() < 2 * kUnsure + 4) return;
    const std::size_t end = beats.size() - kUnsure;
    // A line by least squares, through the times over the beats' counts from the middle.
    const auto size = static_cast<double>(end - kUnsure);
    const double centre = static_cast<double>(beats.size() - 1) / 2;
    const auto count = [centre](std::size_t i) { return static_cast<double>(i) - centre; };
    Seconds middle;
    Seconds period;
    for (std::size_t i = kUnsure; i < end; ++i) {
        middle += beats[i].time / size;
        period += beats[i].time * (12 * count(i) / (size * (size * size - 1)));
    }
    for (std::size_t i = kUnsure; i < end; ++i) {
        if (std::abs((middle + count(i) * period - beats[i].time).value) > kScatter.value) return;
    }
    for (std::size_t i = 0; i < beats.size(); ++i) {
        beats[i].time = middle + count(i) * period;
        beats[i].period = period;
    }
    std::erase_if(beats, [earliest = -kScatter](const Beat& beat) { return beat.time < earliest; });
    beats.front().time = std::max(beats.front().time, Seconds{0});
}

Beat pulse_of(std::span<const Seconds> onsets) {
    Beat pulse{.time = onsets.empty() ? Seconds{0} : onsets.front(), .period = Seconds{0.5}};
    double best = 0;
    for (int quarters = 4 * 70; quarters <= 4 * 140 && onsets.size() > 2; ++quarters) {
        const Seconds period{240.0 / quarters};
        double fit = 0;
        for (const Seconds onset : onsets) {
            const double phase = kTau * ((onset - pulse.time) / period);
            fit += std::cos(phase) + std::cos(2 * phase);
        }
        if (fit <= best) continue;
        best = fit;
        pulse.period = period;
    }
    return pulse;
}

}  // namespace conchordal
