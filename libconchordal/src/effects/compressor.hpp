#pragma once

#include "dsp/bus_format.hpp"
#include "settings/parameters.hpp"

namespace conchordal {

struct CompressorSettings {
    Decibels threshold{-20};
    double ratio = 3;
    Decibels knee{6};
    Seconds attack{0.01};
    Seconds release{0.15};
    Decibels makeup{0};
};

void declare(ParameterTable& table, CompressorSettings& settings);

/// A feed-forward compressor with a soft knee and a decoupled peak detector that works in decibels
/// (Giannoulis, Massberg and Reiss 2012). All channels share one gain, so nothing shifts sideways.
class Compressor final : public Processor {
public:
    Compressor(const CompressorSettings& settings, Hz rate, const BusFormat& format = {});

    void process(Block block) noexcept override;

private:
    /// In decibels, as are the two members of that name.
    [[nodiscard]] double reduction_for(float peak) const noexcept;

    CompressorSettings settings_;
    BusFormat format_;
    float knee_start_;  // the amplitude under which nothing is reduced
    double attack_;     // the share of the distance to the goal that survives a frame
    double release_;
    double held_reduction_ = 0;
    double reduction_ = 0;
};

}  // namespace conchordal
