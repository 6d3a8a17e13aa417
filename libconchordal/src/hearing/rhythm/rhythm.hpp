#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>

#include "hearing/rhythm/rhythm_band.hpp"

namespace conchordal {

class ParameterTable;

enum class Band { delta, theta, alpha, beta };

inline constexpr std::size_t kBandCount = 4;
inline constexpr std::array<BandShape, kBandCount> kBands{{
    {"delta", Hz{0.5}, Hz{4}, Hz{2}, Seconds{3}, Seconds{0.016}},
    {"theta", Hz{4}, Hz{8}, Hz{6}, Seconds{2}, Seconds{0.010}},
    {"alpha", Hz{8}, Hz{12}, Hz{10}, Seconds{1.5}, Seconds{0.007}},
    {"beta", Hz{15}, Hz{30}, Hz{20}, Seconds{0.75}, Seconds{0.004}},
}};

struct RhythmSettings {
    double vitality = 0.5;
};

void declare(ParameterTable& table, RhythmSettings& settings);

using BandStates = std::array<BandState, kBandCount>;

/// The four neural bands: the time that the voices share. The result does not depend on how the
/// audio is cut into blocks, and nothing allocates.
class Rhythms {
public:
    /// No band lies between 12 and 15 Hz, so a pulse there is taken for its double unless all are asked for.
    enum class Pulses { of_bands, all };

    explicit Rhythms(Hz sample_rate, const RhythmSettings& settings = {}, Pulses pulses = Pulses::of_bands);

    void set(const RhythmSettings& settings) noexcept { settings_ = settings; }

    /// Listens to the sound that leads. Voices that follow the bands stay out of it and `answer`
    /// instead: heard as audio, a swarm drowns the kick, drags its own tempo down by the time it
    /// takes to detect an attack, and turns its off-beats into the beat.
    void hear(std::span<const float> mono) noexcept;

    /// A follower's onset. It is `lead` cycles ahead of its place in the band's cycle, and would
    /// have the band run at `own_rate`. Followers move a band as far as it hears no clear pulse.
    void answer(Band band, double weight, double lead, Hz own_rate) noexcept;

    /// In the order of kBands, as of the last sample heard.
    [[nodiscard]] const BandStates& bands() const noexcept { return states_; }
    /// The rate of the slowest band in which the sound has a clear pulse.
    [[nodiscard]] std::optional<Hz> pulse() const noexcept;

private:
    [[nodiscard]] FrameCount end_of_frame(FrameCount count) const noexcept;

    Hz sample_rate_;
    RhythmSettings settings_;
    OctaveFilters filters_;
    std::array<RhythmBand, kBandCount> bands_;
    std::optional<RhythmBand> gap_;  // between alpha and beta
    BandStates states_;
    FrameCount samples_ = 0;
    FrameCount frames_ = 0;
    FrameCount frame_end_ = 0;
};

}  // namespace conchordal
