#include "accompany/speech_bed.hpp"

#include <algorithm>
#include <cmath>

namespace conchordal {
namespace {

/// How far the band's loudest moments lie under the mean of the words.
constexpr Decibels kUnderWords{-16};
constexpr Decibels kSwell{9};
constexpr Seconds kSwellRise{0.8};
constexpr Seconds kSwellFall{0.5};
/// The band is down this long before the words, so that its room is too.
constexpr Seconds kClearance{0.3};
constexpr Seconds kOwnSmoothing{0.2};
constexpr Seconds kOwnRelease{10};
constexpr Seconds kBedMemory{1};
/// Held chords leave no gaps for the softer words, so their peaks count as this much over their mean power.
constexpr double kLeastCrest = 3;
/// A note of the tune needs this much of the pause.
constexpr Seconds kShortestNote{0.15};

}  // namespace

double SpeechBed::gain(Seconds now, Seconds step, double most) noexcept {
    own_power_ = std::lerp(meter_.take_power(), own_power_, retention(step, kOwnSmoothing));
    const std::optional<SpeechEar::Pause> pause = ear_.long_pause_at(now);
    const double room = pause ? std::clamp((pause->to - kClearance - now) / kSwellFall, 0.0, 1.0) : 0;
    swell_ = std::min(room, swell_ + step / kSwellRise);
    // The tune that plays in a pause will be gone when the words are back.
    if (room == 0) {
        own_mean_ = std::lerp(own_power_, own_mean_, retention(step, kBedMemory));
        own_peak_ =
            std::max({own_power_, kLeastCrest * own_mean_, own_peak_ * retention(step, kOwnRelease), 1e-9});
    }
    const double under_words = std::sqrt(ear_.power_near(now) / own_peak_) * to_gain(kUnderWords);
    return std::min(under_words, most / to_gain(kSwell)) * to_gain(kSwell * swell_);
}

void keep_tune_for_pauses(BarPlan& plan, const SpeechEar& ear, Seconds time, Seconds beat) noexcept {
    for (TuneNotes* notes : {&plan.tune, &plan.pickup}) {
        std::size_t kept = 0;
        for (Note note : *notes) {
            const Seconds start = time + beat * note.start.beats();
            const std::optional<SpeechEar::Pause> pause = ear.long_pause_at(start);
            if (!pause || start < pause->from + kShortestNote) continue;
            const Seconds room = pause->to - kSwellFall - start;
            if (room < beat * note.length.beats())
                note.length = BeatTime::of(static_cast<int>(4 * (room / beat)), 4);
            if (room >= kShortestNote && note.length > BeatTime{}) (*notes)[kept++] = note;
        }
        notes->truncate(kept);
    }
}

}  // namespace conchordal
