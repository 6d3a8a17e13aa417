#include "hearing/pitch/power_chords.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <numeric>

namespace conchordal {
namespace {

/// In shares of a chord's time.
struct BareLimits {
    double least_sounding = 0;  ///< For both the root and the fifth.
    double most_thirds = 0;
    double most_others = 0;
    Seconds shortest;
};
// A band hides many a third that is played. But power chords come in runs, so only the first must be plain.
constexpr BareLimits kFirstOfRun{0.5, 0.03, 0.08, Seconds{0.65}};
constexpr BareLimits kWithinRun{0.4, 0.12, 0.35, Seconds{0}};
constexpr Seconds kLongestRunGap{3};
constexpr double kLeastBareFifth = 0.8;  // of the time with several notes

int frames_above(const std::array<int, kPitchClasses>& sounding, const Chord& chord, int semitones) noexcept {
    return sounding[class_index(pitch_class(chord.root()) + semitones)];
}

}  // namespace

PowerChords::Counts& PowerChords::counts_at(Seconds time) noexcept {
    return steps_[static_cast<std::size_t>(std::llround(time / ChromaTracker::kHop)) % steps_.size()];
}

void PowerChords::hear(const PitchFrame& frame) noexcept {
    std::bitset<kPitchClasses> classes;
    for (const SoundingNote& note : frame.notes) classes.set(class_index(note.midi));
    Counts& counts = counts_at(frame.time);
    for (std::size_t i = 0; i < kPitchClasses; ++i) counts.sounding[i] += classes[i] ? 1 : 0;
    counts.several += classes.count() > 1 ? 1 : 0;
    ++counts.all;
}

bool PowerChords::is_bare(const Chord& chord) const noexcept {
    const Seconds start = held_[0].span.start;
    const BareLimits& limits = last_bare_ && start < *last_bare_ + kLongestRunGap ? kWithinRun : kFirstOfRun;
    const auto& [sounding, several, all] = since_change_;
    const int root = frames_above(sounding, chord, 0);
    const int fifth = frames_above(sounding, chord, 7);
    const int thirds = frames_above(sounding, chord, 3) + frames_above(sounding, chord, 4);
    const int others = std::accumulate(sounding.begin(), sounding.end(), 0) - root - fifth - thirds;
    return held_.back().span.end - start >= limits.shortest && thirds <= limits.most_thirds * all &&
           others <= limits.most_others * all &&
           std::min(root, fifth) > std::max(kLeastBareFifth * several, limits.least_sounding * all);
}

void PowerChords::hear(const HarmonyStep& step, HarmonyObserver& observer) {
    if (step.span.chord != chord_) {
        release(observer);
        chord_ = step.span.chord;
        since_change_ = {};
        is_bare_ = true;
    }
    Counts& counts = counts_at(step.chroma.time);
    for (std::size_t i = 0; i < kPitchClasses; ++i) since_change_.sounding[i] += counts.sounding[i];
    since_change_.several += counts.several;
    since_change_.all += counts.all;
    counts = {};

    held_.push_back(step);
    if (!chord_ || !is_bare_ || held_.full()) release(observer);
}

void PowerChords::release(HarmonyObserver& observer) {
    if (held_.empty()) return;
    is_bare_ = is_bare_ && chord_ && is_bare(*chord_);
    if (is_bare_) last_bare_ = held_.back().span.end;
    for (HarmonyStep& step : held_) {
        if (chord_ && is_bare_) step.span.chord = chord_of(pitch_class(chord_->root()), ChordQuality::power);
        observer.hear_harmony(step);
    }
    held_.clear();
}

}  // namespace conchordal
