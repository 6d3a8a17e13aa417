#pragma once

#include <array>
#include <bitset>
#include <optional>

#include "core/fixed_vector.hpp"
#include "hearing/harmony/chroma_tracker.hpp"
#include "music/key.hpp"

namespace conchordal {

/// Finds a key and chords for a tune that has none. They are the ones that the voices grow by
/// themselves from the wells, moved to where they hold the most of the tune.
class Harmoniser {
public:
    /// The time spent on each pitch class, from C.
    using Sung = std::array<float, 12>;

    Harmoniser() noexcept;

    /// Takes a long stretch of the tune. The key stays unless another fits it clearly better.
    void find_key(const Sung& sung) noexcept;
    /// The share of a stretch that lies outside the key.
    [[nodiscard]] double foreign_share(const Sung& sung) const noexcept;
    /// Leaves the key behind, so that the next is found without regard to it.
    void forget_key() noexcept { home_.reset(); }
    /// Its home lies in the octave from middle C.
    [[nodiscard]] Key key() const noexcept {
        return {kMiddleC + kSemitone * home_.value_or(0), mode_ == 0 ? Mode::major : Mode::minor};
    }
    /// The chord for a short stretch. The one on the root `before` is kept unless another gains `inertia`,
    /// which counts in shares of the stretch's notes.
    [[nodiscard]] ChromaFrame chord_for(const Sung& sung, std::optional<int> before,
                                        double inertia) const noexcept;

private:
    /// Classes count from home.
    using Classes = std::bitset<12>;
    struct KeyChord {
        int root = 0;
        Classes tones;
        double remoteness = 0;
    };
    struct ModeTones {
        Classes tones;
        FixedVector<KeyChord, 12> triads;  // those within the key, home first
    };

    static ModeTones grow_mode(bool minor) noexcept;
    [[nodiscard]] ChromaFrame frame_of(Classes tones, int bass) const noexcept;

    std::array<ModeTones, 2> modes_;
    std::array<double, 12> mutual_{};  // of the wells, by the interval in semitones
    std::size_t mode_ = 0;
    std::optional<int> home_;
};

}  // namespace conchordal
