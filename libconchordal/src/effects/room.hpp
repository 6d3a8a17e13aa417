#pragma once

#include <vector>

#include "dsp/bus_format.hpp"
#include "effects/reverb.hpp"

namespace conchordal {

/// The reverb on buses of any format. It takes in each one's send too, and leaves that as it is.
class Room final : public Processor {
public:
    Room(const ReverbSettings& settings, Hz rate, const BusFormat& format) : format_(format) {
        reverbs_.reserve(format.outputs());
        while (reverbs_.size() < format.outputs()) reverbs_.emplace_back(settings, rate, format.playback);
    }

    void process(Block block) noexcept override {
        for (std::size_t i = 0; i < reverbs_.size(); ++i)
            reverbs_[i].process(format_.bus(block, i), format_.has_sends ? format_.send(block, i) : Block{});
    }

private:
    BusFormat format_;
    std::vector<Reverb> reverbs_;
};

}  // namespace conchordal
