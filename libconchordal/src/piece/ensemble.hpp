#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "accompany/beat_clock.hpp"
#include "accompany/follower.hpp"
#include "compose/composer.hpp"
#include "compose/home_finder.hpp"
#include "compose/part.hpp"
#include "piece/timeline.hpp"

namespace conchordal {

/// Keeps the beat of a piece that has one, and has the groups with roles play their parts on it.
class RoleEnsemble {
public:
    RoleEnsemble(const Scenario& scenario, Population& population, Habitat& habitat);

    /// Plays along with an input. Both must outlive the ensemble's last tick.
    void follow(const growth::SongEar& ear, growth::Follower& follower) noexcept;

    /// The piece will end here, or come round to its start.
    void ends_at(Seconds end, bool loops) noexcept;

    /// Gives the habitat its tuning and the roles their key, once the voices have heard where home is.
    void settle_home(Habitat& habitat, const growth::Direction& direction) noexcept;
    /// Starts the notes that are due in the habitat's present tick.
    void advance(Habitat& habitat, const Conditions& conditions) noexcept;
    /// Takes each hop of all that sounds, and the landscape of the hop before.
    void hear(std::span<const float> hop, const LandscapeFrame& frame, Seconds time) noexcept;

    [[nodiscard]] double tension() const noexcept { return tension_; }

private:
    /// Where the harmony of the present beat comes from.
    enum class Source { own, song, none };

    struct Pending {
        TickCount due = -1;  // under 0 for none
        PlayedNote note;
    };

    /// A group with a role.
    struct Desk {
        Group* group = nullptr;
        std::unique_ptr<growth::Part> part;
        Random give;
        std::array<Pending, kMaxRoleVoices> pending{};
        bool plays = false;
    };

    void play_slot(Habitat& habitat, const Conditions& conditions) noexcept;
    [[nodiscard]] growth::Composer::Situation situation(const Habitat& habitat,
                                                        const Conditions& conditions) const noexcept;
    void choose_source(Habitat& habitat, const growth::Direction& direction) noexcept;
    [[nodiscard]] growth::Cue next_cue(const growth::Composer::Situation& now) noexcept;
    void count_beat(const growth::Cue& cue, const Habitat& habitat) noexcept;
    void choose_players(const growth::Cue& cue) noexcept;
    void play_part(std::size_t index, const growth::Cue& cue, Seconds time, Habitat& habitat) noexcept;
    void play_correction(Habitat& habitat) noexcept;
    void move_resting(Desk& desk, const growth::Cue& cue, Habitat& habitat) noexcept;
    [[nodiscard]] bool is_present(const Desk& desk) const noexcept;
    [[nodiscard]] const Desk* first_melody() const noexcept;

    Population& population_;
    std::vector<Desk> desks_;
    std::uint64_t seed_;
    growth::Opening opening_;
    growth::Composer composer_;
    std::optional<growth::HomeFinder> home_finder_;
    std::optional<std::uint32_t> key_changes_;  // as of the present key; unset before the first
    std::optional<Seconds> end_;
    bool loops_ = false;
    int hops_ = 0;

    growth::BeatClock clock_;
    const growth::SongEar* ear_ = nullptr;
    growth::Follower* follower_ = nullptr;
    std::optional<growth::Cue> song_cue_;  // of the slot that is sounding, while a song is followed
    Source source_ = Source::own;
    bool has_drone_ = false;
    bool length_is_known_;  // from the start
    int song_beat_ = 0;     // in its bar, from 0
    int meter_ = 4;
    std::optional<BeatEvent> beat_to_tell_;
    int bar_ = 0;
    int phrase_ = 0;
    double tension_ = 0;
    double bar_tension_ = 0;
    std::optional<Seconds> last_chord_;
};

}  // namespace conchordal
