#pragma once

#include <cstdint>
#include <memory>

#include "core/rate_divider.hpp"
#include "dsp/voice_mix.hpp"
#include "instruments/body.hpp"
#include "life/genes.hpp"
#include "life/group.hpp"
#include "life/habitat.hpp"
#include "life/motion.hpp"
#include "life/trail.hpp"

namespace conchordal {

/// A note that a voice gets from its role.
struct PlayedNote {
    double place = 0;
    float accent = 0;
    Seconds length;
    bool is_slurred = false;  ///< It is held a little longer, so that the next note takes over with no gap.
    Seconds grid_time;
};

/// One voice: a body, a brain and a metabolism. When it dies, its successor takes its place in
/// this same object, so births and deaths allocate nothing.
class Individual {
public:
    /// `member` counts the voices of the group from 0. `random` is this voice's own stream.
    Individual(const Group& group, int member, Random random, Habitat& habitat);

    /// Is born where the group's pitch or method says.
    void be_born(std::uint32_t id, Habitat& habitat) noexcept;
    /// Is born again as the child of `parent` or, if that is null, as a stranger at a random place.
    void be_reborn(std::uint32_t id, const Individual* parent, Habitat& habitat) noexcept;
    /// A voice with a role is born with its first note.
    void await_note() noexcept { stage_ = Stage::waiting; }
    void be_born_at(std::uint32_t id, double place, Habitat& habitat) noexcept {
        begin(id, 0, place, habitat);
    }
    /// Starts the note in the next tick. A voice with a clock of its own takes only its pitch.
    void play(const PlayedNote& note, Habitat& habitat) noexcept;
    /// Moves a voice that `is_resting`.
    void rest_at(double place, Habitat& habitat) noexcept;
    void die(LifeEvent::Cause cause, Seconds fade, Habitat& habitat) noexcept;
    /// Glides to `place` at the composer's wish.
    void send_to(double place, Seconds over, Habitat& habitat) noexcept;

    // For a placed voice. `gain` is that with which the landscape hears it.
    void live_in(Niche& niche, float gain) noexcept;
    /// Its consonance on the landscape of another place.
    [[nodiscard]] float taste_of(const LandscapeFrame& frame, float gain, Senses& senses) const noexcept;

    // A tick of life is these steps. Those that cannot change the habitat may run beside any step
    // of another voice, each thread with its own `senses`.

    /// Returns whether it must `act` before the next step.
    [[nodiscard]] bool think(const Habitat& habitat, Senses& senses) noexcept {
        if (hop_divider_.step()) step_hop(habitat, senses);
        if (deed_ == Deed::none) tire();
        return deed_ != Deed::none;
    }
    /// Moves or dies.
    void act(Habitat& habitat) noexcept;
    /// Sets its pitch and gains. Returns whether it has an onset to `announce`.
    [[nodiscard]] bool articulate(const Habitat& habitat) noexcept {
        if (!is_steady_ || group_->settings.voice.amp != steady_amp_ ||
            metabolism_.energy() != steady_energy_)
            return articulate_in_full(habitat);
        step_ *= habitat.space.ratio(motion_.step());
        return false;
    }
    /// Tells the rhythm bands and the observers.
    void announce(Habitat& habitat) const noexcept;
    /// Writes the tick, or leaves that to `batch`. It is to be mixed with `gains()`.
    void render(Tick& wave, HarmonicBatch& batch) noexcept {
        if (is_mute_) {
            wave = {};
        } else {
            body_->render_in(batch, step_, accent_, wave);
        }
    }

    [[nodiscard]] const GainRamp& gains() const noexcept { return gains_; }

    [[nodiscard]] bool is_alive() const noexcept { return stage_ == Stage::alive; }
    [[nodiscard]] bool is_silent() const noexcept { return stage_ == Stage::silent; }
    [[nodiscard]] bool is_waiting() const noexcept { return stage_ == Stage::waiting; }
    /// Whether it is alive, and its last note has died away.
    [[nodiscard]] bool is_resting() const noexcept {
        return is_alive() && ticks_held_ == 0 && level_ * body_->ringing() < 1e-5F;
    }
    [[nodiscard]] double energy() const noexcept { return metabolism_.energy(); }
    [[nodiscard]] const Group& group() const noexcept { return *group_; }
    [[nodiscard]] std::size_t member() const noexcept { return static_cast<std::size_t>(member_); }
    [[nodiscard]] Random& random() noexcept { return random_; }
    [[nodiscard]] VoiceState state(const Habitat& habitat) const noexcept;

private:
    enum class Stage : std::uint8_t { silent, waiting, alive, dying };
    enum class Deed : std::uint8_t { none, move, die_of_age, starve };

    /// With the voice as it was before the tick.
    struct Onset {
        double step = 0;
        float vigour = 0;
        float level = 0;
    };

    void begin(std::uint32_t id, std::uint32_t parent, double place, Habitat& habitat) noexcept;
    void step_hop(const Habitat& habitat, Senses& senses) noexcept;
    void perceive(const Habitat& habitat, Senses& senses) noexcept;
    void tire() noexcept {
        metabolism_.step();
        if (metabolism_.is_spent() && is_alive()) deed_ = Deed::starve;
    }
    void move(Habitat& habitat) noexcept;
    [[nodiscard]] bool articulate_in_full(const Habitat& habitat) noexcept;
    void move_to(double place, Habitat& habitat) noexcept;
    void rest(const Habitat& habitat) noexcept;
    [[nodiscard]] double wanted_pan() const noexcept;
    void aim_pan() noexcept;
    void aim_gains(const Habitat& habitat) noexcept;
    [[nodiscard]] Articulation follow_role() noexcept;
    [[nodiscard]] float fade() noexcept;
    [[nodiscard]] LifeEvent event(LifeEvent::Kind kind, const Habitat& habitat) const noexcept;

    // Used every tick.
    const Group* group_;
    std::unique_ptr<Body> body_;
    Stage stage_ = Stage::silent;
    Deed deed_ = Deed::none;  // for `act` to do
    bool struck_;
    bool joins_notes_;
    bool has_role_;
    bool is_played_;  // by its role, and not by a clock of its own
    bool newborn_ = false;
    bool awaits_onset_ = false;  // to start a glide
    bool is_mute_ = false;       // in this tick
    float accent_ = 0;           // of a note that starts in this tick
    // A drone whose gains have settled. Only its pitch moves, until its next hop or its death, or until
    // the amplitude or the energy departs from these.
    bool is_steady_ = false;
    double steady_amp_ = 0;
    double steady_energy_ = 0;
    RateDivider hop_divider_;
    double step_ = 0;  // the pitch in cycles per sample
    Metabolism metabolism_;
    Motion motion_;
    float amp_ = 0;
    float trim_ = 1;   // the group's `level`, as a gain
    float fader_ = 1;  // the same in its place, where it must not be heard
    float heard_ = 1;  // its `hearing_gain`
    float level_ = 0;
    TickCount ticks_held_ = 0;  // until the played note is released
    float played_accent_ = 0;   // of a note that starts in the next tick
    float swell_ = 0;           // the progress of the fade in, and of the fade out, from 0 to 1
    float swell_speed_ = 0;
    float ebb_ = 0;
    float ebb_speed_ = 0;
    float left_ = 1;
    float right_ = 1;
    float wanted_left_ = 1;
    float wanted_right_ = 1;
    float loudest_ = 0;  // since the last hop
    GainRamp gains_;
    Brain brain_;

    // Used once a hop or less.
    Niche* niche_;
    Random random_;
    int member_;
    std::uint32_t id_ = 0;
    std::uint32_t body_revision_ = 0;
    RateDivider feeding_divider_;
    TickCount born_ = 0;
    TickCount next_look_ = 0;
    std::uint32_t chords_heard_ = 0;
    double place_ = 0;  // where it is or is heading, as the crowd knows it
    double side_ = 0;   // where it stands in the spread, -1 to 1
    double pan_ = 0;
    bool lodger_ = false;  // still shares the place of its parent
    float consonance_ = 0;
    Decibels trim_level_;
    Decibels hearing_gain_;
    PlayedNote note_;
    Onset onset_;
    Genes genes_;
    Trail trail_;
};

}  // namespace conchordal
