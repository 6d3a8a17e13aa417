#pragma once

#include <cstddef>
#include <deque>
#include <optional>

#include "hearing/pitch/frame.hpp"

namespace conchordal {

/// Takes out of a list of notes those that are only another's overtones. One moment cannot tell an organ's
/// upper ranks from a doubling at the octave, but a passage can: in an organ even the top voice has them,
/// and nothing decays. It also drops an overtone that one pluck of a repeated note brings out.
class OvertoneFilter {
public:
    /// In the order of their onsets.
    void push(const NoteEvent& note);
    /// The next note, if it can be decided now that all which start before `settled` have been pushed.
    /// A note that lies on another's harmonic waits for three seconds more.
    [[nodiscard]] std::optional<NoteEvent> pop(Seconds settled);

private:
    struct Entry {
        NoteEvent note;
        bool is_dropped = false;
    };

    [[nodiscard]] bool has_host(const NoteEvent& note) const noexcept;
    [[nodiscard]] int count_ranks(const NoteEvent& note) const noexcept;
    /// Whether the passage around `time` is played on an organ. If it has no long note, as the last was.
    [[nodiscard]] bool is_organ(Seconds time) noexcept;
    [[nodiscard]] bool is_stray_overtone(const NoteEvent& note) const noexcept;

    std::deque<Entry> notes_;
    std::size_t decided_ = 0;  // of those, which stay as the context of the others
    bool was_organ_ = false;
};

}  // namespace conchordal
