#include "effects/compressor.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "dsp/simd.hpp"

namespace conchordal {

void declare(ParameterTable& table, CompressorSettings& settings) {
    table.add("threshold", settings.threshold, {-80, 0}, "the peak level over which the sound is lowered");
    table.add("ratio", settings.ratio, {1, 100}, "so many decibels over the threshold become one");
    table.add("knee", settings.knee, {0, 24}, "the width of the bend around the threshold");
    table.add("attack", settings.attack, {0, 1}, "the time constant with which the gain falls");
    table.add("release", settings.release, {0.005, 10}, "the time constant with which the gain returns");
    table.add("makeup", settings.makeup, {-40, 40}, "a gain after the effect");
}

Compressor::Compressor(const CompressorSettings& settings, Hz rate, const BusFormat& format)
    : settings_(settings),
      format_(format),
      knee_start_(static_cast<float>(to_gain(settings.threshold - settings.knee / 2))),
      attack_(retention(to_seconds(1, rate), settings.attack)),
      release_(retention(to_seconds(1, rate), settings.release)) {}

double Compressor::reduction_for(float peak) const noexcept {
    // An infinite sample would hold the gain at nothing for good.
    if (peak <= knee_start_ || peak > std::numeric_limits<float>::max()) return 0;
    const double knee = settings_.knee.value;
    const double into_knee = 20 * std::log10(peak / knee_start_);
    const double excess = into_knee < knee ? into_knee * into_knee / (2 * knee) : into_knee - knee / 2;
    return excess * (1 - 1 / settings_.ratio);
}

void Compressor::process(Block block) noexcept {
    constexpr double kNepersPerDecibel = std::numbers::ln10 / 20;
    const FlushDenormals flush;
    for (std::size_t i = 0; i < block.frames(); ++i) {
        float peak = 0;
        for (std::size_t channel = 0; channel < format_.width(); ++channel)
            peak = std::max(peak, std::abs(block.channel(channel)[i]));
        const double wanted = reduction_for(peak);
        held_reduction_ = std::max(wanted, wanted + release_ * (held_reduction_ - wanted));
        reduction_ = held_reduction_ + attack_ * (reduction_ - held_reduction_);
        const float gain =
            std::exp(static_cast<float>(kNepersPerDecibel * (settings_.makeup.value - reduction_)));
        for (std::size_t channel = 0; channel < format_.channels(); ++channel)
            block.channel(channel)[i] *= gain;
    }
}

}  // namespace conchordal
