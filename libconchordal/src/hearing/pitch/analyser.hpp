#pragma once

#include <span>
#include <vector>

#include "dsp/constant_q.hpp"
#include "dsp/sliding_frame.hpp"
#include "hearing/harmony/harmony_analyser.hpp"
#include "hearing/pitch/bass.hpp"
#include "hearing/pitch/calmness.hpp"
#include "hearing/pitch/note_detector.hpp"
#include "hearing/pitch/note_meter.hpp"
#include "hearing/pitch/peak_finder.hpp"
#include "hearing/pitch/power_chords.hpp"
#include "hearing/pitch/smoothing.hpp"

namespace conchordal {

/// Receives the analysis as it becomes final.
class PitchObserver : public HarmonyObserver {
public:
    /// Every frame, in order. There are `PitchAnalyser::oversampling()` for each frame of `fps`.
    virtual void hear(const PitchFrame& frame) = 0;
    void hear_harmony(const HarmonyStep& /*step*/) override {}
};

/// From mono samples to frames of peaks, calmness, notes and bass, and to the harmony. Notes and chords
/// are named by one tuning. Frame n is centred n hops into the audio. Nothing depends on how the samples
/// are cut, and nothing is allocated after construction.
class PitchAnalyser {
public:
    explicit PitchAnalyser(const PitchSettings& settings);

    /// Of the samples that `push` takes.
    [[nodiscard]] Hz rate() const noexcept { return rate_; }
    [[nodiscard]] const Log2Space& space() const noexcept { return vqt_.space(); }
    /// Notes need about 50 frames a second, so a lower `fps` is analysed at this multiple of it.
    [[nodiscard]] int oversampling() const noexcept { return oversampling_; }
    [[nodiscard]] Seconds hop() const noexcept { return Seconds{1 / frame_rate_}; }

    void push(std::span<const float> samples, PitchObserver& observer);
    /// Gives the remaining frames that lie before `duration`, with silence after the last sample.
    void finish(Seconds duration, PitchObserver& observer);

    /// The latest frame, whose notes and bass are not decided yet, for a display that cannot wait.
    [[nodiscard]] const PitchFrame& newest() const noexcept { return frames_[slot(next_ - 1)]; }
    [[nodiscard]] const HarmonyAnalyser& harmony() const noexcept { return harmony_; }

private:
    [[nodiscard]] std::size_t slot(std::int64_t index) const noexcept;
    [[nodiscard]] Seconds half_frame() const noexcept;
    [[nodiscard]] std::int64_t delay() const noexcept { return note_lag_ + longest_gap_; }
    [[nodiscard]] std::size_t samples_wanted() const noexcept;
    /// Takes at most `samples_wanted()`.
    void advance(std::span<const float> samples, PitchObserver& observer);
    void step(PitchObserver& observer);
    void bridge_bass_gap(std::int64_t index) noexcept;
    void hear_spectrum(PitchFrame& frame) noexcept;
    void find_notes(std::int64_t index) noexcept;

    PitchSettings settings_;
    Hz rate_;
    int oversampling_;
    double frame_rate_;
    std::int64_t moment_;       // frames by which `coming_db` looks ahead
    std::int64_t reach_;        // of the note meter, in frames
    std::int64_t longest_gap_;  // of the bass, in frames
    ConstantQ vqt_;
    SlidingFrame samples_;
    PeakFinder peak_finder_;
    Calmness calmness_;
    AdaptiveSmoothing smoothing_;
    BassRules bass_;
    HarmonyAnalyser harmony_;
    PowerChords power_chords_;
    NoteDetector keys_;
    NoteMeter meter_;
    std::int64_t note_lag_;           // frames between the newest and the last whose notes are known
    std::vector<PitchFrame> frames_;  // a ring, from the oldest still needed to the newest
    FrameCount position_ = 0;
    std::int64_t next_ = 0;
};

}  // namespace conchordal
