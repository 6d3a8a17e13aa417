#include "hearing/timbre/intervals.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "core/erb.hpp"
#include "dsp/peaks.hpp"
#include "hearing/landscape/roughness.hpp"
#include "hearing/timbre/timbre_wells.hpp"

namespace conchordal {
namespace {

constexpr Cents kOctave{1200};
constexpr Cents kNarrowestPeriod{1000};
constexpr Cents kWidestPeriod{2000};
constexpr Cents kNearOctave{110};
constexpr double kOctaveLoyalty = 1.5;
/// Tones of a chord that are closer than this share of the period crowd each other.
constexpr double kCrowdedShare = 0.2;
/// Closer than this, they are one tone.
constexpr Cents kSameClass{60};
/// Chords are compared on middle C, over a bass that lies a period lower.
constexpr Hz kTrialRoot{261.63};

/// Timbres whose periods are this close can share a tuning.
constexpr Cents kSamePeriod{25};
/// A period this close to the octave is the octave of a stiff string or a tubular bell.
constexpr Cents kStretchedOctave{20};
/// Listeners know the pure intervals, so others must leave an open chord at most this share of its roughness.
constexpr double kClearGain = 0.8;

bool is_dull(const HeardTimbre& timbre) {
    constexpr std::size_t kFewestPartials = 4;
    constexpr double kBright = 0.35;
    return timbre.size() < kFewestPartials ||
           std::none_of(timbre.begin() + 1, timbre.end(), [&timbre](HeardPartial partial) {
               return partial.amplitude > kBright * timbre[0].amplitude;
           });
}

/// Of a bass and its chord, summed over the band.
double chord_roughness(std::span<const WeightedTimbre> band, const Intervals& chord, bool has_third = true) {
    FixedVector<Hz, 4> tones;
    for (const Cents tone : {-chord.period, Cents{}, chord.generator})
        tones.push_back(transpose(kTrialRoot, tone));
    if (has_third) tones.push_back(transpose(kTrialRoot, chord.third));
    double sum = 0;
    for (const auto& [timbre, weight] : band) {
        for (std::size_t upper = 1; upper < tones.size(); ++upper) {
            for (std::size_t lower = 0; lower < upper; ++lower)
                sum += weight * roughness_between(timbre, tones[lower], timbre, tones[upper]);
        }
    }
    return sum;
}

/// The floor of the well that `merit(interval, depth)` rates highest.
template <class Merit>
Cents best_well(const TimbreWells& wells, const Merit& merit) {
    Cents best{};
    double highest = 0;
    for (const TimbreWell& floor : wells.floors()) {
        const double value = merit(floor.interval, floor.depth);
        if (value <= highest) continue;
        highest = value;
        best = floor.interval;
    }
    return best;
}

Cents find_period(const TimbreWells& wells) {
    return best_well(wells, [](Cents period, double depth) {
        if (period < kNarrowestPeriod || period > kWidestPeriod) return 0.0;
        const bool is_near_octave = std::abs((period - kOctave).value) < kNearOctave.value;
        // The last factor settles the ties of a timbre whose partials are all as strong.
        return depth * (is_near_octave ? kOctaveLoyalty : 1) * (kOctave / period);
    });
}

Cents find_generator(const TimbreWells& classes, Cents period) {
    return best_well(classes, [&](Cents generator, double depth) {
        const Cents from_root = classes.apart(generator, Cents{});
        return from_root < kSameClass ? 0 : from_root < kCrowdedShare * period ? depth / 2 : depth;
    });
}

/// Flattened, every well counts about as much as any other, so that a tone which suits both its
/// neighbours beats one which suits one of them very well.
double suitability(const TimbreWells& classes, std::span<const TimbreWell> flattened, Cents interval) {
    constexpr Cents kFlatWidth{25};
    double best = 0;
    for (const TimbreWell& well : flattened) {
        const double z = classes.apart(well.interval, interval) / kFlatWidth;
        if (z < 4) best = std::max(best, well.depth * std::exp(-z * z / 2));
    }
    return best;
}

/// Where crowding cannot be helped, the third does least harm as a step over the root.
double crowding(const TimbreWells& classes, const Intervals& chord) {
    const Cents room =
        std::min(classes.apart(chord.third, Cents{}), classes.apart(chord.third, chord.generator));
    if (room >= kCrowdedShare * chord.period) return 0;
    return chord.third == room ? 0.3 : 0.5;
}

Cents find_third(std::span<const WeightedTimbre> band, const TimbreWells& classes, Intervals chord) {
    constexpr double kFlattening = 0.04;
    std::vector<TimbreWell> flattened = classes.floors();
    for (TimbreWell& well : flattened) well.depth = std::pow(well.depth, kFlattening);
    // At every cent. A third is narrower than any period.
    std::vector<float> fits(static_cast<std::size_t>(kNarrowestPeriod.value));
    for (std::size_t cents = 0; cents < fits.size(); ++cents) {
        const Cents third{static_cast<double>(cents)};
        const double to_generator = std::max(suitability(classes, flattened, third - chord.generator),
                                             suitability(classes, flattened, chord.generator - third));
        fits[cents] = static_cast<float>((suitability(classes, flattened, third) + to_generator) / 2);
    }

    const double usual_roughness = std::max(chord_roughness(band, Intervals{}), 1e-9);
    Cents best = chord.generator / 2;
    std::optional<double> highest;
    for (std::size_t cents = 1; cents + 1 < fits.size(); ++cents) {
        if (!is_peak(fits[cents - 1], fits[cents], fits[cents + 1])) continue;
        const Vertex top = parabola_vertex(fits[cents - 1], fits[cents], fits[cents + 1]);
        chord.third = Cents{static_cast<double>(cents) + top.offset};
        // Half of a generator that is itself half of the period would leave a key only four tones.
        const bool quarters_period = std::abs((2 * chord.third - chord.generator).value) < kSameClass.value &&
                                     classes.apart(2 * chord.generator, Cents{}) < kSameClass;
        if (classes.apart(chord.third, Cents{}) < kSameClass || quarters_period ||
            classes.apart(chord.third, chord.generator) < kSameClass) {
            continue;
        }
        const double merit =
            top.height - chord_roughness(band, chord) / usual_roughness / 2 - crowding(classes, chord);
        if (highest && merit <= *highest) continue;
        highest = merit;
        best = chord.third;
    }
    return best;
}

/// Of timbres that agree on about one period.
Intervals intervals_of(std::span<const WeightedTimbre> band) {
    const TimbreWells wells(band);
    Intervals chord;
    chord.period = find_period(wells);
    // Wells that lie just outside the range may have pushed out all that the prior has within it.
    if (chord.period == Cents{}) chord.period = kOctave;
    const TimbreWells classes = wells.folded(chord.period);
    chord.generator = find_generator(classes, chord.period);
    chord.third = find_third(band, classes, chord);
    return chord;
}

Intervals pure_intervals() {
    static const Intervals pure = intervals_of(std::array{WeightedTimbre{harmonic_timbre(), 1}});
    return pure;
}

/// A period of its own, if the timbre is better served by one.
std::optional<Cents> own_period(const HeardTimbre& timbre) {
    if (is_dull(timbre)) return std::nullopt;
    const std::array alone{WeightedTimbre{timbre, 1}};
    const Intervals own = intervals_of(alone);
    if (std::abs((own.period - kOctave).value) < kStretchedOctave.value) return std::nullopt;
    if (chord_roughness(alone, own, false) > kClearGain * chord_roughness(alone, pure_intervals(), false))
        return std::nullopt;
    return own.period;
}

/// Without the partials that no ear could have heard, and with the strongest at 1.
HeardTimbre normalised(const HeardTimbre& timbre) {
    HeardTimbre valid;
    double strongest = 0;
    for (const HeardPartial& partial : timbre) {
        if (!(partial.ratio > 0 && partial.amplitude > 0 && std::isfinite(partial.ratio * partial.amplitude)))
            continue;
        valid.push_back(partial);
        strongest = std::max(strongest, partial.amplitude);
    }
    for (HeardPartial& partial : valid) partial.amplitude /= strongest;
    return valid;
}

}  // namespace

// A compromise between two tunings suits neither, so the timbres vote, and only the winners are heard.
Intervals find_intervals(std::span<const WeightedTimbre> band) {
    std::vector<WeightedTimbre> strange;
    std::vector<Cents> periods;
    double most_votes = 0;  // at first those for the harmonic series, which wins a tie
    for (const WeightedTimbre& member : band) {
        if (!(member.weight > 0 && std::isfinite(member.weight)) || member.timbre.empty()) continue;
        const HeardTimbre timbre = normalised(member.timbre);
        if (const std::optional<Cents> period = own_period(timbre)) {
            strange.push_back({timbre, member.weight});
            periods.push_back(*period);
        } else {
            most_votes += member.weight;
        }
    }

    std::vector<WeightedTimbre> winners;
    for (const Cents period : periods) {
        std::vector<WeightedTimbre> party;
        double votes = 0;
        for (std::size_t i = 0; i < strange.size(); ++i) {
            if (std::abs((periods[i] - period).value) > kSamePeriod.value) continue;
            party.push_back(strange[i]);
            votes += strange[i].weight;
        }
        if (votes <= most_votes) continue;
        most_votes = votes;
        winners = party;
    }
    return winners.empty() ? pure_intervals() : intervals_of(winners);
}

double roughness_between(const HeardTimbre& first, Hz first_pitch, const HeardTimbre& second,
                         Hz second_pitch) noexcept {
    constexpr double kReachInBands = 1.8;  // where the kernel has fallen under 0.001
    FixedVector<double, 16> places;
    for (const HeardPartial& partial : second) places.push_back(erb_rate(second_pitch * partial.ratio));
    double sum = 0;
    for (const HeardPartial& partial : first) {
        const double place = erb_rate(first_pitch * partial.ratio);
        for (std::size_t i = 0; i < places.size() && places[i] < place + kReachInBands; ++i) {
            if (places[i] > place - kReachInBands)
                sum += partial.amplitude * second[i].amplitude * roughness_kernel(places[i] - place);
        }
    }
    return sum;
}

}  // namespace conchordal
