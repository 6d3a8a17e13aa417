#pragma once

#include <optional>
#include <vector>

#include "dsp/biquad.hpp"
#include "dsp/bus_format.hpp"
#include "settings/parameters.hpp"

namespace conchordal {

struct EqualiserSettings {
    std::optional<Hz> low_cut;
    Decibels low{0};
    Hz low_freq{200};
    Decibels mid{0};
    Hz mid_freq{1000};
    double q = 0.7;
    Decibels high{0};
    Hz high_freq{4000};
    std::optional<Hz> high_cut;
};

void declare(ParameterTable& table, EqualiserSettings& settings);

/// Two cuts, two shelves and a bell. A band that is left flat is not computed.
class Equaliser final : public Processor {
public:
    Equaliser(const EqualiserSettings& settings, Hz rate, const BusFormat& format = {});

    void process(Block block) noexcept override;

private:
    std::vector<std::vector<Biquad>> channels_;
};

}  // namespace conchordal
