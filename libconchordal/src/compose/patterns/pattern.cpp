#include "compose/patterns/pattern.hpp"

#include <algorithm>
#include <cmath>

#include "core/error.hpp"

namespace conchordal {
namespace {

constexpr int kMostPatternPulses = 16;
constexpr std::size_t kMostPatternBars = 8;
constexpr std::size_t kMostSignsInPulse = 8;

/// Returns the number of pulses.
int parse_pattern_bar(std::string_view text, std::string_view signs, std::vector<Stroke>& strokes) {
    int pulses = 0;
    for (std::size_t at = text.find_first_not_of(' '); at < text.size();
         at = text.find_first_not_of(' ', at)) {
        const std::string_view word = text.substr(at, text.find(' ', at) - at);
        if (word.size() > kMostSignsInPulse || pulses == kMostPatternPulses) {
            fail("expected at most {} beats in a bar, with a space after each and at most {} signs in it",
                 kMostPatternPulses, kMostSignsInPulse);
        }
        const BeatTime share = kOneBeat / static_cast<std::int64_t>(word.size());
        BeatTime place = BeatTime::of(pulses++);
        for (const char sign : word) {
            if (signs.find(sign) != std::string_view::npos) {
                strokes.push_back({place, share, sign});
            } else if (sign != '.' && sign != '-') {
                fail("in \"{}\": expected . or - or one of the signs {}", word, signs);
            } else if (sign == '-' && !strokes.empty() &&
                       strokes.back().start + strokes.back().length == place) {
                strokes.back().length += share;
            }
            place += share;
        }
        at += word.size();
    }
    return pulses;
}

/// Halves of a pulse become its long and short thirds, and the other way round.
BeatTime regroup(BeatTime within, bool to_compound) {
    if (within.ticks == 0 || within == kOneBeat) return within;
    if (to_compound) return within < BeatTime::of(1, 2) ? BeatTime::of(1, 3) : BeatTime::of(2, 3);
    return within < BeatTime::of(1, 2) ? BeatTime::of(1, 4) : BeatTime::of(1, 2);
}

/// 0 for a figure that was written for this very grid.
int misfit(const Figure& figure, const PulseGrid& grid) {
    const Pattern& pattern = figure.lanes.front().pattern;
    const int other_length = pattern.pulses == 4 ? 1 : 2;
    return (pattern.is_compound != grid.is_compound ? 3 : 0) +
           (pattern.pulses != grid.pulses ? other_length : 0);
}

}  // namespace

Strokes Pattern::strokes(const PulseGrid& grid, int index) const noexcept {
    const std::vector<Stroke>& bar = bars[static_cast<std::size_t>(index) % bars.size()];
    const auto in_beats = [&grid](BeatTime time) {
        return BeatTime{time.ticks * grid.pulse.ticks / BeatTime::kTicksPerBeat};
    };
    Strokes fitted;
    for (int pulse = 0; pulse < grid.pulses; ++pulse) {
        const int theirs = grid.stand_in(pulse, pulses);
        for (const Stroke& stroke : bar) {
            if (stroke.start.whole_beats() != theirs) continue;
            const bool regroups = is_compound != grid.is_compound;
            const BeatTime from = stroke.start.within_beat();
            const BeatTime to = from + stroke.length;
            const BeatTime start = regroups ? regroup(from, grid.is_compound) : from;
            BeatTime end =
                regroups ? to - to.within_beat() + regroup(to.within_beat(), grid.is_compound) : to;
            if (end <= start) end = start + kOneBeat / grid.steps_per_pulse();
            const BeatTime place = grid.pulse * pulse + in_beats(start);
            if (place >= grid.bar || (!fitted.empty() && fitted.back().start >= place)) continue;
            if (!fitted.empty())
                fitted.back().length = std::min(fitted.back().length, place - fitted.back().start);
            // What is held to the end of its own bar is held to the end of this one.
            const bool holds_on = stroke.start + stroke.length == BeatTime::of(pulses);
            fitted.push_back({place,
                              holds_on ? grid.bar - place : std::min(in_beats(end - start), grid.bar - place),
                              stroke.sign});
        }
    }
    return fitted;
}

Pattern parse_pattern(std::string_view text, std::string_view signs) {
    Pattern pattern;
    std::optional<Metre> metre;
    if (const std::size_t colon = text.find(':'); colon != std::string_view::npos) {
        metre = parse_metre(text.substr(0, colon));
        if (!metre) fail("expected a time signature such as 6/8 before the colon");
        pattern.is_compound = metre->is_compound();
        text.remove_prefix(colon + 1);
    }
    for (std::size_t at = 0; at <= text.size();) {
        if (pattern.bars.size() == kMostPatternBars) fail("expected at most {} bars", kMostPatternBars);
        const std::size_t end = std::min(text.find('|', at), text.size());
        const int pulses = parse_pattern_bar(text.substr(at, end - at), signs, pattern.bars.emplace_back());
        if (pulses == 0) fail("bar {} is empty", pattern.bars.size());
        if (at > 0 && pulses != pattern.pulses)
            fail("bar {} has {} beats: expected {}, as the first", pattern.bars.size(), pulses,
                 pattern.pulses);
        pattern.pulses = pulses;
        at = end + 1;
    }
    if (metre && PulseGrid(*metre).pulses < pattern.pulses)
        fail("{} beats: expected {} in {}", pattern.pulses, PulseGrid(*metre).pulses, metre->name());
    return pattern;
}

double Figure::strokes_per_pulse() const noexcept {
    double sum = 0;
    for (const Lane& lane : lanes) {
        const double pulses = static_cast<double>(lane.pattern.bars.size()) * lane.pattern.pulses;
        for (const std::vector<Stroke>& bar : lane.pattern.bars)
            sum += static_cast<double>(bar.size()) / pulses;
    }
    return sum;
}

double Figure::syncopation() const noexcept {
    double all = 0;
    double hanging = 0;
    for (const Lane& lane : lanes) {
        for (const std::vector<Stroke>& bar : lane.pattern.bars) {
            for (std::size_t i = 0; i < bar.size(); ++i, ++all) {
                const BeatTime next =
                    i + 1 < bar.size() ? bar[i + 1].start : BeatTime::of(lane.pattern.pulses);
                hanging += next > BeatTime::of(bar[i].start.whole_beats() + 1) && !bar[i].start.is_on_beat();
            }
        }
    }
    return hanging / std::max(all, 1.0);
}

const Figure& choose_figure(const std::vector<Figure>& figures, const PulseGrid& grid, double density,
                            double syncopation, Random taste) noexcept {
    int best_fit = misfit(figures.front(), grid);
    for (const Figure& figure : figures) best_fit = std::min(best_fit, misfit(figure, grid));
    double fewest = HUGE_VAL;
    double most = 0;
    double most_syncopated = 0.01;
    for (const Figure& figure : figures) {
        if (misfit(figure, grid) != best_fit) continue;
        fewest = std::min(fewest, figure.strokes_per_pulse());
        most = std::max(most, figure.strokes_per_pulse());
        most_syncopated = std::max(most_syncopated, figure.syncopation());
    }
    const Figure* chosen = &figures.front();
    double least = HUGE_VAL;
    for (const Figure& figure : figures) {
        const double liking = taste.uniform();
        if (misfit(figure, grid) != best_fit) continue;
        const double busy = (figure.strokes_per_pulse() - fewest) / std::max(most - fewest, 0.01);
        const double cost = 2 * std::abs(busy - density) +
                            0.8 * std::abs(figure.syncopation() / most_syncopated - syncopation) -
                            0.55 * liking;
        if (cost < least) chosen = &figure;
        least = std::min(least, cost);
    }
    return *chosen;
}

}  // namespace conchordal
