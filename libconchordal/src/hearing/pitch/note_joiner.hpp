#pragma once

#include <array>
#include <span>
#include <vector>

#include "hearing/pitch/frame.hpp"
#include "hearing/pitch/settings.hpp"

namespace conchordal {

/// Joins the notes of successive frames into events. A strike of a sounding key may start a new one.
/// What is left ringing of earlier notes is no note, though the network may lose it and find it again.
class NoteJoiner {
public:
    NoteJoiner(const NoteSettings& settings, Seconds hop);

    /// Each returns the notes that have just ended, valid until the next call.
    std::span<const NoteEvent> hear(const PitchFrame& frame) noexcept;
    std::span<const NoteEvent> finish(Seconds end) noexcept;

    /// No note that has yet to be returned starts before this.
    [[nodiscard]] Seconds settled_until() const noexcept;

private:
    struct Held {
        bool sounding = false;
        Seconds onset;
        float peak_db = kSilentDb;
        float later_db = kSilentDb;  // the highest after its attack
        float last_db = kSilentDb;
        Seconds last_heard{};
        bool is_remnant = false;
    };

    [[nodiscard]] bool is_restruck(const SoundingNote& note) const noexcept;
    void follow(Held& held, const SoundingNote& note, Seconds time) noexcept;
    void end(const Held& held, int midi, Seconds offset) noexcept;

    NoteSettings settings_;
    Seconds hop_;
    Seconds now_;
    float loudest_db_ = kSilentDb;  // of the notes of late
    std::array<Held, kMidiKeys> keys_{};
    std::vector<NoteEvent> ended_;
};

}  // namespace conchordal
