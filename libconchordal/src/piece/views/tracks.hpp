#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "life/observer.hpp"

namespace conchordal {

struct TrackPoint {
    float seconds = 0;
    float hz = 0;
    float level = 0;  ///< The highest until the next point.
};

/// The way of one voice from its birth.
struct Track {
    std::uint32_t tag = 0;
    std::uint32_t rank = 0;  ///< How many voices of its tag were born before it.
    bool audible = true;
    std::vector<TrackPoint> points;
    std::optional<LifeEvent::Cause> fate;
    TrackPoint death;
};

/// The tracks of a piece of any length and population, in bounded memory. Points move apart as the
/// piece grows, and past `kMaxPoints` the tag that has the most keeps only every second voice.
class Tracks {
public:
    static constexpr std::size_t kMaxPoints = 250'000;

    /// `hop` is the time between snapshots.
    Tracks(std::size_t tags, Seconds hop) : tags_(tags), spacing_(hop) {}

    void note(const LifeEvent& event);
    void follow(const EcosystemState& snapshot);

    /// By the id of the voice.
    [[nodiscard]] const std::map<std::uint32_t, Track>& all() const noexcept { return tracks_; }
    /// With those whose tracks were not kept.
    [[nodiscard]] std::size_t births() const noexcept { return births_; }

private:
    struct Tag {
        std::uint32_t births = 0;
        std::uint64_t one_in = 1;
    };

    [[nodiscard]] std::int64_t slot(float seconds) const noexcept;
    void coarsen();
    void thin_out();

    std::map<std::uint32_t, Track> tracks_;
    std::vector<Tag> tags_;
    Seconds spacing_;
    std::size_t points_ = 0;
    std::size_t births_ = 0;
};

}  // namespace conchordal
