#pragma once

#include "accompany/song_ear.hpp"

namespace conchordal::growth {

/// How far back an input is judged.
inline constexpr Seconds kJudgedPast{5};
/// Above this tonality a song goes on being one.
inline constexpr double kStillTonal = 0.15;

/// What an input is to the roles.
enum class InputKind {
    silence,  ///< Or too little to tell.
    song,     ///< It has a harmony to follow.
    tune,     ///< One voice alone, for which chords must be found.
    drone,    ///< It gives a home, and the voices grow their own piece on it.
    drums,    ///< It gives only a beat.
    noise,    ///< Speech, or anything else that is no music.
};

/// Tells what kind of sound an input is. It keeps its verdict while that is in doubt.
class InputClassifier {
public:
    explicit InputClassifier(const SongEar& ear) noexcept : ear_(ear) {}

    InputKind classify(Seconds time, bool has_beat) noexcept;
    [[nodiscard]] InputKind kind() const noexcept { return kind_; }

private:
    [[nodiscard]] bool is_bare_tune(Seconds time, const ChromaFrame& heard) const noexcept;

    const SongEar& ear_;
    InputKind kind_ = InputKind::silence;
    bool was_song_ = false;
};

}  // namespace conchordal::growth
