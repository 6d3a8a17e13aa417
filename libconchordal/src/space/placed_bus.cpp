#include "space/placed_bus.hpp"

#include <algorithm>

#include "dsp/vector_math.hpp"
#include "space/path_kernels.hpp"

namespace conchordal {

PlacedBus::PlacedBus(const Acoustics& acoustics)
    : acoustics_(acoustics), rows_(acoustics.send_row() + 1), ticks_left_(rows_.size()) {
    if (const Head* head = acoustics.head()) {
        ring_ticks_ += head->taps() / kTickFrames;
        pasts_.resize(acoustics.send_row() * (head->taps() + kTickFrames));
    }
}

void PlacedBus::finish(Block bus, Block send) noexcept {
    const Head* head = acoustics_.head();
    for (std::size_t index = 0; index < rows_.size(); ++index) {
        if (ticks_left_[index] == 0) continue;
        --ticks_left_[index];
        Tick& row = rows_[index];
        if (index == acoustics_.send_row()) {
            add_stereo({row, row}, acoustics_.playback(), send);
        } else if (head == nullptr) {
            add_scaled(row, 1, bus.channel(index).data());
        } else {
            float* const past = &pasts_[index * (head->taps() + kTickFrames)];
            float* const present = past + head->taps();
            std::copy(row.begin(), row.end(), present);
            add_convolved(present, head->filter(index / 2, index % 2), bus.channel(index % 2).data());
            std::copy_n(past + kTickFrames, head->taps(), past);
        }
        set_to_zero(row);
    }
}

}  // namespace conchordal
