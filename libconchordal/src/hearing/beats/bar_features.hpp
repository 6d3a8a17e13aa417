#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "hearing/beats/beat_features.hpp"
#include "hearing/beats/beat_lattice.hpp"
#include "hearing/harmony/chroma_tracker.hpp"

namespace conchordal {

/// What the bar network hears of each beat: where the drums and new notes fall within it, and how much
/// the harmony, the bass and the sound differ before and after its start. None depends on the key.
/// The weights were trained on exactly this, so a change needs scripts/training/train-bars to be run again.
/// After construction nothing allocates.
class BarFeatures {
public:
    static constexpr std::size_t kCount = 58;
    using Row = std::array<float, kCount>;
    using Step = BeatLattice::Step;

    explicit BarFeatures(Hz rate);

    /// As `BeatFeatures::take`, whose frames it keeps as far back as the lattice does.
    const BeatFeatures::Frame* take(std::span<const float>& mono) noexcept;
    /// Says that the sound has ended.
    void finish() noexcept;

    /// Writes a row for each of these consecutive beats whose harmony has been heard, and returns how many.
    std::size_t describe(std::span<const Step> beats, std::span<Row> rows) const noexcept;
    /// The strength of the onsets at a share of a beat.
    [[nodiscard]] float onsets_at(const Step& beat, double share) const noexcept;
    /// Where the sound starts, or comes back after a pause, if that is at this beat. In frames.
    [[nodiscard]] std::optional<double> start_at(const Step& beat) const noexcept;

private:
    // The columns of a frame of sound, and of one of harmony.
    static constexpr std::size_t kOnsets = 4;
    static constexpr std::size_t kLevels = 8;
    static constexpr std::size_t kNewNotes = 5;
    using Sound = std::array<float, kOnsets + kLevels + kNewNotes>;
    using Harmony = std::array<float, 2 * kPitchClasses + 1>;  // the tones, the bass, and a change of chord

    /// The last frames, of which any stretch can be averaged.
    template <class Frame>
    struct Track {
        std::vector<Frame> ring;
        std::int64_t count = 0;

        Frame& advance() noexcept { return ring[static_cast<std::size_t>(count++) % ring.size()]; }
        /// Frame n reaches from n to n + 1. What is not kept is left out.
        [[nodiscard]] Frame mean(double from, double to) const noexcept;
    };

    void keep(const ChromaFrame& frame) noexcept;
    [[nodiscard]] Harmony harmony_between(double from, double to) const noexcept;
    float* describe_within(const Step& beat, float* to) const noexcept;

    BeatFeatures features_;
    ChromaTracker chroma_;
    Track<Sound> sound_;
    Track<Harmony> harmony_;
    std::array<std::optional<double>, 8> starts_;  // the last ones, newest first
    std::optional<std::int64_t> last_sound_;
    bool is_finished_ = false;
};

}  // namespace conchordal
