#include "resonance/models.hpp"

#include <complex>
#include <numbers>

namespace conchordal {
namespace {

using std::numbers::phi;
using Partials = std::array<ModelPartial, kModelPartials>;

ModelPartial fibonacci_partial(std::size_t index) {
    constexpr std::array<double, kModelPartials + 1> kFibonacci{1, 1, 2, 3, 5, 8, 13, 21, 34};
    // The product of the ratios of successive Fibonacci numbers is the last of them.
    return {.ratio = std::pow(kFibonacci[index + 1], 0.4),
            .weight = 1 / std::sqrt(1 + 0.1 * kFibonacci[index]),
            .q = (index % 3 == 0 ? 22 : 17) * (1 + 0.2 * kFibonacci[index] / 377),
            .multiplier = 4.5};
}

ModelPartial golden_partial(double k) {
    return {.ratio = std::pow(phi, 0.333 * k),
            .weight = std::pow(phi, -0.6 * k),
            .q = (15 + 2.5 * k) * std::pow(phi, 0.1 * k),
            .multiplier = 5};
}

/// The share of 30 iterations for which the orbit of `point` stays within a radius of 2.
double persistence(std::complex<double> point) {
    constexpr int kIterations = 30;
    int escape_time = 0;
    for (std::complex<double> z; escape_time < kIterations && std::norm(z) <= 4; ++escape_time)
        z = z * z + point;
    return static_cast<double>(escape_time) / kIterations;
}

ModelPartial mandelbrot_partial(double k) {
    const std::complex<double> point = std::polar(0.3 + 0.4 * k / kModelPartials, k * phi * kTau) - 0.5;
    const double chaos = (0.5 + 0.5 * std::sin(k * std::numbers::e)) * (0.5 + 0.5 * std::cos(k * phi * 1.3));
    return {.ratio = (k + 1) * (1 + 0.15 * (persistence(point) - 0.5)),
            .weight = (0.7 + 0.3 * chaos) / (1 + 0.5 * k),
            .q = (10 + 15 * (0.5 + 0.5 * std::sin(2.3 * k))) * (1 + 0.3 * std::cos(k * phi)),
            .multiplier = 3.5};
}

/// In the order of Model.
const std::array<Partials, 3> kPureModels = [] {
    std::array<Partials, 3> models;
    for (std::size_t k = 0; k < kModelPartials; ++k) {
        models[0][k] = fibonacci_partial(k);
        models[1][k] = golden_partial(static_cast<double>(k));
        models[2][k] = mandelbrot_partial(static_cast<double>(k));
    }
    return models;
}();

}  // namespace

Partials model_partials(Model model, double morph) noexcept {
    if (model != Model::morph) return kPureModels[static_cast<std::size_t>(model) - 1];
    Partials blend;
    for (std::size_t pure = 0; pure < kPureModels.size(); ++pure) {
        // Three squared cosines a third of a turn apart always sum to 3/2.
        const double window = std::cos(kTau * (std::fmod(morph, 0.5) - static_cast<double>(pure) / 3));
        const double share = window * window / 1.5;
        for (std::size_t k = 0; k < kModelPartials; ++k) {
            const ModelPartial& partial = kPureModels[pure][k];
            blend[k].ratio += share * partial.ratio;
            blend[k].weight += share * partial.weight;
            blend[k].q += share * partial.q;
            blend[k].multiplier += share * partial.multiplier;
        }
    }
    return blend;
}

double response_of(const Partials& partials, double ratio) noexcept {
    std::complex<double> sum;
    for (const ModelPartial& partial : partials) {
        const double off = partial.q * (ratio / partial.ratio - partial.ratio / ratio);
        // An impulse leaves a sine, not a cosine, so above its peak a resonance falls twice as fast.
        const double gain = partial.weight * partial.multiplier * partial.ratio / ratio;
        sum += std::complex<double>(1, -off) * (gain / (1 + off * off));
    }
    return std::abs(sum);
}

std::array<Resonance, kModelPartials> model_bank(Model model, double morph, Hz base) noexcept {
    const Partials partials = model_partials(model, morph);
    std::array<Resonance, kModelPartials> bank;
    for (std::size_t k = 0; k < kModelPartials; ++k) {
        const Hz hz = base * partials[k].ratio;
        bank[k] = {hz, partials[k].weight * partials[k].multiplier, kPi * hz.value / partials[k].q};
    }
    return bank;
}

}  // namespace conchordal
