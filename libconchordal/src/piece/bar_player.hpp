#pragma once

#include <vector>

#include "compose/arranger.hpp"
#include "compose/composer.hpp"
#include "perform/performer.hpp"
#include "piece/band_ear.hpp"
#include "piece/band_timbres.hpp"

namespace conchordal {

/// The one path from a bar's plan to sound: it has the bar arranged by what is heard, tells the observers,
/// and has it performed.
class BarPlayer {
public:
    /// Where the clock stands.
    struct Moment {
        BeatTime place;
        Seconds time;
        Seconds beat;
        double swing = 0;
    };

    /// The scenario has roles, and outlives it. It is large, and belongs on the heap.
    BarPlayer(const Scenario& scenario, Population& population, Hz rate);

    [[nodiscard]] BandEar& ear() noexcept { return ear_; }
    [[nodiscard]] const Seeds& seeds() const noexcept { return seeds_; }
    [[nodiscard]] std::span<const Player> players() const noexcept { return players_; }
    [[nodiscard]] const ToneSystem& tone_system() const noexcept { return system_; }
    /// Null before the first.
    [[nodiscard]] const Bar* bar() const noexcept { return bar_; }
    /// Whether a note of that bar reaches into the next.
    [[nodiscard]] bool is_tied() const noexcept;

    /// Before a bar is planned: looks at the groups and the tuning. Says whether the band has other intervals
    /// now.
    bool prepare(const Directions& directions, const Moment& moment, const Habitat& habitat) noexcept;
    /// Those that it hears outside `key`.
    [[nodiscard]] ForeignTones foreign_tones(Key key) const noexcept;

    void begin_bar(BarPlan& plan, double roughness_k, Habitat& habitat) noexcept;
    void change_bar(const BarPlan& plan, BeatTime place, Habitat& habitat) noexcept;
    /// Gives the performer the notes from `moment` up to `to`.
    void schedule(const Moment& moment, BeatTime to, std::optional<Seconds> ring_until,
                  Habitat& habitat) noexcept;
    /// For a bar that has begun, whose beats are not all of one length.
    void stretch_beats(const BeatStretches& stretches) noexcept { stretches_ = stretches; }
    void play(Habitat& habitat) noexcept { performer_.play(habitat); }

    /// Fills in the key, the section and the chord at `place`.
    void describe(BeatEvent& beat, BeatTime place) const noexcept;

private:
    /// Tells the observers of a bar that has been arranged, and makes it the one that is played.
    void take_bar(const Bar& bar, Habitat& habitat) noexcept;
    void announce(const Chord* chord, Habitat& habitat) noexcept;

    Population& population_;
    Intonation tuning_;
    Seeds seeds_;
    std::vector<Player> players_;
    std::vector<BandTimbres> timbres_;
    std::size_t next_timbres_ = 0;
    BandEar ear_;
    Arranger arranger_;
    Performer performer_;

    ToneSystem system_;
    double contrast_ = -1;  // for which `system_` knows whether it has thirds
    const Bar* bar_ = nullptr;
    Bar doubled_;  // of a song, as it is played
    int bars_ = 0;
    bool is_hit_ = false;
    BeatStretches stretches_{};
    double roughness_k_ = 0;
    Scale scale_;
    BarIntonation intonation_;
    ForeignTones foreign_;
    std::optional<Chord> announced_;
    bool was_heard_ = false;
};

}  // namespace conchordal
