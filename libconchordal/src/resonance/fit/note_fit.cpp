#include "resonance/fit/note_fit.hpp"

#include <algorithm>
#include <array>
#include <iterator>
#include <numeric>

#include "core/error.hpp"
#include "resonance/fit/fundamental.hpp"
#include "resonance/fit/level_match.hpp"
#include "resonance/fit/mode_search.hpp"
#include "resonance/fit/note_span.hpp"
#include "resonance/fit/signs.hpp"

namespace conchordal {
namespace {

constexpr Seconds kShortestNote{0.05};
/// With more notes than this, or a second note sooner than this, a recording is a piece of music.
constexpr std::size_t kMostNotes = 6;
constexpr Seconds kShortestFirstNote{0.5};
constexpr double kSilentPeak = 1e-4;  // above the dither of 16 bits
constexpr double kDecayOfSustained = 1;
/// Shares of a sound's energy that its modes leave unexplained.
constexpr double kHopeless = 0.8, kRough = 0.3;

double energy_of_samples(std::span<const float> samples) {
    return std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0);
}

/// Takes out any offset and brings the peak to 1, so that nothing later depends on the level.
/// Returns the peak.
double normalise(std::vector<float>& samples) {
    if (samples.empty()) fail("is empty: expected a recording of one struck or plucked note");
    std::vector<float> sorted = samples;
    std::nth_element(sorted.begin(), sorted.begin() + std::ssize(sorted) / 2, sorted.end());
    const double offset = sorted[sorted.size() / 2];
    double peak = 0;
    for (const float sample : samples) peak = std::max(peak, std::abs(sample - offset));
    if (peak < kSilentPeak) fail("is silent, with nothing above -80 dB: expected one struck or plucked note");
    for (float& sample : samples) sample = static_cast<float>((sample - offset) / peak);
    return peak;
}

void check_span(const NoteSpan& span, Hz rate, std::vector<std::string>& warnings) {
    const auto time = [rate](std::size_t frame) { return static_cast<double>(frame) / rate.value; };
    if (!span.later_onsets.empty()) {
        const std::string cause =
            fmt::format("holds {} notes or more, the first at {:.2f} s and the next at {:.2f} s",
                        span.later_onsets.size() + 1, time(span.onset), time(span.later_onsets[0]));
        if (span.later_onsets.size() >= kMostNotes ||
            time(span.later_onsets[0] - span.onset) < kShortestFirstNote.value)
            fail("{}: cut out one that rings alone, as with sox IN OUT trim START LENGTH", cause);
        warnings.push_back(cause + ": only the first is fitted");
    }
    if (time(span.end) - time(span.strike) < kShortestNote.value) {
        fail("the sound at {:.2f} s lasts only {:.0f} ms: expected a note that rings for at least {:.0f} ms",
             time(span.strike), 1000 * std::max(time(span.end) - time(span.strike), 0.0),
             1000 * kShortestNote.value);
    }
}

/// Mains hum and other steady tones behind a note that itself decays.
bool is_background(const FittedMode& mode, const FittedMode& strongest, Seconds length) {
    const auto is_harmonic_of = [&mode](double mains) {
        const double harmonic = mains * std::round(mode.hz.value / mains);
        return std::abs(mode.hz.value - harmonic) < 0.003 * harmonic && harmonic <= 2000;
    };
    const double fall = std::abs(mode.decay) * length.value;
    if (!is_harmonic_of(50) && !is_harmonic_of(60))
        return fall < 0.03 && std::abs(mode.decay) < strongest.decay / 50;
    // The decay of a faint line is only roughly known.
    const bool faint = std::abs(mode.amplitude) < 0.02 * std::abs(strongest.amplitude);
    return fall < (faint ? 0.6 : 0.1) && mode.decay < strongest.decay / 4;
}

/// Moves some of the modes out.
template <class Test>
std::vector<FittedMode> take_modes(std::vector<FittedMode>& modes, const Test& is_taken) {
    std::vector<FittedMode> taken;
    std::copy_if(modes.begin(), modes.end(), std::back_inserter(taken), is_taken);
    std::erase_if(modes, is_taken);
    return taken;
}

/// Moves the background out of `modes`.
std::vector<FittedMode> take_background(std::vector<FittedMode>& modes, Seconds length) {
    const FittedMode strongest =
        *std::max_element(modes.begin(), modes.end(), [](const FittedMode& a, const FittedMode& b) {
            return a.energy(Seconds{0.2}) < b.energy(Seconds{0.2});
        });
    return take_modes(modes, [&](const FittedMode& mode) {
        return strongest.decay > 0 && is_background(mode, strongest, length);
    });
}

/// Whether the modes leave nothing but steady noise, or next to nothing at all.
bool is_exact(std::span<const float> note, std::span<const float> remainder) {
    const std::size_t part = remainder.size() / 8;
    const double left = energy_of_samples(remainder) / energy_of_samples(note);
    std::array<double, 8> energies{};
    for (std::size_t i = 0; i < energies.size(); ++i)
        energies[i] = energy_of_samples(remainder.subspan(i * part, part));
    const auto [least, most] = std::minmax_element(energies.begin(), energies.end());
    return left < 3e-6 || (left < 0.01 && *most < 1.5 * *least);
}

/// Every partial of a held tone at its mean level, with a decay that makes it a useful resonance.
void release(std::vector<Resonance>& bank, Seconds length) {
    for (Resonance& resonance : bank) {
        if (resonance.decay >= kDecayOfSustained) continue;
        resonance.gain *= std::exp(-resonance.decay * length.value / 2);
        resonance.decay = kDecayOfSustained;
    }
}

}  // namespace

FittedNote fit_note(std::vector<float> samples, Hz rate, const FitSettings& settings) {
    const double peak = normalise(samples);
    const NoteSpan span = find_note(samples, rate);
    FittedNote note{{}, {}, to_seconds(static_cast<FrameCount>(span.onset), rate), rate, {}, {}};
    check_span(span, rate, note.warnings);
    const std::span<const float> whole = samples;
    note.samples.assign(whole.begin() + static_cast<std::ptrdiff_t>(span.onset),
                        whole.begin() + static_cast<std::ptrdiff_t>(span.end));
    const Seconds length = to_seconds(std::ssize(note.samples), rate);

    const std::size_t attack = span.strike - span.onset;
    const std::span<const float> ringing = std::span(note.samples).subspan(attack);
    std::vector<FittedMode> modes =
        find_modes(ringing, rate, std::max(settings.most, FitSettings{}.most) * 5 / 4);
    std::vector<float> remainder(ringing.begin(), ringing.end());
    add_modes(modes, -1, rate, remainder);
    const std::size_t heard = std::min(ringing.size(), static_cast<std::size_t>(rate.value / 2));
    const double left =
        energy_of_samples(std::span(remainder).first(heard)) / energy_of_samples(ringing.first(heard));
    if (modes.empty() || left > kHopeless) {
        fail(
            "is noise, a click or a changing sound, with no resonances that hold their pitch: expected one "
            "struck or plucked note");
    }
    if (left > kRough) {
        note.warnings.push_back(fmt::format(
            "resonances explain only {:.0f} % of the sound; the rest is noise, vibrato or other notes",
            100 * (1 - left)));
    }

    const Seconds lead = to_seconds(static_cast<FrameCount>(attack), rate);
    const bool exact = is_exact(ringing, remainder);
    // A fast mode was not yet sounding during a slow attack, so it is traced back only so far.
    for (FittedMode& mode : modes) {
        mode = mode.advanced(-lead);
        mode.amplitude *= std::exp(-std::max(mode.decay * lead.value - 1, 0.0));
    }
    if (!span.sustained) add_modes(take_background(modes, length), -1, rate, note.samples);

    note.root = fundamental_of(without_phases(modes, length));
    const Hz highest = std::min(settings.highest, rate * 0.49);
    std::vector<float> within_range = note.samples;
    const auto is_outside = [&](const FittedMode& mode) {
        return mode.hz < settings.lowest || mode.hz > highest;
    };
    add_modes(take_modes(modes, is_outside), -1, rate, within_range);
    std::vector<Resonance> bank = without_phases(modes, length);
    if (bank.empty()) fail("has no resonance from {} to {} Hz", settings.lowest.value, highest.value);
    if (span.sustained) {
        note.warnings.push_back(fmt::format(
            "does not decay, so its partials are given a decay of {} per second", kDecayOfSustained));
        release(bank, length);
    }
    note.resonances =
        exact || span.sustained
            ? loudest_of(bank, settings.most, rate, length)
            : match_levels(bank, {within_range, remainder, rate, settings.lowest, highest}, settings.most);

    std::stable_sort(note.resonances.begin(), note.resonances.end(),
                     [](const Resonance& a, const Resonance& b) { return a.hz < b.hz; });
    for (Resonance& resonance : note.resonances) resonance.gain *= peak;
    for (float& sample : note.samples) sample = static_cast<float>(sample * peak);
    return note;
}

}  // namespace conchordal
