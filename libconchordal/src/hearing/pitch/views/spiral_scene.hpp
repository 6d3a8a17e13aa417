#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/log2_space.hpp"
#include "graphics/plot/canvas.hpp"
#include "hearing/pitch/frame.hpp"
#include "music/chord.hpp"
#include "music/key.hpp"

namespace conchordal {

/// One turn per octave, clockwise from C at the top, with the bass in the middle. Pitches are
/// fractional MIDI note numbers.
class SpiralShape {
public:
    SpiralShape(const Log2Space& space, Point centre, double radius);

    [[nodiscard]] double lowest() const noexcept { return lowest_; }
    [[nodiscard]] double highest() const noexcept { return highest_; }
    /// The distance between two turns.
    [[nodiscard]] double gap() const noexcept { return 12 * growth_; }
    [[nodiscard]] double radius(double pitch) const noexcept { return inner_ + growth_ * (pitch - lowest_); }
    [[nodiscard]] Point at(double pitch) const noexcept { return toward(pitch, radius(pitch)); }
    /// The point in the direction of `pitch`, at any distance from the centre.
    [[nodiscard]] Point toward(double pitch, double distance) const noexcept;
    /// The pitch in the direction of `point` whose turn passes nearest. It may lie beyond either end.
    [[nodiscard]] double pitch_near(Point point) const noexcept;

private:
    Point centre_;
    double lowest_;
    double highest_;
    double inner_;
    double growth_;  // per semitone
};

struct SpiralBall {
    double pitch = 0;
    double size = 0;  ///< From 0 to 1, by level.
    double calmness = 0;
    double presence = 0;  ///< 1 for a note, 0 for an overtone, and between while it changes.
};

/// What the spiral shows, in pictures and in the terminal. It follows the level of the music, so
/// that a quiet recording fills it as a loud one does, and it eases notes in and out.
class SpiralScene {
public:
    static constexpr std::size_t kMostBalls = 40;

    explicit SpiralScene(const Log2Space& space);

    void advance(const PitchFrame& frame);
    /// The two halves of `advance`, for a live view, whose notes come later than its spectrum.
    void take_notes(const PitchFrame& frame);
    void take_spectrum(const PitchFrame& frame);
    void take_chord(std::optional<Chord> chord) noexcept { chord_ = chord; }
    /// By which its notes and chords are spelled.
    void take_key(Key key) noexcept { key_ = key; }

    [[nodiscard]] const Log2Space& space() const noexcept { return space_; }
    [[nodiscard]] Seconds time() const noexcept { return time_; }
    [[nodiscard]] double calmness() const noexcept { return calmness_; }
    /// For each bin, on the scale of a ball's size.
    [[nodiscard]] std::span<const float> levels() const noexcept { return levels_; }
    /// From the smallest up.
    [[nodiscard]] std::span<const SpiralBall> balls() const noexcept { return balls_; }
    [[nodiscard]] std::span<const SoundingNote> notes() const noexcept { return notes_; }
    [[nodiscard]] const std::optional<SoundingNote>& bass() const noexcept { return bass_; }
    [[nodiscard]] std::optional<Chord> chord() const noexcept { return chord_; }
    [[nodiscard]] Key key() const noexcept { return key_; }
    /// The pitch up to which the spiral is lit, which glides from one bass note to the next, and how
    /// brightly.
    [[nodiscard]] double lit_pitch() const noexcept { return lit_pitch_; }
    [[nodiscard]] double lit_share() const noexcept { return lit_share_; }
    /// In semitones. Pitches are shown less this, so that notes sit on their spokes.
    [[nodiscard]] double tuning() const noexcept { return tuning_; }

private:
    void show_note(const SoundingNote& note);
    [[nodiscard]] float size_of(float db) const noexcept;

    Log2Space space_;
    Seconds time_;
    Seconds notes_time_;
    double calmness_ = 0;
    double tuning_ = 0;
    float reference_db_;
    std::vector<float> levels_;
    std::vector<SpiralBall> balls_;
    std::vector<SoundingNote> notes_;
    std::vector<double> presence_;  // for each key
    std::optional<SoundingNote> bass_;
    std::optional<Chord> chord_;
    Key key_;
    double lit_pitch_ = 0;
    double lit_share_ = 0;
};

}  // namespace conchordal
