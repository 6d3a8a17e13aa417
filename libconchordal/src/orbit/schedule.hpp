#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/random.hpp"
#include "orbit/cue.hpp"
#include "orbit/list.hpp"

namespace conchordal::orbit {

/// A list with the cues that sound: at least one.
struct Setlist {
    ListSettings settings;
    std::vector<Cue> cues;
};

/// Decides which cue starts when, and keeps the clock. Time is counted in beats, so that a change
/// of tempo moves everything that is yet to come. Only construction, copying and `add` allocate.
class Schedule {
public:
    static constexpr int kForever = 0;

    /// The lists play one after another, `passes` times over.
    Schedule(std::vector<Setlist> lists, int passes, std::uint64_t seed, Hz rate);

    struct Start {
        Cue cue;
        double beat = 0;
        const ListSettings* list = nullptr;
        std::size_t index = 0;  ///< Of the cue in its list.
        std::size_t count = 0;  ///< Of the cues in that list.
    };

    [[nodiscard]] bool exhausted() const noexcept {
        return !held_ && passes_ != kForever && pass_ >= passes_;
    }
    /// Both need a schedule that is not exhausted.
    [[nodiscard]] double next_beat() const noexcept;
    Start take() noexcept;

    /// Where the cues taken so far end, if notes ring on for `tail`.
    [[nodiscard]] FrameCount end(Seconds tail) const noexcept;

    [[nodiscard]] double tempo() const noexcept { return tempo_; }
    [[nodiscard]] FrameCount frame_of(double beat) const noexcept;
    [[nodiscard]] double beat_at(FrameCount frame) const noexcept;
    [[nodiscard]] const std::vector<Setlist>& lists() const noexcept { return lists_; }
    [[nodiscard]] Hz rate() const noexcept { return rate_; }

    // For a performer. Each takes effect at the frame `now`.
    /// Changes the tempo of the list that is playing.
    void set_tempo(double bpm, FrameCount now) noexcept;
    /// Goes to the next or the previous cue, round the ends.
    void jump(bool forward, FrameCount now) noexcept;
    /// Plays `cue` over and over, in place of the list, until the next jump.
    void hold(const Cue& cue, FrameCount now) noexcept;
    /// Adds a cue to the end of the list that is playing.
    void add(const Cue& cue);

private:
    struct Place {
        std::size_t list = 0;
        std::size_t turn = 0;  // in the list's order
    };

    /// True if that began a new pass.
    bool move_on(Place& place) noexcept;
    void shuffle(std::size_t list) noexcept;
    void anchor(double bpm, double beat) noexcept;
    void restart(FrameCount now) noexcept;
    [[nodiscard]] double beats_in(Seconds time) const noexcept { return time.value * tempo_ / 60; }

    std::vector<Setlist> lists_;
    std::vector<std::vector<std::size_t>> orders_;
    int passes_;
    Hz rate_;
    Random shuffling_;
    Random jitter_;

    Place playing_;
    Place next_;
    int repeat_ = 0;
    int pass_ = 0;
    std::optional<Cue> held_;

    double tempo_;
    double anchor_beat_ = 0;
    double anchor_frame_ = 0;
    double downbeat_ = 0;          // where the present list began
    double ready_beat_ = 0;        // the next start, before it is quantised
    bool waits_for_wave_ = false;  // whose end is fixed in seconds
    FrameCount waves_end_ = 0;
    std::optional<double> notes_end_beat_;
};

}  // namespace conchordal::orbit
