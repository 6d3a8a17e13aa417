#pragma once

#include <cmath>
#include <vector>

#include "core/notes.hpp"

namespace conchordal::orbit {

/// A tuning that pitches snap to.
struct Scale {
    /// In cents above the tonic, in any order; the last is the interval at which they repeat.
    /// Empty for no snapping.
    std::vector<double> degrees;
    Hz tonic{261.6255653005986};

    /// The nearest degree to a fractional MIDI note number, as such a number.
    [[nodiscard]] double nearest_note(double note) const noexcept {
        const double cents = 100 * (note - to_midi(tonic));
        double least_error = INFINITY;
        for (const double degree : degrees) {
            const double error = std::remainder(degree - cents, degrees.back());
            if (std::abs(error) < std::abs(least_error)) least_error = error;
        }
        return degrees.empty() ? note : note + least_error / 100;
    }

    /// A negative frequency sounds as the positive one, so it keeps its sign.
    [[nodiscard]] Hz snap(Hz pitch) const noexcept {
        if (degrees.empty() || !std::isnormal(pitch.value)) return pitch;
        return Hz{
            std::copysign(from_midi(nearest_note(to_midi(Hz{std::abs(pitch.value)}))).value, pitch.value)};
    }
};

}  // namespace conchordal::orbit
