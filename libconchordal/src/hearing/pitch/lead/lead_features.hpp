#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/units.hpp"
#include "dsp/fft.hpp"

namespace conchordal {

/// What the lead network sees of the audio: a few planes over one pitch grid, 50 times a second. A voice
/// never holds still, so it shows best in a brief window, and against the mean of the second around it.
/// The weights were trained on exactly this, as scripts/training/lead/lead_features.py has it.
class LeadFeatures {
public:
    static constexpr Seconds kLongWindow{0.128};
    static constexpr int kLowestKey = 29;  ///< Of bin 0, as a MIDI note. There are three bins to a key.
    static constexpr std::size_t kBins = 256;
    /// The frames to either side that count as the background, and so those by which the planes lag.
    static constexpr std::size_t kReach = 25;

    enum Plane : std::uint8_t {
        level,       ///< In the brief window, against the loudest bin of late.
        contrast,    ///< Over the bins around it.
        steadiness,  ///< The long window's level over the brief one's.
        long_contrast,
        foreground,  ///< Over the background.
        height,      ///< The bin's place on the grid.
        planes
    };
    using Row = std::array<float, kBins>;
    using Planes = std::array<Row, planes>;

    /// `rate` is a multiple of 16 kHz.
    explicit LeadFeatures(Hz rate);

    /// Takes the `kLongWindow` around the next frame, and describes the frame `kReach` before it.
    const Planes& hear(std::span<const float> samples) noexcept;

private:
    /// The levels of the bins in a Hann window.
    class Spectrum {
    public:
        Spectrum(Hz rate, Seconds window, Seconds padded);
        /// In decibels, at the middle of `samples`.
        void measure(std::span<const float> samples, Row& levels) noexcept;

    private:
        struct Triangle {
            std::size_t first = 0;
            std::vector<float> weights;
        };

        std::vector<float> window_;
        RealFft fft_;
        std::vector<Triangle> triangles_;
    };

    void find_contrast(const Row& levels, Row& contrasts) const noexcept;

    Spectrum brief_;
    Spectrum long_;
    std::vector<Row> brief_db_;  // rings
    std::vector<Row> long_db_;
    std::array<std::size_t, kBins> surround_{};  // bins to either side, for the contrast
    std::size_t count_ = 0;
    float loudest_db_;
    Planes planes_{};
};

}  // namespace conchordal
