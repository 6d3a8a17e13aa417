#pragma once

#include <span>

#include "core/fixed_vector.hpp"
#include "life/buses.hpp"
#include "life/individual.hpp"

namespace conchordal {

/// Neighbouring voices of a large crowd, which one thread sounds and sums. Blocks are cut from the
/// population by position, so no sum depends on the number of threads.
class VoiceBlock {
public:
    static constexpr std::size_t kVoices = 64;

    explicit VoiceBlock(std::span<const Individual> voices) : voices_(voices) {}

    /// Makes room for stems. It allocates.
    void keep_stems() { buses_.keep_stems(voices_); }

    /// Takes in a newborn.
    void admit(Individual& voice) noexcept { sounding_.push_back(&voice); }
    void dismiss(const Individual& voice) noexcept;
    [[nodiscard]] bool is_empty() const noexcept { return sounding_.empty(); }

    /// Sounds the voices as far as they leave the habitat alone. Blocks may do so side by side.
    void sound(const Habitat& habitat, Senses& senses) noexcept;
    /// Does the rest, one block at a time, and adds the sound to `mix`, which has a stem for each
    /// tag or none. Returns the voices that have fallen silent.
    std::span<Individual* const> finish(Habitat& habitat, Buses& mix) noexcept;

private:
    using Voices = FixedVector<Individual*, kVoices>;

    std::span<const Individual> voices_;
    Voices sounding_;
    // Of this tick:
    Voices acting_;    // wait for their turn to act, and have not sounded yet
    Voices striking_;  // have an onset to announce
    Voices silenced_;
    Buses buses_;
};

}  // namespace conchordal
