#pragma once

#include <array>
#include <span>

#include "core/triple_buffer.hpp"
#include "life/observer.hpp"

namespace conchordal {

/// A EcosystemState that may be kept. Its size is fixed, so that it fits any scenario without allocating.
struct ViewState {
    static constexpr std::size_t kMostPoints = 2048;
    static constexpr std::size_t kMostVoices = 512;

    Seconds time;
    double mirror_weight = 0;
    double vitality = 0;
    std::optional<double> tension;  ///< Of a piece with roles, as is its beat.
    double bpm = 0;
    BeatEvent beat;
    BandStates bands{};

    /// Of `consonance`: the landscape's own grid, or a coarser one if that has too many bins.
    Hz lowest{55};
    double points_per_octave = 1;
    std::size_t points = 0;
    std::array<float, kMostPoints> consonance{};  ///< 1 in the deepest well, under 0 where it is rough.

    std::size_t living = 0;
    std::size_t shown = 0;
    std::array<VoiceState, kMostVoices> oldest{};

    [[nodiscard]] std::span<const VoiceState> voices() const noexcept { return {oldest.data(), shown}; }
};

/// Passes view_states of an ecosystem to the drawing thread.
class ViewFeed final : public Observer {
public:
    ViewFeed(const Log2Space& space, TripleBuffer<ViewState>& latest) : space_(space), latest_(latest) {}

    void on_hop(const EcosystemState& snapshot) noexcept override;
    void on_beat(const BeatEvent& beat) noexcept override { beat_ = beat; }

private:
    BeatEvent beat_;
    Log2Space space_;
    TripleBuffer<ViewState>& latest_;
};

}  // namespace conchordal
