#pragma once

#include <array>
#include <memory>
#include <vector>

#include "instruments/body.hpp"

namespace conchordal {

/// Plays one program of a SoundFont, in mono. Each slot holds one note, with a tuning of its own.
/// No call allocates, and different samplers may run on different threads.
class Sampler {
public:
    static constexpr int kSlots = 8;

    virtual ~Sampler() = default;

    /// `key` and `velocity` are MIDI's.
    virtual void press(int slot, int key, int velocity) noexcept = 0;
    /// The slot's note goes on into its release.
    virtual void lift(int slot, int key) noexcept = 0;
    virtual void detune(int slot, Cents offset) noexcept = 0;
    virtual void silence() noexcept = 0;
    /// Writes the next tick.
    virtual void render(Tick& out) noexcept = 0;
};

/// What was heard when one key of a program was tried.
struct SampledKey {
    Cents mistuning;                    ///< Against equal temperament.
    std::vector<BodyPartial> partials;  ///< At the program's `gain`; none if the key is silent.
};

/// One program of a SoundFont, which has been found and measured.
struct SampledProgram {
    static constexpr int kKeys = 128;
    /// The accent at which the keys were tried.
    static constexpr float kAccent = 0.8F;

    virtual ~SampledProgram() = default;
    /// Throws if the font can no longer be read.
    [[nodiscard]] virtual std::unique_ptr<Sampler> open(Hz rate) const = 0;

    bool is_kit = false;  ///< Its keys are drums, which are not tuned.
    float gain = 1;       ///< Brings it to the loudness of the other instruments.
    std::array<SampledKey, kKeys> keys;
};

/// A SoundFont's amplitude grows with the square of the velocity.
int velocity_of_accent(float accent) noexcept;

/// Tries each key of `program`, and fills in its `keys` and `gain`. Returns whether any key sounds.
bool measure_program(SampledProgram& program);

}  // namespace conchordal
