#include "compose/direction.hpp"

#include "compose/form.hpp"
#include "compose/rubato.hpp"
#include "core/notes.hpp"

namespace conchordal::growth {
namespace {

constexpr std::array<double, 8> kArch{0.2, 0.3, 0.4, 0.55, 0.9, 0.8, 0.38, 0.15};
constexpr Seconds kEndlessCycle{150};
constexpr std::uint64_t kOpeningStream = 0x6F70656E696E67;
/// A fitted tempo may lie this far from the seed's own.
constexpr double kMostGive = 0.13;

Seconds bar_time(const Opening& opening) {
    return Seconds{60 * opening.meter / opening.bpm};
}

/// The tempo at which an introduction and whole sections end in time, if one is near.
double fitted_bpm(const Opening& opening, const PulseSettings& pulse, Seconds length, Random& random) {
    const int phrase = phrase_bars(bar_time(opening));
    const int quarters = std::min(static_cast<int>(random.below(4)), 2);  // of a phrase
    const int introduction = length < 5 * phrase * bar_time(opening) ? 0 : quarters * phrase / 4;
    const double beats_in_bar = opening.meter + Rubato::beats_per_phrase(pulse.rubato) / phrase;
    const Seconds playing = length - ring_time(length);
    // The last bar rings, and a part of a bar to spare keeps the count safe from rounding.
    const double spare = random.uniform(0.15, 0.85);
    double best = opening.bpm;
    double least = HUGE_VAL;
    const auto near = static_cast<int>(playing / bar_time(opening)) / phrase;
    for (int phrases = std::max(1, near - 1); phrases <= near + 2; ++phrases) {
        const double bars = introduction + phrases * phrase - 1 + spare;
        Opening fitted = opening;
        fitted.bpm = 60 * (bars * beats_in_bar + Rubato::closing_beats(pulse.rubato)) / playing.value;
        const double give = std::abs(std::log(fitted.bpm / opening.bpm));
        const bool allowed = fitted.bpm >= pulse.bpm_range[0] && fitted.bpm <= pulse.bpm_range[1] &&
                             phrase_bars(bar_time(fitted)) == phrase;
        const double cost = give + (phrases % 2 == 0 ? 0 : 0.03);
        if (!allowed || give > kMostGive || cost >= least) continue;
        least = cost;
        best = fitted.bpm;
    }
    return best;
}

}  // namespace

double TensionCurve::at(Seconds time, std::optional<Seconds> end) const noexcept {
    const std::span<const double> curve = points.empty() ? std::span<const double>(kArch) : points;
    const double share = end ? (time - start) / std::max(*end - start, Seconds{1e-3})
                             : std::fmod((time - start) / kEndlessCycle, 1.0);
    const double place = std::clamp(share, 0.0, 1.0) * static_cast<double>(curve.size() - 1);
    const auto below = static_cast<std::size_t>(place);
    return std::lerp(curve[below], curve[std::min(below + 1, curve.size() - 1)], place - std::floor(place));
}

double Direction::tension(Seconds time, std::optional<Seconds> end) const noexcept {
    const double arrived =
        curve_fade > Seconds{0} ? std::clamp((time - curve.start) / curve_fade, 0.0, 1.0) : 1;
    const double drawn = std::lerp(earlier_curve.at(time, end), curve.at(time, end), arrived);
    return std::clamp(drawn + tension_shift, 0.0, 1.0);
}

Opening choose_opening(const PulseSettings& pulse, std::int64_t seed, std::optional<Seconds> length,
                       bool loops) noexcept {
    Random random(static_cast<std::uint64_t>(seed), kOpeningStream);
    Opening opening;
    opening.home = from_midi(60 + static_cast<double>(random.below(12)));
    opening.minor = random.uniform() < 0.3;
    opening.meter = pulse.meter.value_or(random.uniform() < 0.2 ? 3 : 4);
    opening.bpm = pulse.bpm.value_or(std::round(random.uniform(pulse.bpm_range[0], pulse.bpm_range[1])));
    if (!length || *length < Seconds{0.1}) return opening;
    if (loops) {
        const double bars = *length / bar_time(opening);
        const double in_phrases = whole_phrases(opening, *length) / bar_time(opening);
        const bool takes_phrases = !pulse.bpm && std::abs(std::log(in_phrases / bars)) < kMostGive;
        opening.bpm *= (takes_phrases ? in_phrases : std::max(1.0, std::round(bars))) / bars;
    } else if (!pulse.bpm && *length > 2 * ring_time(*length)) {
        opening.bpm = fitted_bpm(opening, pulse, *length, random);
    }
    return opening;
}

Seconds ring_time(Seconds length) noexcept {
    return std::clamp(0.11 * length, Seconds{1}, Seconds{2.8});
}

Seconds whole_phrases(const Opening& opening, Seconds wanted) noexcept {
    const Seconds phrase = phrase_bars(bar_time(opening)) * bar_time(opening);
    return phrase * std::max(1.0, std::round(wanted / phrase));
}

}  // namespace conchordal::growth
