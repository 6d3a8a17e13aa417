#pragma once

#include "space/acoustics.hpp"
#include "space/path_kernels.hpp"

namespace conchordal {

/// The sound of one placed voice on its way to the listener. A move is a crossfade from one path to the
/// next, so that even a jump makes no click, and no pitch bends.
class Emitter {
public:
    /// The acoustics must outlive it.
    explicit Emitter(const Acoustics& acoustics);

    /// Starts a stretch over which the voice comes to `offset` from the listener. After `rest`, it is there
    /// at once.
    void aim(Position offset) noexcept;
    /// For a voice that has fallen silent.
    void rest() noexcept { is_resting_ = true; }
    [[nodiscard]] bool is_resting() const noexcept { return is_resting_; }

    /// For `sound_paths`. `progress` is how much of the stretch lies behind.
    [[nodiscard]] PathJob job(const Tick& wave, LinearRamp level, LinearRamp progress) noexcept {
        const auto eased = [](float share) { return share * share * (3 - 2 * share); };
        return {&state_, &wave, level,
                jumps_ ? LinearRamp{eased(progress.start), eased(progress.end)} : progress};
    }

private:
    /// Makes a move from where the last one ended.
    void move_to(const SoundPath& path) noexcept;
    void end_move() noexcept;

    const Acoustics* acoustics_;
    bool is_resting_ = true;
    bool jumps_ = false;  // so far that the corners of a straight crossfade might be heard
    PathState state_;
    Position offset_;  // of the present path
    Position last_aim_;
};

}  // namespace conchordal
