#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "hearing/beats/bar_counter.hpp"
#include "hearing/beats/beat.hpp"
#include "hearing/beats/beat_lattice.hpp"

namespace conchordal {

/// Turns the network's evidence into beats: it times those of the lattice to a fraction of a frame,
/// counts them in bars, and carries them on into the future.
class BeatDecoder {
public:
    /// `features` outlives it.
    explicit BeatDecoder(const BarFeatures& features);

    void add(const BeatEvidence& evidence) noexcept;
    /// The time up to which there is evidence.
    [[nodiscard]] Seconds horizon() const noexcept { return to_seconds(lattice_.frames(), kBeatFrameRate); }
    /// Empty before the first frame. The first question after a new frame takes the longest.
    [[nodiscard]] std::optional<Beat> next_after(Seconds time) noexcept;

private:
    using Step = BeatLattice::Step;
    using Places = BarCounter::Places;

    /// What is kept of a frame's evidence.
    struct Frame {
        float phase = 0;      // the mean, in beats
        float sharpness = 0;  // 1 if the phase is certain, 0 if it could be any
        Places place{};
    };
    struct Timing {
        double frame = 0;
        double fit = 0;  // how well the frames around the beat agree with it, 0 to 1
    };

    /// Null outside the history.
    [[nodiscard]] const Frame* frame_at(std::int64_t index) const noexcept;
    [[nodiscard]] Timing timing_of(std::span<const Step> steps, std::size_t beat) const noexcept;
    /// The mean of the frames from `first` to `last`.
    [[nodiscard]] Places places_in(std::int64_t first, std::int64_t last) const noexcept;
    void trace_and_count() noexcept;

    const BarFeatures& features_;
    BeatLattice lattice_;
    std::vector<Frame> history_;
    std::array<float, BeatEvidence::kPhases> cosines_{};

    // The best run of beats as of the last question. A new frame empties it.
    std::array<Step, BeatLattice::kMostBeats> storage_;
    std::span<const Step> steps_;
    BarCounter bars_;
};

}  // namespace conchordal
