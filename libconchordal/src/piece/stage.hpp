#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <span>
#include <vector>

#include "core/fixed_vector.hpp"
#include "dsp/channel_buffer.hpp"
#include "effects/chain.hpp"
#include "life/group.hpp"
#include "life/habitat.hpp"
#include "space/emitter.hpp"
#include "space/space_settings.hpp"

namespace conchordal {

/// The mixer's side for the groups with a position. Those without effects share one bus, so that the head's
/// filters run once for all of them.
class Stage {
public:
    Stage(const SpaceSettings& space, const BusFormat& format, Hz rate);
    Stage(const Stage&) = delete;
    Stage& operator=(const Stage&) = delete;

    /// The group has its taps, and must outlive the stage. `stem` is the bus that is its stem, if any are
    /// kept.
    void add(const Group& group, std::size_t stem, std::uint64_t seed);
    /// Before the first tick, and once.
    void keep_stems();

    /// Adds a tick to the buses of `sum`.
    void mix(const Habitat& habitat, Position listener, const BusFormat& format, Block sum) noexcept;

private:
    struct Return {
        PlacedBus bus;
        Chain effects;
        FixedVector<std::size_t, 2> outputs;
    };
    struct Source {
        std::span<const Tap> taps;
        std::vector<Emitter> emitters;
        std::size_t stem = 0;
        Return* own = nullptr;  // if it has effects
        FixedVector<PlacedBus*, 2> buses;
    };

    Return& add_return(std::size_t output, Chain effects = {});

    std::shared_ptr<const Head> head_;
    Acoustics acoustics_;
    BusFormat return_format_;
    Hz rate_;
    std::deque<Return> returns_;  // the shared one first
    std::vector<Source> sources_;
    ChannelBuffer tick_;
};

}  // namespace conchordal
