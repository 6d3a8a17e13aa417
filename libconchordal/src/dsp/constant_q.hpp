#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "core/log2_space.hpp"
#include "dsp/fft.hpp"
#include "dsp/simd.hpp"

namespace conchordal {

/// Where the windows of different lengths lie within a frame.
enum class WindowAlignment { newest, centred };

struct ConstantQSettings {
    Log2Space space;
    Hz rate;
    /// The length of the Hann window at a frequency, in samples; it is rounded to an even number.
    std::function<double(Hz)> window_length;
    WindowAlignment alignment = WindowAlignment::newest;
    /// How far each kernel reaches to either side, in bins of its own window. The main lobe ends
    /// at 2; what lies beyond 4 is under -48 dB, beyond 6 under -58 dB.
    double kernel_reach = 6;
    /// The ratio between the FFT sizes in use, a power of two. A larger one saves FFTs and makes
    /// the kernels wider.
    std::size_t fft_step = 4;
};

/// A bank of Hann-windowed sinusoids on a pitch grid, evaluated as sparse products with a few
/// FFTs (Brown and Puckette 1992). The landscape's NSGT and the pitch analyser's VQT are this
/// with different window rules.
class ConstantQ {
public:
    explicit ConstantQ(const ConstantQSettings& settings);

    [[nodiscard]] const Log2Space& space() const noexcept { return space_; }
    /// The samples that `transform` takes: the longest window, rounded up to a power of two.
    [[nodiscard]] std::size_t frame_length() const noexcept { return frame_length_; }
    [[nodiscard]] std::size_t window_length(std::size_t bin) const noexcept { return window_lengths_[bin]; }

    /// The amplitude in each bin: a steady sine on a bin reads as its own amplitude. Bins at or
    /// above Nyquist read 0. `frame` holds `frame_length()` samples, oldest first.
    std::span<const float> transform(std::span<const float> frame) noexcept;

    /// One band's stretch of a spectrum and of the coefficients.
    struct Kernel {
        std::uint32_t spectrum = 0;  ///< Which FFT.
        std::uint32_t first = 0;     ///< In floats of that FFT's interleaved output.
        std::uint32_t length = 0;    ///< In floats, a multiple of `kLanes`.
    };

private:
    void add_kernel(const ConstantQSettings& settings, Hz centre, std::size_t window);

    Log2Space space_;
    WindowAlignment alignment_;
    std::size_t frame_length_ = 0;
    std::vector<std::size_t> window_lengths_;
    std::vector<RealFft> ffts_;
    std::vector<const float*> spectra_;
    std::vector<Kernel> kernels_;
    AlignedVector<float> coefficients_;
    AlignedVector<float> amplitudes_;
};

}  // namespace conchordal
