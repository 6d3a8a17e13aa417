#include "compose/plan/opening.hpp"

#include "compose/chance.hpp"
#include "compose/plan/form.hpp"
#include "compose/plan/rubato.hpp"
#include "compose/plan/tempo_plan.hpp"

namespace conchordal {
namespace {

constexpr std::uint64_t kOpeningStream = 0x6F70656E696E67;
/// A fitted tempo may lie this far from the seed's own.
constexpr double kMostGive = 0.13;
constexpr int kUsualPhrase = 4;

/// The bars in a phrase of a loop, so that one lasts some ten seconds.
int phrase_bars(Seconds bar) {
    return bar < Seconds{1.7} ? 8 : bar < Seconds{5.5} ? 4 : 2;
}

}  // namespace

PieceOpening draw_plain_opening(const PulseSettings& pulse, std::int64_t seed) noexcept {
    Random random(static_cast<std::uint64_t>(seed), kOpeningStream);
    PieceOpening opening;
    opening.home = from_midi(60 + static_cast<double>(random.below(12)));
    opening.mode = random.uniform() < 0.3 ? Mode::minor : Mode::major;
    opening.metre = pulse.metre.value_or(Metre{random.uniform() < 0.2 ? 3 : 4, 4});
    opening.bpm = pulse.bpm.value_or(std::round(random.uniform(pulse.bpm_range[0], pulse.bpm_range[1])));
    opening.unfitted_bpm = opening.bpm;
    return opening;
}

PieceOpening draw_opening(const Style& style, const PulseSettings& pulse, double mirror,
                          std::int64_t seed) noexcept {
    const auto stream = static_cast<std::uint64_t>(seed);
    Random random = stream_for(stream, style.name, "opening");
    PieceOpening opening;
    opening.home = from_midi(60 + static_cast<double>(random.below(12)));
    opening.mode = static_cast<Mode>(draw_index(style.modes, random));
    if (happens(mirror, random) && !is_minor(opening.mode))
        opening.mode = opening.mode == Mode::major_pentatonic ? Mode::minor_pentatonic : Mode::minor;
    opening.metre = style.metre(stream, pulse.metre).metre.value_or(Metre{});
    // Busy tunes are slower.
    const double share = std::lerp(random.uniform(), 1 - style.character(stream).density, 0.45);
    opening.bpm = pulse.bpm.value_or(std::round(std::lerp(pulse.bpm_range[0], pulse.bpm_range[1], share)));
    opening.unfitted_bpm = opening.bpm;
    return opening;
}

void fit_sections(PieceOpening& opening, const Style& style, const PulseSettings& pulse, Ending ending,
                  std::int64_t seed, Seconds length) noexcept {
    const Seconds playing = length - ring_time(length, ending);
    if (playing < length / 2 || ending == Ending::fade) return;
    const FormPlanner form(style, static_cast<std::uint64_t>(seed), {}, false);
    const double beats_in_bar = opening.metre.beats() + Rubato::beats_per_phrase(pulse.rubato) / kUsualPhrase;
    const auto near = static_cast<int>(playing / bar_time(opening.bpm, opening.metre));
    double least = HUGE_VAL;
    for (int bars = std::max(2, near - 8); bars <= near + 9; ++bars) {
        // The last bar rings, and a part of a bar to spare keeps the count safe from rounding.
        const double bpm =
            60 * ((bars - 0.7) * beats_in_bar + Rubato::closing_beats(pulse.rubato)) / playing.value;
        const double give = std::abs(std::log(bpm / opening.unfitted_bpm));
        const bool has_whole_phrases =
            bars % kUsualPhrase == (bars < 16 ? 0 : form.opening_bars() % kUsualPhrase);
        const double cost = give + (form.fills(bars) ? 0 : has_whole_phrases ? 0.06 : 1);
        if (bpm < pulse.bpm_range[0] || bpm > pulse.bpm_range[1] || give > kMostGive || cost >= least)
            continue;
        least = cost;
        opening.bpm = std::round(10 * bpm) / 10;
    }
}

void fit_loop(PieceOpening& opening, const PulseSettings& pulse, Seconds length) noexcept {
    if (length < Seconds{0.1}) return;
    const Seconds bar = bar_time(opening.bpm, opening.metre);
    const double bars = length / bar;
    const double in_phrases = whole_phrases(opening, length) / bar;
    const bool takes_phrases = !pulse.bpm && std::abs(std::log(in_phrases / bars)) < kMostGive;
    opening.bpm *= (takes_phrases ? in_phrases : std::max(1.0, std::round(bars))) / bars;
}

Seconds ring_time(Seconds length, Ending ending) noexcept {
    if (ending == Ending::fade) return {};
    return std::clamp(0.11 * length, Seconds{1}, Seconds{ending == Ending::ring ? 2.8 : 1.2});
}

Seconds whole_phrases(const PieceOpening& opening, Seconds wanted) noexcept {
    const Seconds bar = bar_time(opening.bpm, opening.metre);
    const Seconds phrase = phrase_bars(bar) * bar;
    return phrase * std::max(1.0, std::round(wanted / phrase));
}

}  // namespace conchordal
