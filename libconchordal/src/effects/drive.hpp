#pragma once

#include <array>
#include <vector>

#include "dsp/bus_format.hpp"
#include "dsp/half_band.hpp"
#include "settings/parameters.hpp"

namespace conchordal {

struct DriveSettings {
    Decibels drive{18};
    double mix = 1;
    Decibels makeup{0};
};

void declare(ParameterTable& table, DriveSettings& settings);

/// Saturation: x becomes x / sqrt(1 + (g x)²), where g is the drive as a gain. Quiet sound keeps its level,
/// and peaks flatten toward 1 / g. It works at four times the rate, so that little folds back.
class Drive final : public Processor {
public:
    Drive(const DriveSettings& settings, Hz rate, const BusFormat& format = {});

    void process(Block block) noexcept override;

private:
    /// One frame of one channel, at four times the rate.
    using Fine = std::array<float, 4>;

    class Oversampler {
    public:
        [[nodiscard]] Fine up(float sample) noexcept;
        [[nodiscard]] float down(const Fine& fine) noexcept;

    private:
        static constexpr double kSteep = 0.04;
        static constexpr double kGentle = 0.25;  // the second stage has an empty octave to fall in

        HalfBand<8> first_up_{kSteep};
        HalfBand<4> second_up_{kGentle};
        HalfBand<4> second_down_{kGentle};
        HalfBand<8> first_down_{kSteep};
    };

    [[nodiscard]] Fine gains_for(const Fine& fine) const noexcept;

    BusFormat format_;
    float drive_;
    float dry_;
    float wet_;
    double dc_tracking_;
    std::vector<Oversampler> channels_;
    std::vector<double> offsets_;  // the DC that the curve makes of a lopsided wave
};

}  // namespace conchordal
