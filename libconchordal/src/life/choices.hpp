#pragma once

#include <array>
#include <vector>

#include "core/random.hpp"
#include "life/crowd.hpp"
#include "life/group.hpp"
#include "life/niche.hpp"
#include "life/senses.hpp"
#include "music/chord.hpp"

namespace conchordal {

/// Where voices are born and where they move. Places are fractional bins of the landscape.
class Choices {
public:
    Choices(const Log2Space& space, Senses& senses, const Crowd& crowd);

    /// The place of a group's voice number `member`, by `method`.
    double birthplace(const Group& group, Spawn::Method method, int member, Random& random) noexcept;

    /// Chooses from now on for a voice of this niche.
    void turn_to(const Niche& niche) noexcept {
        senses_.turn_to(*niche.frame);
        crowd_ = &niche.crowd;
    }

    /// The best place within reach of a voice at `place`, which may be where it is. The voice must
    /// have been left out of the senses and have left the crowd. A `lodger` hardly minds the one
    /// voice whose place it shares.
    double destination(const Group& group, double place, bool lodger, Random& random) noexcept;

    /// The band announces a chord. Free voices are drawn to its tones, in every period, as far as they hear
    /// the band: `clarity` goes from 0 to 1.
    void announce(std::span<const Pitch> tones, Cents period, double clarity) noexcept;
    /// Counts the announcements that were heard. Each has the voices look for a place at once.
    [[nodiscard]] std::uint32_t chords_heard() const noexcept { return chords_heard_; }

private:
    struct Bins {
        std::size_t first = 0;
        std::size_t last = 0;
    };

    /// The inner bins of the grid between two places. False if there are none.
    bool bins_between(double low, double high, Bins& bins) const noexcept;
    std::span<const float> appeal(Spawn::Method method, Bins bins) noexcept;
    std::span<const float> look(Bins bins) noexcept;
    std::span<const float> emptiness() noexcept;
    void subtract_crowd(std::span<const float> field, const VoiceSettings& voice, Bins bins) noexcept;
    void tolerate_host(double home, const VoiceSettings& voice, Bins bins) noexcept;
    [[nodiscard]] double bottom_of_well(std::span<const float> field, std::size_t bin,
                                        Bins bins) const noexcept;

    Log2Space space_;
    Senses& senses_;
    const Crowd* crowd_;
    std::vector<float> field_;
    std::vector<double> scores_;
    FixedVector<Pitch, Chord::kMostTones> announced_;
    Cents period_;
    double clarity_ = 0;
    std::uint32_t chords_heard_ = 0;
};

}  // namespace conchordal
