#pragma once

#include <array>
#include <cstddef>

#include "hearing/harmony/chroma_tracker.hpp"

namespace conchordal {

/// Guesses the harmony of a beat that has not sounded yet, from what followed like beats earlier in the song.
class HarmonyPredictor {
public:
    /// Takes the beat that has just ended, and the place in its bar of the one that begins.
    ChromaFrame predict(const ChromaFrame& ended, int next_place) noexcept;
    /// What is likely to hold for the next moment, given the newest that was heard. In a song whose harmony
    /// seldom stays, that is the part of it which the song uses most.
    [[nodiscard]] ChromaFrame temper(const ChromaFrame& newest) const noexcept;
    /// The share of the song's beats that bring a new harmony.
    [[nodiscard]] float restlessness() const noexcept { return restlessness_; }

private:
    static constexpr std::size_t kKept = 256;

    struct Past {
        ChromaFrame harmony;
        int next_place = 0;
    };

    [[nodiscard]] const Past& past(std::size_t beat) const noexcept { return beats_[beat % kKept]; }

    std::array<Past, kKept> beats_{};
    std::size_t count_ = 0;
    ChromaFrame usual_;
    float restlessness_ = 0;
};

}  // namespace conchordal
