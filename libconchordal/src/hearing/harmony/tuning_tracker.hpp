#pragma once

#include <complex>
#include <optional>
#include <span>
#include <vector>

#include "core/units.hpp"

namespace conchordal {

/// How far the music lies from equal temperament at A440: the mean pitch of its partials on the circle
/// of one semitone. A partial's pitch is its centre of gravity over half a second. Its peaks would not
/// do, since vibrato puts them at the turning points.
class TuningTracker {
public:
    /// For spectra of `size` steps, `spacing` apart, from a Hann `window`, every `hop`.
    TuningTracker(std::size_t size, Hz spacing, Seconds window, Seconds hop);

    /// Before the first frame: assumes nothing of the tuning, and so finds an odd one at once.
    void forget_concert_pitch() noexcept { concert_pitch_ = 0; }

    /// `tonality`, from 0 to 1, is how much the frame counts.
    void hear(std::span<const float> power, float tonality) noexcept;

    /// Of the last half minute of music. It starts within 55 cents, and then goes on to 70 before it
    /// jumps to the other side, which renames every note.
    [[nodiscard]] Cents recent() const noexcept { return recent_; }
    /// Of all the music, within 50 cents of `recent`. Nothing until a partial has been heard.
    [[nodiscard]] std::optional<Cents> overall() const noexcept;

private:
    [[nodiscard]] std::size_t steps(Hz width) const noexcept;
    /// The partial that has its highest step at `top`, as a point on the circle whose distance from the
    /// centre is its weight. 0 if there is no clear one.
    [[nodiscard]] std::complex<double> partial_at(std::size_t top) const noexcept;
    void measure() noexcept;

    Hz spacing_;
    Seconds window_;
    int frames_in_block_;
    int frames_ = 0;
    double tonality_ = 0;       // the mean of the block
    std::vector<float> power_;  // the sum of the block
    Seconds music_heard_;
    double concert_pitch_;  // what is left of its weight
    std::complex<double> recent_sum_;
    std::complex<double> overall_sum_;
    Cents recent_;
};

}  // namespace conchordal
