#pragma once

#include "accompany/song_ear.hpp"

namespace conchordal {

/// The band decides what to play in slots, four to a beat.
using Slot = int;
inline constexpr Slot kBeat = 4;
inline constexpr Slot kHalfBeat = 2;

/// The times of the slots: at the voices' own tempo, or on the beats of an input while it has any.
class BeatClock {
public:
    void start_at(Seconds time) noexcept { slot_start_ = time; }

    /// When the slot starts that is played next.
    [[nodiscard]] Seconds slot_start() const noexcept { return slot_start_; }
    /// Its place in the beat.
    [[nodiscard]] Slot quarter() const noexcept { return quarter_; }
    [[nodiscard]] Seconds beat_start() const noexcept { return beat_start_; }
    [[nodiscard]] Seconds beat_length() const noexcept { return beat_length_; }
    /// The beats since the first, with a fraction.
    [[nodiscard]] double beats_at(Seconds time) const noexcept {
        return static_cast<double>(beats_ - 1) + (time - beat_start_) / beat_length_;
    }

    /// The input's beat that the present one is, if it leads.
    [[nodiscard]] const std::optional<Beat>& leader() const noexcept { return leader_; }
    /// Whether the present beat only bridges the time until the input's next one.
    [[nodiscard]] bool is_catching_up() const noexcept { return is_catching_up_; }

    /// In the first slot of a beat. `ear` may be null.
    void begin_beat(const SongEar* ear, Seconds own_length) noexcept;
    /// Lengthens a beat of the voices' own.
    void stretch(double factor) noexcept {
        if (!leader_) beat_length_ = beat_length_ * factor;
    }
    void next_slot(const SongEar* ear, double swing) noexcept;

private:
    void aim_at_next(const SongEar& ear) noexcept;

    Seconds beat_start_;
    Seconds beat_length_{0.5};
    Seconds slot_start_;
    Slot quarter_ = 0;
    std::int64_t beats_ = 0;
    std::optional<Beat> leader_;
    bool is_catching_up_ = false;
};

}  // namespace conchordal
