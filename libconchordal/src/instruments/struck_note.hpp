#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "dsp/synthesis/ringing_modes.hpp"
#include "instruments/body_settings.hpp"

namespace conchordal {

/// What the notes of one struck body share.
struct StruckContext {
    const BodySettings& settings;
    Hz rate;
    Seconds tick;
    std::vector<std::vector<std::shared_ptr<const NoiseLoop>>> loops;  ///< By strike and band.
    Timbre timbre;
    Random random;
    Seconds now;
};

/// One note of a struck body, from its strike until it has died away. It is then used again.
class StruckNote {
public:
    explicit StruckNote(std::size_t partials);

    /// Works out the note, scaled to be as loud over its first half second as a 1 kHz sine of
    /// amplitude `accent`. It stays silent until `sound` is called.
    void plan(const StruckContext& context, double step, float accent) noexcept;
    void sound(StruckContext& context) noexcept;
    void silence() noexcept;
    /// A drum keeps its own pitch.
    void glide(double step) noexcept;
    /// From now on it also falls 60 dB in `time`, unless it is damped harder already.
    void damp(const StruckContext& context, Seconds time) noexcept;
    /// Adds the next tick, over which its level moves to `swell`.
    void add_to(StruckContext& context, float swell, Tick& out) noexcept;

    /// Appends what may still be heard of it, for a voice that is now at `step`. A note that is not
    /// the `newest` leaves out what has faded.
    void describe(const StruckContext& context, double step, bool newest,
                  std::vector<BodyPartial>& heard) const noexcept;

    [[nodiscard]] bool is_ringing() const noexcept { return left_ > 0; }
    [[nodiscard]] bool is_drum() const noexcept { return is_drum_; }
    /// The index of the strike that it is nearest to.
    [[nodiscard]] std::size_t nearest() const noexcept { return nearest_; }
    [[nodiscard]] double step() const noexcept { return step_; }
    /// The accent, less what has died away since.
    [[nodiscard]] float left() const noexcept { return left_; }

private:
    /// A prompt mode and an aftersound, as in Weinreich's coupled strings.
    struct Partial {
        double ratio = 1;
        double detuning = 0;  // of the aftersound, as a share of the frequency
        std::array<double, 2> amplitudes{};
        std::array<double, 2> decays{};  // in nepers per second
        std::optional<double> phase;     // of its sine, in cycles
        bool is_knock = false;
    };
    struct Burst {
        const NoiseBand* band = nullptr;
        NoisePlayer player;
        float first_gain = 0;
        float gain = 0;
        float retention = 0;  // per tick
        float unrisen = 1;
        float unrisen_retention = 0;
    };

    void plan_partials(const StruckContext& context, const Blend& blend, double tilt_db) noexcept;
    void plan_knocks(const StruckContext& context) noexcept;
    void plan_bursts(const StruckContext& context, double tilt_db) noexcept;
    [[nodiscard]] double loudness(Hz pitch) const noexcept;
    [[nodiscard]] double interference(Hz pitch) const noexcept;
    void render_modes(Tick& wave) noexcept;
    void prune() noexcept;

    RingingModes modes_;
    std::vector<Partial> partials_;
    std::vector<Burst> bursts_;
    std::size_t nearest_ = 0;  // of the strikes
    bool is_drum_ = false;
    double step_ = 0;
    double tuned_step_ = 0;
    double bend_ = 0;  // in octaves
    double bend_retention_ = 0;
    float accent_ = 0;
    float risen_ = 0;
    float rise_per_frame_ = 1;
    float first_power_ = 0;
    float left_ = 0;
    float undamped_ = 1;
    float damper_retention_ = 1;  // per tick
    float eased_retention_ = 1;   // on its way there, since a damper that fell at once would tick
    float last_gain_ = 1;
    int ticks_to_prune_ = 0;
    Seconds struck_at_;
    Seconds damped_at_;
    double damper_decay_ = 0;  // in nepers per second
};

}  // namespace conchordal
