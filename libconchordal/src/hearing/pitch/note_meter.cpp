#include "hearing/pitch/note_meter.hpp"

#include <algorithm>

#include "core/notes.hpp"

namespace conchordal {
namespace {

constexpr Seconds kPitchMemory{0.35};

// In semitones.
constexpr std::array kHarmonicSteps{0.0F, 12.0F, 19.0196F, 24.0F, 27.8631F, 31.0196F, 33.6883F, 36.0F};
constexpr float kInTune = 0.6F;
constexpr float kWidestVibrato = 1.3F;
constexpr float kSamePitch = 0.35F;

// In decibels.
constexpr float kNoiseContrast = 3;  // the peaks of noise have about 7
constexpr float kSineContrast = 17;
constexpr float kSeriesContrast = 7;
constexpr float kSeriesRange = 45;

std::size_t nearest_key(float midi) noexcept {
    return static_cast<std::size_t>(static_cast<int>(2 * midi) + 1) / 2;
}

float amplitude_of(float db) noexcept {
    constexpr float kDoublings = 0.166096F;  // per decibel
    return std::exp2(kDoublings * db);
}

}  // namespace

NoteMeter::NoteMeter(Seconds hop)
    : hop_(hop), pitch_retention_(static_cast<float>(retention(hop, kPitchMemory))) {}

NoteMeter::Series NoteMeter::gather(int midi, const PitchFrame& frame) const noexcept {
    Series series{};
    const std::vector<SpectralPeak>& peaks = frame.raw_peaks;
    if (peaks.empty()) return series;
    const auto centre = static_cast<float>(midi + tuning_.value / 100);
    const auto fundamental = static_cast<float>(from_midi(centre).value);
    for (std::size_t k = 0; k < kHarmonics; ++k) {
        const float hz = fundamental * static_cast<float>(k + 1);
        auto peak = std::partition_point(peaks.begin(), peaks.end() - 1,
                                         [hz](const SpectralPeak& p) { return p.hz < hz; });
        if (peak != peaks.begin() && hz - (peak - 1)->hz < peak->hz - hz) --peak;
        const float miss = 12 * std::log2(peak->hz / hz);
        if (std::abs(miss) > kWidestVibrato) continue;
        const float expected = static_cast<float>(midi) + kHarmonicSteps[k];
        if (std::abs(miss) < kInTune) {
            series[k] = {&*peak, centre + miss, claims_[nearest_key(expected)] > 1};
        } else if (claims_[nearest_key(expected + miss)] == 0) {
            series[k] = {&*peak, centre + miss, false};
        }
    }
    return series;
}

void NoteMeter::follow_pitch(Held& held, const Series& series) const noexcept {
    held.weight *= pitch_retention_;
    // Strong, clean, high and unshared harmonics tell the pitch best. The last is too stretched on a piano.
    for (std::size_t k = 0; k + 1 < kHarmonics; ++k) {
        const Partial& partial = series[k];
        if (partial.peak == nullptr) continue;
        const float clarity = std::clamp(
            (partial.peak->contrast - kNoiseContrast) / (kSineContrast - kNoiseContrast), 0.05F, 1.0F);
        const float weight = amplitude_of(partial.peak->db) * clarity * clarity *
                             static_cast<float>(std::min<std::size_t>(k + 1, 3)) *
                             (partial.shared ? 0.2F : 1);
        held.weight += weight;
        held.pitch += (partial.pitch - held.pitch) * (weight / held.weight);
    }
}

/// A pitch between two keys may light both. The one that was a note first stays, or else the nearer.
bool NoteMeter::is_double(std::size_t key) const noexcept {
    const Held& held = held_[key];
    const auto rank = [this](const Held& h) {
        return std::pair(h.age, -std::abs(h.pitch - (h.note.midi + tuning_.value / 100)));
    };
    const auto beats = [&](const Held& other) {
        return other.weight > 0 && std::abs(other.pitch - held.pitch) < kSamePitch &&
               rank(other) > rank(held);
    };
    return (key > 0 && beats(held_[key - 1])) || (key + 1 < kPianoKeys && beats(held_[key + 1]));
}

void NoteMeter::measure(const KeyStates& keys, const PitchFrame& earlier, PitchFrame& frame,
                        const PitchFrame& later) noexcept {
    claims_.fill(0);
    for (std::size_t key = 0; key < kPianoKeys; ++key) {
        if (!keys.sounds[key]) continue;
        for (const float step : kHarmonicSteps) ++claims_[key + kLowestPianoKey + nearest_key(step)];
    }
    for (std::size_t key = 0; key < kPianoKeys; ++key) {
        Held& held = held_[key];
        if (!keys.sounds[key]) {
            if (held.note.midi != 0) held = {};
            continue;
        }
        SoundingNote& note = held.note;
        note.midi = kLowestPianoKey + static_cast<int>(key);
        note.strike = keys.strike[key];
        const Series series = gather(note.midi, later);
        follow_pitch(held, series);

        // The peaks are those of `later`. Each frame's level there is that of its bin, plus the peak's tip.
        const auto level_in = [&](const PitchFrame& other) {
            float power = 0;
            for (const Partial& partial : series) {
                if (partial.peak == nullptr) continue;
                const std::size_t bin = partial.peak->nearest_bin();
                power += amplitude_of(2 * (partial.peak->db + other.raw_db[bin] - later.raw_db[bin]));
            }
            return power > 0 ? 10 * std::log10(power) : note.db;
        };
        note.db = level_in(frame);
        note.rise = note.strike > 0 ? level_in(later) - level_in(earlier) : 0;
        const auto is_clear = [&](const Partial& partial) {
            return partial.peak != nullptr && partial.peak->contrast > kSeriesContrast &&
                   partial.peak->db > note.db - kSeriesRange;
        };
        // A note keeps its series through the frames at its end, where harmonics blur.
        note.has_series =
            note.has_series || std::count_if(series.begin() + 1, series.end() - 1, is_clear) >= 2;
    }

    frame.notes.clear();
    for (std::size_t key = 0; key < kPianoKeys; ++key) {
        Held& held = held_[key];
        if (held.weight <= 0 || is_double(key)) continue;
        const double centre = held.note.midi + tuning_.value / 100;
        held.note.hz = from_midi(std::clamp<double>(held.pitch, centre - kInTune, centre + kInTune));
        frame.notes.push_back(held.note);
    }
    for (const SoundingNote& note : frame.notes)
        held_[static_cast<std::size_t>(note.midi - kLowestPianoKey)].age += hop_;
}

}  // namespace conchordal
