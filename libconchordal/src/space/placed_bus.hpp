#pragma once

#include <cstddef>
#include <vector>

#include "dsp/oscillator_bank.hpp"
#include "dsp/simd.hpp"
#include "space/acoustics.hpp"

namespace conchordal {

/// Gathers a tick of placed voices in the rows that their paths name, and makes the output's channels of
/// them.
class PlacedBus {
public:
    /// The acoustics must outlive it.
    explicit PlacedBus(const Acoustics& acoustics);

    /// To add to.
    [[nodiscard]] Tick& row(std::size_t index) noexcept {
        ticks_left_[index] = ring_ticks_;
        return rows_[index];
    }

    /// Adds the tick to `bus` and, if there is a room, to `send`. The next one starts from silence.
    void finish(Block bus, Block send) noexcept;

private:
    const Acoustics& acoustics_;
    std::vector<Tick> rows_;
    std::vector<std::size_t> ticks_left_;  // per row, until it and its filter are silent
    std::size_t ring_ticks_ = 1;
    AlignedVector<float> pasts_;  // per row of the head: as many old frames as it has taps, and then the tick
};

}  // namespace conchordal
