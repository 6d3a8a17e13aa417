#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "dsp/bus_format.hpp"

namespace conchordal {

/// Puts a linear stereo effect on buses of any format, with a copy of it for each left and right.
class EachPair final : public Processor {
public:
    /// All that `make` returns must be alike, or the stems would not add up.
    EachPair(const BusFormat& format, const std::function<std::unique_ptr<Processor>()>& make);

    void process(Block block) noexcept override;

private:
    BusFormat format_;
    std::vector<std::unique_ptr<Processor>> pairs_;
};

}  // namespace conchordal
