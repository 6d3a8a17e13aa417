#pragma once

#include <memory>
#include <span>

#include "core/random.hpp"
#include "core/units.hpp"
#include "dsp/oscillator_bank.hpp"
#include "instruments/timbre.hpp"

namespace conchordal {

struct BodySettings;

/// One of a body's partials, by which a voice knows itself in the landscape.
struct BodyPartial {
    float octaves = 0;    ///< Above the voice's pitch.
    float amplitude = 0;  ///< In the body's output, now.
    /// The octaves to either side over which vibrato, detuning or noise spread it.
    float width = 0;
    bool is_tasted = true;  ///< False for noise, and for an earlier note that still rings.
};

/// What turns a voice's pitch into sound, at an amplitude or a loudness of 1. The voice
/// applies level, envelope and pan. Only construction may allocate; a body is reused by the
/// voice's descendants.
class Body {
public:
    virtual ~Body() = default;

    /// Begins a life. `step` is the pitch in cycles per sample.
    virtual void start(double step, const Timbre& timbre, Random& random) noexcept = 0;
    /// Called after the group's settings have changed.
    virtual void reshape(const Timbre& timbre) noexcept = 0;
    /// Writes the next tick, over which the pitch moves to `step`. `onset` is the accent of a note
    /// that starts in it, or 0. A drone has one onset, in its first tick.
    virtual void render(double step, float onset, Tick& out) noexcept = 0;
    /// As `render`, but it may leave the writing to `batch`.
    virtual void render_in(HarmonicBatch& /*batch*/, double step, float onset, Tick& out) noexcept {
        render(step, onset, out);
    }
    /// Called before the onset of a note from a score. If it `is_slurred`, the last note still sounds.
    virtual void expect_note(Seconds /*length*/, bool /*is_slurred*/) noexcept {}
    /// Called before each tick if it `joins_notes`, with the gain that the brain's envelope will reach.
    virtual void follow_envelope(float /*gain*/) noexcept {}
    /// The written length of the last note is over. A body with dampers lets them fall.
    virtual void release() noexcept {}

    /// Those that are tasted come first, in ascending order. Either all have a width, or none.
    [[nodiscard]] virtual std::span<const BodyPartial> partials() const noexcept = 0;
    /// A struck body rings by itself from each onset, so the brain's envelope is not applied.
    [[nodiscard]] virtual bool is_struck() const noexcept { return false; }
    /// It fades from one note into the next by itself, so its pitch may jump. This never changes.
    [[nodiscard]] virtual bool joins_notes() const noexcept { return false; }
    /// What is left of the last strike, from 0 to 1.
    [[nodiscard]] virtual float ringing() const noexcept { return 1; }
};

/// `settings` and `oscillators` outlive the body, and a `[[set]]` changes the former in place.
std::unique_ptr<Body> make_body(const BodySettings& settings, Hz rate, OscillatorBank& oscillators);

}  // namespace conchordal
