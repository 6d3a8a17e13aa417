#pragma once

#include <array>
#include <cstdint>

#include "hearing/pitch/frame.hpp"
#include "hearing/pitch/note_tracker.hpp"

namespace conchordal {

/// Measures the pitch and level of the keys that sound, from the peaks at their first harmonics.
/// A pitch is a mean over the last part of the note, so it is the
/// centre of a vibrato. A key with no peak at any harmonic is not a note.
class NoteMeter {
public:
    /// How far `earlier` and `later` lie from the frame: there the windows are mostly clear of an attack.
    static constexpr Seconds kReach{0.05};

    explicit NoteMeter(Seconds hop);

    /// At which the keys lie.
    void set_tuning(Cents tuning) noexcept { tuning_ = tuning; }

    /// Replaces the notes of `frame`.
    void measure(const KeyStates& keys, const PitchFrame& earlier, PitchFrame& frame,
                 const PitchFrame& later) noexcept;

private:
    static constexpr std::size_t kHarmonics = 6;

    struct Partial {
        const SpectralPeak* peak = nullptr;
        float pitch = 0;      ///< Of the note whose harmonic it would be, as a MIDI number.
        bool shared = false;  ///< With another note.
    };
    using Series = std::array<Partial, kHarmonics>;

    struct Held {
        SoundingNote note;
        float weight = 0;
        float pitch = 0;
        Seconds age;
    };

    [[nodiscard]] Series gather(int midi, const PitchFrame& frame) const noexcept;
    void follow_pitch(Held& held, const Series& series) const noexcept;
    [[nodiscard]] bool is_double(std::size_t key) const noexcept;

    Seconds hop_;
    float pitch_retention_;
    Cents tuning_;
    std::array<Held, kPianoKeys> held_{};
    std::array<std::uint8_t, kMidiKeys + 32> claims_{};  // the notes that have a harmonic at each key
};

}  // namespace conchordal
