#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "core/random.hpp"
#include "support/audio.hpp"

namespace conchordal::test {

/// One bar of a small synthetic band. Places are in beats. None of its sounds were in the training.
struct Groove {
    int meter = 4;
    std::vector<double> kicks{0, 2};
    std::vector<double> snares{1, 3};
    std::vector<double> hats{0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5};
    bool has_chords = true;  ///< A new one in each bar.
    /// With these, the chord is not held but struck there, loudly, over a soft bass.
    std::vector<double> strums{};
    std::vector<double> basses{};
};

/// The times of the beats from 0.2 s to `length`, for a tempo in BPM that is given over time.
inline std::vector<double> beat_times(const std::function<double(double)>& bpm, Seconds length) {
    std::vector<double> times{0.2};
    while (times.back() < length.value) times.push_back(times.back() + 60 / bpm(times.back()));
    return times;
}

inline std::vector<double> beat_times(double bpm, Seconds length) {
    return beat_times([bpm](double) { return bpm; }, length);
}

/// Plays from the first of `beats`, a downbeat, and stops just before the last.
inline Signal play(const Groove& groove, const std::vector<double>& beats, Hz rate = kTestRate) {
    Signal sound = silence(Seconds{beats.back() - 0.1}, rate);
    Random random(1);
    const auto add = [&](double place, double length, const auto& wave) {
        const auto beat = static_cast<std::size_t>(place);
        if (beat + 1 >= beats.size()) return;
        const double start = std::lerp(beats[beat], beats[beat + 1], place - std::floor(place));
        const auto first = static_cast<std::size_t>(start * rate.value);
        for (std::size_t i = first; i < sound.size(); ++i) {
            const double t = static_cast<double>(i - first) / rate.value;
            if (t > length) break;
            sound[i] += static_cast<float>(wave(t) * std::min(1.0, 50 * (length - t)));
        }
    };
    const auto kick = [](double t) {
        return 0.4 * std::sin(kTau * (50 * t + 1.8 * (1 - std::exp(-t / 0.03)))) * std::exp(-t / 0.07);
    };
    const auto snare = [&](double t) {
        return (0.25 * random.uniform(-1, 1) + 0.15 * std::sin(kTau * 190 * t)) * std::exp(-t / 0.05);
    };
    const auto hat = [&](double t) {
        return 0.03 * (std::sin(kTau * 7100 * t) + std::sin(kTau * 5830 * t)) * random.uniform() *
               std::exp(-t / 0.02);
    };
    const auto plucked = [](double root, const std::vector<double>& partials, double level) {
        return [=](double t) {
            double sum = 0;
            for (const double partial : partials)
                sum += std::sin(kTau * root * partial * t) * partials[0] / partial;
            return level * sum * std::exp(-t / 0.4) * std::min(1.0, 300 * t);
        };
    };
    const auto meter = static_cast<std::size_t>(groove.meter);
    for (std::size_t first = 0; first + 1 < beats.size(); first += meter) {
        const auto bar = static_cast<double>(first);
        for (const double place : groove.kicks) add(bar + place, 0.3, kick);
        for (const double place : groove.snares) add(bar + place, 0.25, snare);
        for (const double place : groove.hats) add(bar + place, 0.1, hat);
        if (!groove.has_chords) continue;
        const double root = 55 * std::exp2(static_cast<double>(first / meter * 5 % 12) / 12);
        for (const double place : groove.strums)
            add(bar + place, 0.25, plucked(root, {4, 5, 6, 8, 10, 12}, 0.08));
        for (const double place : groove.basses) add(bar + place, 0.5, plucked(root, {1, 2, 3}, 0.05));
        if (!groove.strums.empty()) continue;
        add(bar, beats[std::min(first + meter, beats.size() - 1)] - beats[first], [root](double t) {
            double sum = 0;
            for (const double partial : {1, 2, 4, 5, 6}) sum += std::sin(kTau * root * partial * t);
            return 0.03 * sum * std::exp(-t / 2) * std::min(1.0, 200 * t);
        });
    }
    return sound;
}

}  // namespace conchordal::test
