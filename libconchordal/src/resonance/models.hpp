#pragma once

#include <array>
#include <cstddef>

#include "dsp/resonance.hpp"

namespace conchordal {

/// The eight-partial banks of the spiral instrument. `morph` is a blend of the other three.
enum class Model { none, fibonacci, golden, mandelbrot, morph };

inline constexpr std::size_t kModelPartials = 8;

struct ModelPartial {
    double ratio = 0;  ///< To the base frequency.
    double weight = 0;
    double q = 0;
    double multiplier = 0;  ///< Of the weight; it evens out the loudness of the models.
};

/// `morph` is the place on the circle of blends, and matters to Model::morph alone.
/// `model` is not Model::none.
std::array<ModelPartial, kModelPartials> model_partials(Model model, double morph) noexcept;

/// The gain of the partials together for a steady sine at `ratio` times the base frequency.
double response_of(const std::array<ModelPartial, kModelPartials>& partials, double ratio) noexcept;

/// As resonances: decay = π·hz/Q and gain = weight × multiplier.
std::array<Resonance, kModelPartials> model_bank(Model model, double morph, Hz base) noexcept;

}  // namespace conchordal
