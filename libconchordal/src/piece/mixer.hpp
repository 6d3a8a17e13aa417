#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "dsp/bus_format.hpp"
#include "dsp/channel_buffer.hpp"
#include "life/population.hpp"
#include "piece/scenario.hpp"
#include "piece/stage.hpp"
#include "piece/strip.hpp"

namespace conchordal {

/// What each stem holds: the audible tags in order of appearance, and then, for wet stems of a piece that
/// lets its input through, "input".
std::vector<std::string> stem_names(const Scenario& scenario);

/// The buses on which a scenario's sound reaches its effects.
BusFormat bus_format_of(const Scenario& scenario);

/// Sums a tick of the voices into the mix and its stems, through their places and the effects of their
/// groups. What the voices hear does not pass through here.
class Mixer {
public:
    /// Gives taps to the groups that need them.
    Mixer(const Scenario& scenario, Population& population, Hz rate);

    /// Before the first tick, if `stem` is to be called. It allocates.
    void keep_stems();

    /// The gain runs in a line over the tick.
    void mix(Buses& buses, const Habitat& habitat, Position listener, float first_gain,
             float last_gain) noexcept;

    // Of the last tick:
    /// Fills `block`, which has the scenario's format, from frame `first` on.
    void play(std::size_t first, Block block) noexcept;
    /// Nothing for a tag that is never audible.
    [[nodiscard]] std::optional<Block> stem(std::uint32_t tag) noexcept;
    [[nodiscard]] StereoTick before_gain() noexcept;

    /// Adds stereo input to a block of the scenario's format.
    void add_input(Block input, Block block) const noexcept;

private:
    struct TaggedStrip {
        Strip strip;
        std::uint32_t tag = 0;
    };

    /// The bus of `sum_` that is the tag's stem, if stems are kept and it has one.
    [[nodiscard]] std::optional<Block> sum_of(std::uint32_t tag) noexcept;

    BusFormat format_;
    BusFormat own_format_;  // it has stems too if only an observer wants them
    std::size_t stem_count_;
    bool has_input_stem_;
    std::vector<std::size_t> bus_of_tag_;  // 0 for none
    std::vector<Tap> taps_;
    std::vector<TaggedStrip> strips_;
    std::optional<Stage> stage_;
    bool keeps_stems_ = false;
    ChannelBuffer sum_;
    ChannelBuffer output_;  // the same after the gain
};

}  // namespace conchordal
