#pragma once

#include "compose/bar_plan.hpp"
#include "compose/harmony/voicing.hpp"

namespace conchordal {

/// What a part carries from one bar into the next.
struct PartMemory {
    std::optional<Pitch> pitch;
    std::optional<Pitch> tune_pitch;  ///< What the tune had when that began.
    ChordVoicing voicing;
    std::optional<Chord> voiced;  ///< The chord of that voicing.
    BeatTime held_until;          ///< Its last note reaches so far into the bar.
    bool rises = true;
};

/// All that one part goes by in one bar.
struct PartContext {
    BarPlan& plan;  ///< The bass may invert a grown chord.
    const Player& player;
    const Style& style;
    const Character& character;
    const ForeignTones& foreign;
    double roughness_k = 0;
    const BarNotes* bass = nullptr;    ///< Of this bar, if there is one.
    std::optional<Pitch> tune_before;  ///< The last note of the tune before this bar.
    bool keeps_chords = false;         ///< They are written, or a song's.
    Random taste;                      ///< The same wherever this section comes back.
    Random chance;                     ///< This bar's own.

    [[nodiscard]] const Scale& scale() const noexcept { return plan.scale; }
    /// The group's density, with what the tension adds.
    [[nodiscard]] double density() const noexcept {
        const double own = player.settings.density;
        return std::clamp(own + std::min(1.0, 2.5 * own) * 0.9 * (plan.drive - 0.55), 0.0, 1.0);
    }
    /// The pitch that the tune has at `place`, if it has had any.
    [[nodiscard]] std::optional<Pitch> tune_at(BeatTime place) const noexcept {
        std::optional<Pitch> pitch = tune_before;
        for (const Note& note : plan.tune) {
            if (note.start <= place) pitch = note.pitch;
        }
        return pitch;
    }
};

/// A stroke with the chord that it plays.
struct ChordStroke : Stroke {
    const Chord* chord = nullptr;
    bool is_first = false;        ///< On that chord.
    const Chord* next = nullptr;  ///< The chord after it, if that is known.
    int strokes_left = 0;         ///< Until then.
};

/// The part's pattern for this bar, cut where chords change, so that each chord is struck. `p` strikes the
/// coming chord early. With `on_changes` every chord is struck where it begins, unless it was pushed.
FixedVector<ChordStroke, 80> strokes_on_chords(const PartContext& context, const std::vector<Figure>& figures,
                                               bool on_changes, PartMemory& memory) noexcept;

// The signs that the patterns of each role may have; docs/styles.md says what they mean.
inline constexpr std::string_view kBassSigns = "1358wcp>";
inline constexpr std::string_view kChordSigns = "xop";
inline constexpr std::string_view kArpeggioSigns = "12345678x";
inline constexpr std::string_view kDrumSigns = "xoX";

void write_bass(const PartContext& context, PartMemory& memory, BarNotes& notes) noexcept;
void write_chords(const PartContext& context, PartMemory& memory, BarNotes& notes) noexcept;
void write_arpeggio(const PartContext& context, PartMemory& memory, BarNotes& notes) noexcept;
void write_drums(const PartContext& context, BarNotes& notes) noexcept;

}  // namespace conchordal
