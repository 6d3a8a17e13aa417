#include "effects/each_pair.hpp"

#include <algorithm>

namespace conchordal {
namespace {

/// Turns W, Y, Z and X into four microphones that point to the corners of a tetrahedron, left and right in
/// turn. It is its own inverse.
void swap_with_tetrahedron(Block bus) noexcept {
    for (std::size_t i = 0; i < bus.frames(); ++i) {
        const float first_sum = bus.left[i] + bus.right[i];
        const float first_difference = bus.left[i] - bus.right[i];
        const float second_sum = bus.channel(2)[i] + bus.channel(3)[i];
        const float second_difference = bus.channel(2)[i] - bus.channel(3)[i];
        bus.left[i] = 0.5F * (first_sum + second_sum);
        bus.right[i] = 0.5F * (first_difference + second_difference);
        bus.channel(2)[i] = 0.5F * (first_sum - second_sum);
        bus.channel(3)[i] = 0.5F * (first_difference - second_difference);
    }
}

/// The centre borrows the silent low-frequency channel to make a pair.
void double_centre(Block pair) noexcept {
    std::copy(pair.left.begin(), pair.left.end(), pair.right.begin());
}

void join_centre(Block pair) noexcept {
    for (std::size_t i = 0; i < pair.frames(); ++i) {
        pair.left[i] = 0.5F * (pair.left[i] + pair.right[i]);
        pair.right[i] = 0;
    }
}

}  // namespace

EachPair::EachPair(const BusFormat& format, const std::function<std::unique_ptr<Processor>()>& make)
    : format_(format) {
    while (2 * pairs_.size() < format.channels()) pairs_.push_back(make());
}

void EachPair::process(Block block) noexcept {
    auto pair = pairs_.begin();
    for (std::size_t index = 0; index < format_.buses(); ++index) {
        const Block bus = format_.bus(block, index);
        if (format_.playback == Playback::ambix) swap_with_tetrahedron(bus);
        if (format_.playback == Playback::surround) double_centre(bus.select(2, 2));
        for (std::size_t left = 0; left < bus.channels(); left += 2) (*pair++)->process(bus.select(left, 2));
        if (format_.playback == Playback::ambix) swap_with_tetrahedron(bus);
        if (format_.playback == Playback::surround) join_centre(bus.select(2, 2));
    }
}

}  // namespace conchordal
