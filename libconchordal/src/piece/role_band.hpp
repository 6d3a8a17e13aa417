#pragma once

#include <memory>
#include <optional>

#include "accompany/beat_clock.hpp"
#include "accompany/follower.hpp"
#include "compose/home_finder.hpp"
#include "piece/bar_player.hpp"
#include "piece/timeline.hpp"

namespace conchordal {

/// Keeps the beat and the home of a piece that has them. If it has roles, it takes each bar from the composer
/// or from a song that is followed, and has it played.
class RoleBand {
public:
    /// A scenario with roles must outlive it.
    RoleBand(const Scenario& scenario, Population& population, Habitat& habitat);

    /// Plays along with an input. Both must outlive the band's last tick.
    void follow(const SongEar& ear, Follower& follower) noexcept;

    /// The piece will end here, or come round to its start.
    void ends_at(Seconds end, bool loops) noexcept;
    /// Goes to the section of this name at the next bar. The name outlives the band.
    void jump_to(std::string_view section) noexcept {
        if (!fade_start_) composer_->break_off(section);
    }

    /// Gives the habitat its tuning and the roles their key, once the voices have heard where home is.
    void settle_home(Habitat& habitat, const Directions& directions) noexcept;
    /// Starts the notes that are due in the habitat's present tick.
    void advance(Habitat& habitat, const Conditions& conditions) noexcept;
    /// Takes each hop of all that sounds.
    void hear_hop(std::span<const float> hop) noexcept;

    // These two are for a piece with roles.
    [[nodiscard]] BandEar& ear() noexcept { return player_->ear(); }
    [[nodiscard]] double tension() const noexcept {
        return player_->bar() != nullptr ? player_->bar()->tension : 0;
    }

private:
    /// Where the present bar comes from.
    enum class Source { own, song, none };

    void play_slot(Habitat& habitat, const Conditions& conditions) noexcept;
    void begin_beat(Habitat& habitat, const Conditions& conditions) noexcept;
    void choose_source(Habitat& habitat, const Directions& directions) noexcept;
    void begin_own_bar(Habitat& habitat, const Conditions& conditions) noexcept;
    void yield_to_speech(BarPlan& plan, double bpm) noexcept;
    void follow_song(Habitat& habitat, const Conditions& conditions) noexcept;
    void play_correction(Habitat& habitat, const Conditions& conditions) noexcept;
    void tell_of_beat(const Habitat& habitat) noexcept;
    void fade_out(Habitat& habitat) noexcept;
    [[nodiscard]] BarPlayer::Moment moment(const Conditions& conditions) const noexcept;
    [[nodiscard]] bool hears(InputKind kind) const noexcept {
        return follower_ != nullptr && follower_->kind() == kind;
    }
    [[nodiscard]] double rubato(const Conditions& conditions) const noexcept;

    Population& population_;
    std::uint64_t seed_;
    PieceOpening opening_;
    Ending ending_;
    bool has_sections_;
    bool length_is_known_;               // from the start
    std::unique_ptr<BarPlayer> player_;  // with roles, as is the composer
    std::unique_ptr<Composer> composer_;
    std::unique_ptr<BarPlan> count_in_;  // for as long as home is sought
    std::optional<HomeFinder> home_finder_;
    std::optional<std::uint32_t> key_changes_;  // as of the present key; unset before the first
    std::optional<Key> new_key_;                // for the next bar
    Key key_;
    std::optional<Seconds> end_;
    bool loops_ = false;

    BeatClock clock_;
    const SongEar* ear_ = nullptr;
    Follower* follower_ = nullptr;
    Source source_ = Source::own;
    bool has_drone_ = false;
    SectionKind under_words_;
    bool has_bar_ = false;  // to play in this beat
    Metre metre_;
    Metre song_metre_;
    int beat_ = -1;       // in its bar, from 0
    int song_beat_ = -1;  // the same, as the input counts
    std::optional<double> bent_tempo_;
    std::optional<BeatEvent> beat_to_tell_;
    int bars_ = 0;
    int phrases_ = 0;
    std::optional<Seconds> fade_start_;
    bool has_released_others_ = false;
};

}  // namespace conchordal
