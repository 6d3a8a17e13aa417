#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "core/fixed_vector.hpp"
#include "hearing/harmony/harmony_step.hpp"
#include "hearing/pitch/frame.hpp"

namespace conchordal {

/// Renames as a power chord a chord whose notes are only its root and fifth. The harmony network cannot
/// tell: it hears a third in the overtones, or infers one from the key. A chord is held back for its
/// first two seconds, since an arpeggio may yet bring its third, and for as long as it stays bare.
class PowerChords {
public:
    /// Its notes. It comes up to six seconds before its step.
    void hear(const PitchFrame& frame) noexcept;
    void hear(const HarmonyStep& step, HarmonyObserver& observer);
    /// Gives the steps that were held back.
    void release(HarmonyObserver& observer);

private:
    /// In frames of notes.
    struct Counts {
        std::array<int, kPitchClasses> sounding{};
        int several = 0;  // with more than one pitch class
        int all = 0;
    };

    /// Judged on its notes so far. Some of its steps are held.
    [[nodiscard]] bool is_bare(const Chord& chord) const noexcept;
    [[nodiscard]] Counts& counts_at(Seconds time) noexcept;

    std::array<Counts, 64> steps_{};  // a ring
    std::optional<Chord> chord_;      // as the network has it
    Counts since_change_;
    bool is_bare_ = false;
    std::optional<Seconds> last_bare_;
    FixedVector<HarmonyStep, 20> held_;
};

}  // namespace conchordal
