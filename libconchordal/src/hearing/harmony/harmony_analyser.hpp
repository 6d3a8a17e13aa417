#pragma once

#include <array>
#include <optional>
#include <span>

#include "hearing/harmony/chord_decoder.hpp"
#include "hearing/harmony/chroma_tracker.hpp"
#include "hearing/harmony/harmony_step.hpp"

namespace conchordal {

/// From mono samples to chords and the tuning, with the promises of `ChromaTracker`.
class HarmonyAnalyser {
public:
    explicit HarmonyAnalyser(Hz rate, std::optional<Cents> tuning = std::nullopt) : tracker_(rate, tuning) {}

    void push(std::span<const float> mono, HarmonyObserver& observer);
    /// Gives the remaining steps, up to `duration`.
    void finish(Seconds duration, HarmonyObserver& observer);

    /// The likeliest chord `ChromaTracker::kDelay` ago, for a display that cannot wait until it is final.
    [[nodiscard]] std::optional<Chord> newest_chord() const noexcept { return decoder_.ago(0); }
    [[nodiscard]] const ChromaTracker& tracker() const noexcept { return tracker_; }

private:
    void take(const ChromaFrame& frame, HarmonyObserver& observer);
    /// The oldest that has not been given yet.
    HarmonyStep& next_step() noexcept;

    ChromaTracker tracker_;
    ChordDecoder decoder_;
    std::array<HarmonyStep, ChordDecoder::kDepth> steps_{};  // a ring, of those that wait for their chord
    std::size_t heard_ = 0;
    std::size_t given_ = 0;
};

}  // namespace conchordal
