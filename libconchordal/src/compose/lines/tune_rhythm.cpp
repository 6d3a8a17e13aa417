#include <algorithm>
#include <cmath>

#include "compose/chance.hpp"
#include "compose/lines/tune.hpp"

namespace conchordal {
namespace {

/// Notes that follow each other faster than this grow rare.
constexpr Seconds kQuickestNote{0.125};
constexpr std::size_t kMostSteps = 256;

struct ChosenGait {
    const Gait* gait = nullptr;
    double busier = 0;  ///< The weight of any note, against the gait's own.
    double longer = 1;  ///< Its lines are so many times as long.
};

/// The gaits share the densities from 0 to 1 among them by their weights.
ChosenGait choose_gait(const Style& style, const PulseGrid& grid, double density) {
    const auto misfit_of = [&grid](const Gait& gait) {
        const PulseGrid own(gait.metre.value_or(Metre{}));
        return (own.is_compound != grid.is_compound ? 3 : 0) + (own.pulses == grid.pulses ? 0
                                                                : own.pulses == 4         ? 1
                                                                                          : 2);
    };
    const int best = misfit_of(*std::ranges::min_element(style.gaits, {}, misfit_of));
    double total = 0;
    for (const Gait& gait : style.gaits) total += misfit_of(gait) == best ? gait.weight : 0;
    double left = std::clamp(density, 0.0, 0.999) * total;
    ChosenGait chosen{&style.gaits.front()};
    for (const Gait& gait : style.gaits) {
        if (misfit_of(gait) != best || left < 0) continue;
        chosen = {&gait, 3 * (left - gait.weight / 2) / total};
        left -= gait.weight;
    }
    // Beyond these the calmest or the busiest gait is pressed further.
    const double beyond = density - std::clamp(density, -0.1, 1.1);
    chosen.busier += 3 * beyond;
    chosen.longer = std::exp(1.5 * beyond);
    return chosen;
}

double density_in(const Passage& passage, const TuneRequest& request) {
    double tension = 0;
    for (int bar = 0; bar < passage.bars; ++bar) tension += passage[bar].tension / passage.bars;
    return request.settings.density + request.character.excitement * (tension - 0.5);
}

class RhythmDraw {
public:
    RhythmDraw(Passage& passage, const TuneRequest& request, Random random)
        : passage_(passage),
          request_(request),
          grid_(passage.metre),
          random_(random),
          chosen_(
              choose_gait(request.style, grid_, density_in(passage, request) + random_.uniform(-0.06, 0.06))),
          gait_(*chosen_.gait),
          gait_grid_(gait_.metre.value_or(Metre{})),
          step_(grid_.step()),
          steps_(static_cast<int>((grid_.bar.ticks + step_.ticks - 1) / step_.ticks)) {}

    void grow() {
        draw_breaths();
        for (int bar = -1; bar < passage_.bars; ++bar) draw_starts(bar);
        set_lengths();
    }

private:
    /// The entry of one of the gait's lists that stands for a step of this bar.
    [[nodiscard]] double at(const std::vector<double>& list, int step) const {
        const int per_pulse = grid_.steps_per_pulse();
        const int theirs = gait_grid_.steps_per_pulse();
        const int pulse = grid_.stand_in(step / per_pulse, gait_grid_.pulses);
        const int entry = pulse * theirs + std::min(step % per_pulse, theirs - 1);
        return list[static_cast<std::size_t>(entry)];
    }

    /// Against the gait's own odds: how the tempo and the syncopation favour a note on this step.
    [[nodiscard]] double tilt(int step) const {
        const int within = step % grid_.steps_per_pulse();
        const double syncopation = request_.settings.syncopation - 0.5;
        if (within == 0) return 0;
        const bool is_half = !grid_.is_compound && within == 2;
        const Seconds gap = request_.beat * step_.beats() * (is_half ? 2 : 1);
        return syncopation + 8 * std::min(0.0, std::log(gap / kQuickestNote));
    }

    [[nodiscard]] int draw_step(const std::vector<double>& list) {
        std::array<double, kMostSteps> odds{};
        for (int step = 0; step < std::min(steps_, int{kMostSteps}); ++step)
            odds[static_cast<std::size_t>(step)] = at(list, step) * std::exp(2 * tilt(step));
        return static_cast<int>(draw_index(odds, random_));
    }

    /// Such a gait neither comes in late nor ends a line early.
    [[nodiscard]] bool strikes_downbeats() const { return gait_.notes.back().front() == 1; }

    /// In steps from the downbeat of the line's first bar; under 0 for a pickup.
    [[nodiscard]] int draw_entry() {
        const int step = draw_step(gait_.entries);
        const bool is_pickup = 2 * step > steps_ || (2 * step == steps_ && happens(0.6, random_)) ||
                               (step > 0 && strikes_downbeats());
        return is_pickup ? step - steps_ : step;
    }

    /// In steps from the downbeat of the line's last bar, at the latest `latest`; under 0 if it is pushed.
    [[nodiscard]] int draw_end(int earliest, int latest) {
        for (int attempt = 0; attempt < 24; ++attempt) {
            const int step = draw_step(gait_.ends);
            // A gait with hardly a breath runs on until the next line is near.
            const double waiting = static_cast<double>(latest - step) / grid_.steps_per_pulse();
            if (gait_.breath <= 1 && !happens(std::exp(-2 * waiting), random_)) continue;
            if (step <= latest && step >= earliest) return step;
            if (strikes_downbeats()) continue;
            if (step >= steps_ - grid_.steps_per_pulse() && step - steps_ >= earliest &&
                step - steps_ <= latest)
                return step - steps_;
        }
        return std::max({0, earliest, gait_.breath <= 1 ? latest - latest % grid_.steps_per_pulse() : 0});
    }

    [[nodiscard]] bool is_free(int bar) const {
        return !passage_[bar].keeps_breaths && !passage_[bar].has_written_tune;
    }

    /// The earlier bar of this passage after which `bar` takes, or -1.
    [[nodiscard]] int source_of(int bar) const {
        const PlannedBar& planned = passage_[bar];
        for (int earlier = 0; earlier < bar; ++earlier) {
            if (planned.source == &passage_[earlier]) return earlier;
        }
        return -1;
    }

    void mark_entry(int bar, int step) {
        if (step < 0 && is_free(bar - 1)) {
            passage_[bar - 1].breaths.pickup = step_ * (steps_ + step);
        } else if (is_free(bar)) {
            passage_[bar].breaths.starts_silent = true;
            passage_[bar].breaths.entry = step_ * std::max(step, 0);
        }
    }

    void mark_end(int bar, int step) {
        if (!is_free(bar)) return;
        if (step < 0 && bar > 0 && is_free(bar - 1)) {
            passage_[bar - 1].breaths.end = step_ * (steps_ + step);
            passage_[bar].breaths.starts_silent = true;
        } else {
            passage_[bar].breaths.end = step_ * std::max(step, 0);
        }
    }

    void draw_breaths() {
        const double bars_in_line = gait_.line * chosen_.longer * gait_grid_.pulses / grid_.pulses;
        const int line =
            1 << static_cast<int>(std::clamp(std::log2(bars_in_line) + random_.uniform(), 0.0, 4.0));
        const int breath = static_cast<int>(std::lround(gait_.breath * grid_.steps_per_pulse()));
        for (int bar = -1; bar < passage_.bars; ++bar) {
            if (passage_[bar].keeps_breaths) passage_[bar].breaths = passage_[bar].source->breaths;
        }
        passage_.lead_in.breaths.starts_silent = true;

        std::array<int, Passage::kMostBars + 1> entries{};
        std::array<int, Passage::kMostBars> ends{};
        for (int first = 0; first < passage_.bars; first += line) {
            const int source = source_of(first);
            const int fresh = draw_entry();
            const bool keeps_first = happens(0.4 + 0.6 * request_.character.echo, random_) && first > 0;
            int entry = source >= 0 && source % line == 0 ? entries[static_cast<std::size_t>(source)]
                        : keeps_first                     ? entries[0]
                                                          : fresh;
            if ((first == 0 && !request_.has_pickup) || passage_[first].given_notes > 0)
                entry = std::max(entry, 0);
            if (passage_[first].given_notes > 0) entry = 0;
            mark_entry(first, entries[static_cast<std::size_t>(first)] = entry);
        }
        for (int first = 0; first < passage_.bars; first += line) {
            const int last = std::min(first + line, passage_.bars) - 1;
            const bool is_last = last == passage_.bars - 1;
            const int next_entry =
                is_last ? std::min(entries[0], 0) : entries[static_cast<std::size_t>(last) + 1];
            const int latest = std::min(steps_ + next_entry - breath, steps_ - 1);
            const int earliest = last > first ? -steps_ : entries[static_cast<std::size_t>(first)] + 1;
            const int source = source_of(last);
            int end = draw_end(earliest, latest);
            if (source >= 0 && (source + 1) % line == 0) {
                const int earlier = ends[static_cast<std::size_t>(source)];
                if (earlier <= latest && earlier >= earliest) end = earlier;
            }
            if (is_last && passage_.cadence == Cadence::closed && !passage_[last].chords.empty())
                end = std::max(end, static_cast<int>(passage_[last].chords.back().start.ticks / step_.ticks) -
                                        (end < 0 ? steps_ : 0));
            mark_end(last, ends[static_cast<std::size_t>(last)] = end);
        }
        if (passage_.cadence == Cadence::final && !passage_[passage_.bars - 1].has_written_tune) {
            PlannedBar& last = passage_[passage_.bars - 1];
            last.breaths = {};
            last.breaths.end = last.chords.empty() ? BeatTime{} : last.chords.back().start;
            if (is_free(passage_.bars - 2) && passage_.bars > 1)
                passage_[passage_.bars - 2].breaths.end.reset();
        }
    }

    [[nodiscard]] bool draw_note(int step, double tension) {
        const auto gap = static_cast<int>((now_ + step_ * step - last_start_).ticks / step_.ticks);
        const double chance = std::clamp(
            at(gait_.notes[static_cast<std::size_t>(std::clamp(gap, 1, 4) - 1)], step), 1e-5, 1 - 1e-5);
        const bool is_on_pulse = step % grid_.steps_per_pulse() == 0;
        double weight =
            chosen_.busier + (request_.follows_tension ? 2.4 : 0.6) * (tension - 0.5) + 1.5 * tilt(step);
        // A note off the beat is held over the next one.
        if (is_on_pulse && gap < grid_.steps_per_pulse()) weight -= 3 * (request_.settings.syncopation - 0.5);
        if (is_on_pulse && gap >= steps_) weight += 6;
        const double odds = chance / (1 - chance) * std::exp(weight);
        return happens(odds / (1 + odds), random_);
    }

    void draw_starts(int index) {
        PlannedBar& bar = passage_[index];
        now_ = grid_.bar * index;
        if (!bar.tune.empty()) last_start_ = now_ + bar.tune.back().start;
        if (bar.has_written_tune) return;
        const BeatTime free_from = bar.tune.empty() ? BeatTime{} : bar.tune.back().end();
        const auto add = [&](BeatTime start) {
            if (start < free_from || start >= grid_.bar) return;
            bar.tune.push_back({start, step_, {}});
            last_start_ = now_ + start;
        };
        const PlannedBar* source = bar.source;
        // An ornament draws one pulse or two anew.
        const int anew = bar.likeness == Likeness::ornamented
                             ? static_cast<int>(random_.below(static_cast<std::size_t>(grid_.pulses)))
                             : -9;
        for (int step = 0; step < steps_; ++step) {
            const BeatTime place = step_ * step;
            const int pulse = step / grid_.steps_per_pulse();
            if (bar.breaths.is_marked(place)) {
                add(place);
            } else if (bar.breaths.is_silent(place)) {
                continue;
            } else if (source == nullptr || source->breaths.is_silent(place) || pulse == anew ||
                       pulse == anew + 1) {
                if (draw_note(step, bar.tension)) add(place);
            } else {
                for (const Note& note : source->tune) {
                    if (note.start >= place && note.start < place + step_) add(note.start);
                }
            }
        }
    }

    /// Each note lasts until the next. A long one leaves room for a breath.
    void set_lengths() {
        BeatTime next = grid_.bar * passage_.bars;
        bool is_last = true;
        for (int index = passage_.bars - 1; index >= -1; --index) {
            PlannedBar& bar = passage_[index];
            for (std::size_t i = bar.tune.size(); i-- > 0; is_last = false) {
                Note& note = bar.tune[i];
                const BeatTime start = grid_.bar * index + note.start;
                const BeatTime gap = next - start;
                next = start;
                if (i < bar.given_notes) continue;
                const BeatTime half = grid_.is_compound ? step_ : step_ * 2;
                const BeatTime rest = gap >= grid_.pulse * 3      ? grid_.pulse
                                      : gap >= grid_.pulse + half ? half
                                                                  : BeatTime{};
                const bool breathes =
                    note.start == bar.breaths.end && !(is_last && passage_.cadence == Cadence::final);
                note.length = std::min(breathes ? gap - rest : gap, grid_.bar * 2 - note.start);
            }
        }
    }

    Passage& passage_;
    const TuneRequest& request_;
    PulseGrid grid_;
    Random random_;
    ChosenGait chosen_;
    const Gait& gait_;
    PulseGrid gait_grid_;
    BeatTime step_;
    int steps_;
    BeatTime now_;  // the start of the bar in hand, from that of the passage
    BeatTime last_start_ = BeatTime::of(-99);
};

}  // namespace

void grow_tune_rhythm(Passage& passage, const TuneRequest& request, Random random) noexcept {
    RhythmDraw(passage, request, random).grow();
}

}  // namespace conchordal
