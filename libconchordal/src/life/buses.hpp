#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dsp/voice_mix.hpp"
#include "life/individual.hpp"

namespace conchordal {

/// The sums of one tick of some voices. Placed ones are left to the Territory.
struct Buses {
    StereoTick audible;  ///< But for the voices that have taps, which are not in the stems either.
    Tick leaders;        ///< In mono, the roles; with none, the voices to which the rhythm bands listen.
    Tick followers;      ///< All other voices, in mono.
    std::vector<StereoTick> stems;    ///< Empty unless someone wants them.
    std::vector<std::uint32_t> tags;  ///< Of the stems, in ascending order.

    /// Makes a stem for each tag among `voices`. It allocates.
    void keep_stems(std::span<const Individual> voices);
    [[nodiscard]] StereoTick& stem(std::uint32_t tag) noexcept;

    void clear() noexcept;
    /// Renders a tick of `voices` and adds it, in their order.
    void add(std::span<Individual* const> voices) noexcept;
    void add(const Buses& part) noexcept;
};

}  // namespace conchordal
