#pragma once

#include "accompany/song_ear.hpp"
#include "accompany/speech_ear.hpp"

namespace conchordal {

/// How far back an input is judged.
inline constexpr Seconds kJudgedPast{5};
/// Above this tonality a song goes on being one.
inline constexpr double kStillTonal = 0.15;
/// A sound under this power (-55 dBFS) may be no more than the hum or the hiss of a recording.
inline constexpr double kFaintPower = 3e-6;
/// An input rests where it falls to this share of its power (30 dB).
inline constexpr double kRestPower = 1e-3;

/// What an input is to the roles.
enum class InputKind {
    silence,  ///< Or too little to tell.
    song,     ///< It has a harmony to follow.
    tune,     ///< One voice alone, for which chords must be found.
    drone,    ///< It gives a home, and the voices grow their own piece on it.
    drums,    ///< It gives only a beat.
    speech,   ///< The voices play a bed under it.
    noise,    ///< Anything else that is no music.
};

/// Tells what kind of sound an input is. It keeps its verdict while that is in doubt.
class InputClassifier {
public:
    InputClassifier(const SongEar& ear, const SpeechEar& speech) noexcept : ear_(ear), speech_(speech) {}

    InputKind classify(Seconds time, bool has_beat) noexcept;
    [[nodiscard]] InputKind kind() const noexcept { return kind_; }

private:
    [[nodiscard]] bool is_bare_tune(Seconds time, const ChromaFrame& heard) const noexcept;
    [[nodiscard]] InputKind toneless_kind(Seconds time, bool has_beat) const noexcept;

    const SongEar& ear_;
    const SpeechEar& speech_;
    InputKind kind_ = InputKind::silence;
    bool was_song_ = false;
    Seconds start_;  // what came before was background
};

}  // namespace conchordal
