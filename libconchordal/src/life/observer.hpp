#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "core/fixed_vector.hpp"
#include "dsp/processor.hpp"
#include "hearing/landscape/landscape.hpp"
#include "hearing/rhythm/rhythm.hpp"
#include "instruments/body_settings.hpp"
#include "music/key.hpp"
#include "music/metre.hpp"
#include "score/bar.hpp"
#include "space/position.hpp"

namespace conchordal {

struct VoiceState {
    std::uint32_t id = 0;   ///< Counts births from 1.
    std::uint32_t tag = 0;  ///< An index into Scenario::tags().
    Hz pitch;
    Hz goal;  ///< Where its present glide ends, without drift.
    float energy = 0;
    float consonance =
        0;  ///< Of its pitch with the other sounds: 1 in the deepest well, under 0 where it is rough.
    float level = 0;  ///< The amplitude of its first partial, with every fade and envelope.
    float pan = 0;
    bool audible = true;
    bool pulses = false;  ///< Its notes come as onsets; a drone is one note from birth to death.
    bool alive = true;    ///< False while it fades after its death.
    std::optional<Position> position{};
};

struct LifeEvent {
    enum class Kind { birth, death, onset, state };
    enum class Cause { starved, aged, released };

    Kind kind = Kind::state;
    Seconds time;
    VoiceState voice;
    std::uint32_t parent = 0;       ///< Of a birth; 0 for none.
    Timbre timbre;                  ///< Of a birth.
    Cause cause = Cause::released;  ///< Of a death.
    float accent = 0;               ///< Of an onset.
    float peak = 0;                 ///< Of an onset or a birth: the level that the note will reach.
    Seconds length;                 ///< Of an onset in a role: the written length of the note. Else 0.
    Seconds grid_time;              ///< Of an onset: its time without timing jitter.
};

/// A beat of a piece that has roles or a tempo.
struct BeatEvent {
    Seconds time;
    Seconds period;
    int bar = 1;
    int beat = 1;  ///< 1 on a downbeat.
    int meter = 4;
    Metre metre;  ///< It has `meter` beats.
    Hz home;
    Mode mode = Mode::major;
    bool minor = false;
    Cents scale_period{1200};
    FixedVector<Cents, 12> scale;  ///< The tones of the key, above home.
    std::string_view section;      ///< Empty where the band follows a song.
    double tension = 0;
    int phrase = 0;  ///< Counted from 1, as is `theme`. Both are 0 where the voices grow no phrases.
    int theme = 0;
    FixedVector<Hz, Chord::kMostTones>
        chord;  ///< The tones that were announced, root first, from middle C up.
};

/// The whole ecosystem at one moment. It is valid only during the call that passes it.
struct EcosystemState {
    Seconds time;
    std::span<const VoiceState> voices;  ///< Those that sound, oldest first.
    const LandscapeFrame& landscape;
    const BandStates& bands;
    double vitality = 0;
    std::optional<double> tension{};  ///< Of a piece with roles, as is its tempo.
    double bpm = 0;
    Position listener{};
};

/// Watches a piece grow, from inside Processor::process. It has no effect on the sound.
class Observer {
public:
    virtual ~Observer() = default;

    /// In order of time. Each living voice gives a `state` ten times a second.
    virtual void on_event(const LifeEvent& /*event*/) noexcept {}
    /// Before the onsets on that beat, but for those that come a little early.
    virtual void on_beat(const BeatEvent& /*beat*/) noexcept {}
    /// When a bar of a piece with roles begins, and again if the rest of it changes.
    virtual void on_bar(const Bar& /*bar*/) noexcept {}
    /// Once per hop of the landscape.
    virtual void on_hop(const EcosystemState& /*snapshot*/) noexcept {}

    [[nodiscard]] virtual bool wants_stems() const noexcept { return false; }
    /// The next tick of an audible tag's voices, before the effects on the output.
    virtual void on_stem(std::uint32_t /*tag*/, Block /*block*/) noexcept {}
};

}  // namespace conchordal
