#pragma once

#include <limits>
#include <vector>

#include "dsp/mono_mix.hpp"
#include "dsp/processor.hpp"
#include "life/habitat.hpp"
#include "life/listener.hpp"
#include "life/population.hpp"
#include "life/territory.hpp"
#include "piece/mixer.hpp"
#include "piece/role_band.hpp"
#include "piece/timeline.hpp"

namespace conchordal {

/// The closed loop: voices sound, the sound and the input become a landscape, and the voices live
/// on it. A tick is made before its input arrives, so there is no latency. Its blocks have the
/// scenario's `bus_format_of`.
class Ecosystem final : public Processor {
public:
    /// With more than one thread, the landscape is computed beside the sound and a large crowd is
    /// shared out. The samples are the same.
    Ecosystem(const Scenario& scenario, Hz rate, int threads);

    /// Before the first block. The observer must outlive the ecosystem's last block.
    void watch(Observer& observer);

    void process(Block block) noexcept override;
    void ends_at(FrameCount total) noexcept override;
    void loops_at(FrameCount total) noexcept override;

    // For an Accompaniment.
    void follow(const SongEar& ear, Follower& follower) noexcept;
    /// As `process`, for frames within one tick. The voices go to `block`, and the input to `passed`.
    void process_apart(Block block, Block passed) noexcept;
    void set_follow_gain(float gain) noexcept { follow_gain_ = gain; }
    [[nodiscard]] StereoTick voices_before_gain() noexcept { return mixer_.before_gain(); }
    void add_input(Block passed, Block block) const noexcept { mixer_.add_input(passed, block); }

    /// For a performer, between blocks.
    [[nodiscard]] Timeline& timeline() noexcept { return timeline_; }
    void begin_now(Change& change) noexcept {
        change.at = habitat_.time();
        timeline_.begin(change, habitat_);
    }
    /// For a piece with roles. The name outlives it.
    void jump_to(std::string_view section) noexcept { band_->jump_to(section); }
    [[nodiscard]] const Log2Space& space() const noexcept { return habitat_.space; }
    /// The time from one snapshot to the next.
    [[nodiscard]] Seconds hop() const noexcept {
        return habitat_.tick * static_cast<double>(habitat_.ticks_per_hop);
    }

private:
    /// Takes input that lies within one tick, and returns its place there.
    std::size_t take_input(Block part) noexcept;
    void keep_stems();
    void make_tick() noexcept;
    void hear_tick() noexcept;
    void report() noexcept;

    WorkerPool pool_;
    Habitat habitat_;
    Population population_;
    Timeline timeline_;
    Mixer mixer_;
    std::unique_ptr<Territory> territory_;  // if any group has a position
    std::unique_ptr<RoleBand> band_;        // if there is a beat or a tuning to keep
    Listener listener_;
    MonoMix input_mix_;
    bool needs_rhythm_ = false;
    bool needs_landscape_ = true;
    bool has_roles_;
    bool loops_ = false;
    std::size_t tag_count_;

    Buses buses_;
    Tick input_{};
    Tick input_gains_{};
    std::size_t frame_in_tick_ = 0;
    float gain_;
    float input_gain_;
    Decibels wanted_level_;
    float wanted_gain_;
    float follow_gain_ = 1;
    std::vector<float> hop_;
    FrameCount total_ = std::numeric_limits<FrameCount>::max();

    std::vector<VoiceState> states_;
    std::int64_t reports_ = 0;
};

}  // namespace conchordal
