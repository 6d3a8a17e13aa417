#pragma once

#include <string>
#include <vector>

#include "orbit/snapshot.hpp"

namespace conchordal::orbit {

enum class Quantize { off, beat, bar };

inline constexpr double kSlowestTempo = 20;
inline constexpr double kFastestTempo = 300;
inline constexpr int kMaxVoices = 64;
inline constexpr int kMelodyChannels = 15;
inline constexpr int kMaxDrumVoices = 16;
inline constexpr std::size_t kMaxEntries = 5000;

/// How the entries of a list follow one another.
struct ListSettings {
    std::string name;
    double tempo_bpm = 120;
    bool loop = false;
    Quantize quantize = Quantize::off;
    int beats_per_bar = 4;
    Seconds overlap;
    double spacing = 0;  ///< In beats, as is `jitter`.
    double jitter = 0;
    bool shuffle = false;
    bool program_changes = true;
    int voices = 10;
    int melody_voices = kMelodyChannels;
    int drum_voices = 2;
};

struct OrbitList {
    ListSettings settings;
    std::vector<Snapshot> entries;
};

void declare(ParameterTable& table, ListSettings& settings);

}  // namespace conchordal::orbit
