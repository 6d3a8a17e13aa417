#pragma once

#include "dsp/constant_q.hpp"
#include "hearing/pitch/settings.hpp"

namespace conchordal {

/// The Hann window at a frequency: constant Q in the treble, and a constant length in the bass,
/// where constant Q would blur a whole bar (Schörkhuber, Klapuri, Holighaus and Dörfler 2014).
inline Seconds vqt_window(const VqtSettings& settings, Hz pitch) noexcept {
    const double ratio_squared = std::exp2(2.0 / settings.bins_per_oct);
    const double alpha = (ratio_squared - 1) / (ratio_squared + 1);
    return Seconds{settings.quality / (alpha * pitch.value + settings.gamma.value)};
}

inline Log2Space vqt_space(const VqtSettings& settings) noexcept {
    return {settings.min_hz, static_cast<std::size_t>(settings.octaves * settings.bins_per_oct),
            settings.bins_per_oct};
}

/// For each bin, 1 / its window's length, in Hz. A sine's main lobe reaches twice as far to either side.
inline std::vector<float> vqt_resolutions(const VqtSettings& settings) {
    const Log2Space space = vqt_space(settings);
    std::vector<float> resolutions(space.size());
    for (std::size_t bin = 0; bin < space.size(); ++bin) {
        resolutions[bin] =
            static_cast<float>(1 / vqt_window(settings, space.hz(static_cast<double>(bin))).value);
    }
    return resolutions;
}

/// The capacity with which a list of peaks never has to grow.
inline std::size_t most_peaks(const Log2Space& space) noexcept {
    return space.size() / 2 + 1;
}

/// The rate to analyse at: the lowest multiple of 16 kHz whose passband holds every bin.
inline Hz vqt_rate(const VqtSettings& settings) noexcept {
    constexpr Hz kStep{16000};
    constexpr double kPassband = 0.45;
    return kStep * std::ceil(vqt_space(settings).highest() / (kPassband * kStep));
}

/// All windows are centred on the middle of the frame, so that all bins speak of the same moment.
inline ConstantQ make_vqt(const VqtSettings& settings) {
    const Hz rate = vqt_rate(settings);
    return ConstantQ(
        {.space = vqt_space(settings),
         .rate = rate,
         .window_length = [&](Hz pitch) { return vqt_window(settings, pitch).value * rate.value; },
         .alignment = WindowAlignment::centred});
}

}  // namespace conchordal
