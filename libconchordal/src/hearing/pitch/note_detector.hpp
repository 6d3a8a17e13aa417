#pragma once

#include <span>
#include <vector>

#include "hearing/pitch/note_tracker.hpp"

namespace conchordal {

/// From samples to the piano keys that sound: features, network and tracker. They tick 60 times a second
/// whatever the frame rate, so the decisions are kept for the frames to look up.
class NoteDetector {
public:
    /// Decisions can be looked up until they are `memory` older than `delay()`.
    NoteDetector(const NoteSettings& settings, Hz rate, Seconds memory);

    /// The keys of a moment are decided once the samples reach this far past it.
    [[nodiscard]] Seconds delay() const noexcept;
    void set_tuning(Cents tuning) noexcept { network_.set_tuning(tuning); }
    void push(std::span<const float> samples) noexcept;
    /// The keys at `time`, with the strikes since the call before. Times must not fall.
    [[nodiscard]] KeyStates keys_at(Seconds time) noexcept;

private:
    [[nodiscard]] KeyStates& slot(std::int64_t tick) noexcept;

    NoteFeatures features_;
    NoteNetwork network_;
    NoteTracker tracker_;
    std::vector<KeyStates> decided_;  // a ring
    std::int64_t unread_ = 0;         // the first tick whose strikes are still to be given
};

}  // namespace conchordal
