#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "core/notes.hpp"
#include "hearing/pitch/analyser.hpp"
#include "hearing/pitch/note_joiner.hpp"
#include "hearing/pitch/tonality.hpp"
#include "support/audio.hpp"

namespace conchordal::test {

/// The rate at which the default settings are analysed.
inline constexpr Hz kPitchRate{16000};

/// All that the analyser makes of a signal.
struct Hearing final : PitchObserver {
    explicit Hearing(Samples signal, const PitchSettings& settings = {}, std::size_t block = 4096)
        : analyser(settings), joiner(settings.notes, analyser.hop()), tonality(analyser.hop()) {
        const Seconds duration = to_seconds(static_cast<FrameCount>(signal.size()), kPitchRate);
        for (std::size_t done = 0; done < signal.size(); done += block) {
            analyser.push(signal.subspan(done, std::min(block, signal.size() - done)), *this);
        }
        analyser.finish(duration, *this);
        for (const NoteEvent& note : joiner.finish(duration)) notes.push_back(note);
        tonality.set_tuning(analyser.harmony().tracker().overall_tuning());
    }

    void hear_harmony(const HarmonyStep& step) override {
        tonality.hear(step);
        const std::string label = chord_label(step.span.chord);
        if (chords.empty() || chords.back() != label) chords.push_back(label);
    }
    void hear(const PitchFrame& frame) override {
        frames.push_back(frame);
        tonality.hear(frame);
        for (const NoteEvent& note : joiner.hear(frame)) notes.push_back(note);
    }

    [[nodiscard]] const PitchFrame& at(double seconds) const {
        return frames.at(static_cast<std::size_t>(std::lround(seconds / analyser.hop().value)));
    }
    [[nodiscard]] std::vector<int> keys_at(double seconds) const {
        std::vector<int> keys;
        for (const SoundingNote& note : at(seconds).notes) keys.push_back(note.midi);
        return keys;
    }
    /// 0 if there is none.
    [[nodiscard]] int bass_at(double seconds) const { return at(seconds).bass.value_or(SoundingNote{}).midi; }

    PitchAnalyser analyser;
    NoteJoiner joiner;
    Tonality tonality;
    std::vector<PitchFrame> frames;
    std::vector<NoteEvent> notes;
    std::vector<std::string> chords;
};

/// A tone with these amplitudes of its harmonics, silence before it, and 5 ms ramps.
inline Signal tone(double midi, const std::vector<double>& harmonics, double seconds, double start = 0) {
    Signal signal = silence(Seconds{start + seconds}, kPitchRate);
    const auto first = static_cast<std::size_t>(to_frames(Seconds{start}, kPitchRate));
    for (std::size_t k = 0; k < harmonics.size(); ++k) {
        const double hz = from_midi(midi).value * static_cast<double>(k + 1);
        for (std::size_t i = first; i < signal.size() && hz < kPitchRate.value / 2; ++i) {
            const double time = static_cast<double>(i - first) / kPitchRate.value;
            const double ramp = std::clamp(std::min(time, seconds - time) / 0.005, 0.0, 1.0);
            signal[i] += static_cast<float>(ramp * harmonics[k] * std::sin(kTau * hz * time));
        }
    }
    return signal;
}

inline const std::vector<double> kPure{0.1};
/// Eight harmonics of a sawtooth.
inline const std::vector<double> kRich{0.1, 0.1 / 2, 0.1 / 3, 0.1 / 4, 0.1 / 5, 0.1 / 6, 0.1 / 7, 0.1 / 8};

inline Signal melody(const std::vector<double>& pitches, const std::vector<double>& harmonics, double step,
                     double length) {
    std::vector<Signal> parts;
    parts.reserve(pitches.size());
    for (const double pitch : pitches)
        parts.push_back(tone(pitch, harmonics, length, step * static_cast<double>(parts.size())));
    return mix(parts);
}

/// Noise through four one-pole low-passes.
inline Signal rumble(double level_rms, double seconds, std::uint64_t seed, Hz corner = Hz{120}) {
    Signal signal = noise(1, Seconds{seconds}, seed, kPitchRate);
    const auto share = static_cast<float>(1 - std::exp(-kTau * (corner / kPitchRate)));
    for (int pole = 0; pole < 4; ++pole) {
        float state = 0;
        for (float& sample : signal) sample = state += share * (sample - state);
    }
    return scaled(signal, level_rms / rms(signal));
}

/// The peak within a quarter tone, or one at `kSilentDb`.
inline SpectralPeak peak_near(const PitchFrame& frame, double midi) {
    for (const SpectralPeak& peak : frame.peaks) {
        if (std::abs(to_midi(Hz{peak.hz}) - midi) < 0.5) return peak;
    }
    return {.db = kSilentDb};
}

}  // namespace conchordal::test
