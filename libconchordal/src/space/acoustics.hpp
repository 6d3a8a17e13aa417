#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/fixed_vector.hpp"
#include "dsp/bus_format.hpp"
#include "space/head.hpp"
#include "space/position.hpp"

namespace conchordal {

/// The way from a voice to the listener: a filter for the air, for headphones a delay to each ear, and
/// gains into the rows of a PlacedBus.
struct SoundPath {
    static constexpr std::size_t kAirReach = 4;
    static constexpr std::size_t kBranches = 3;
    static constexpr std::size_t kMostFeeds = 6;

    /// One half of a symmetric filter, from its middle.
    using Air = std::array<float, kAirReach + 1>;

    struct Feed {
        std::uint32_t row = 0;
        float gain = 0;
    };
    struct Branch {
        std::size_t delay = 0;  ///< In frames.
        FixedVector<Feed, kMostFeeds> feeds;
    };

    Air air{};
    /// To the loudspeakers and the room, and then to the left ear and the right.
    std::array<Branch, kBranches> branches{};
};

/// The laws by which a position becomes sound, for one kind of output.
class Acoustics {
public:
    /// `head` is for binaural output, and must outlive this. `has_room` adds a row for the send.
    Acoustics(Playback playback, const Head* head, bool has_room, Hz rate);

    /// `offset` is from the listener.
    [[nodiscard]] SoundPath path_from(Position offset) const noexcept;

    [[nodiscard]] Playback playback() const noexcept { return playback_; }
    /// Null unless the output is binaural.
    [[nodiscard]] const Head* head() const noexcept { return head_; }
    [[nodiscard]] bool has_room() const noexcept { return has_room_; }
    /// The rows before it are the channels of the output, or the two ears of each of the head's directions.
    [[nodiscard]] std::size_t send_row() const noexcept {
        return head_ != nullptr ? 2 * Head::kDirections : width_of(playback_);
    }
    /// The frames between two taps of the air's filter.
    [[nodiscard]] std::size_t air_stride() const noexcept { return air_stride_; }

private:
    [[nodiscard]] SoundPath::Air air_over(double metres) const noexcept;
    void add_ears(Position toward, double gain, SoundPath& path) const noexcept;

    Playback playback_;
    const Head* head_;
    bool has_room_;
    std::size_t air_stride_;
    std::vector<SoundPath::Air> airs_;  // by distance, in steps too small to hear
};

}  // namespace conchordal
