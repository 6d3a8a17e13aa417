#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "dsp/oscillator_bank.hpp"
#include "hearing/rhythm/rhythm.hpp"
#include "life/choices.hpp"
#include "life/niche.hpp"
#include "life/observer.hpp"
#include "life/senses.hpp"
#include "music/pitch_circle.hpp"
#include "settings/ramps.hpp"

namespace conchordal {

/// All that the voices share. They meet only through it, never one to one.
struct Habitat {
    Habitat(const Log2Space& grid, Hz sample_rate, const RhythmSettings& rhythm)
        : space(grid),
          rate(sample_rate),
          tick(to_seconds(kTickFrames, rate)),
          ticks_per_hop(std::llround(kHearingHop / tick)),
          smoothing(static_cast<float>(1 - retention(tick, Seconds{0.012}))),
          niche(space),
          senses(space),
          choices(space, senses, niche.crowd),
          rhythms(rate, rhythm) {}
    Habitat(const Habitat&) = delete;
    Habitat& operator=(const Habitat&) = delete;

    [[nodiscard]] Seconds time() const noexcept { return to_seconds(now * FrameCount{kTickFrames}, rate); }
    [[nodiscard]] TickCount ticks(Seconds span) const noexcept { return std::llround(span / tick); }

    /// The rhythm bands as the voices feel them.
    [[nodiscard]] const BandStates& bands() const noexcept {
        return keeps_pulse ? kept_bands : rhythms.bands();
    }
    /// Puts each band on the beat, or on the power of two of it that lies nearest to the band's own rate.
    void keep_pulse(double beats, Seconds period) noexcept {
        for (std::size_t i = 0; i < kBandCount; ++i) {
            double ratio = 1;
            while (i > 0 && ratio / period.value < kBands[i].lowest.value) ratio *= 2;
            kept_bands[i] = {
                .beats = ratio * beats, .rate = Hz{ratio / period.value}, .strength = 1, .clarity = 1};
        }
    }

    /// The nearest place that the tuning has.
    [[nodiscard]] double in_tuning(double place) const noexcept {
        if (tuning.is_continuous()) return place;
        return space.bin(frequency_of(tuning.snap(pitch_of(space.hz(place)))));
    }

    /// Takes a new landscape for the voices that have no position.
    void face(const LandscapeFrame& frame) noexcept { senses.face(*(niche.frame = &frame)); }

    void tell(const LifeEvent& event) const noexcept {
        for (Observer* observer : observers) observer->on_event(event);
    }

    const Log2Space space;
    const Hz rate;
    const Seconds tick;
    const TickCount ticks_per_hop;
    const float smoothing;  ///< The share of a change in level that is made per tick.
    TickCount now = 0;

    OscillatorBank oscillators;
    Niche niche;  ///< Of the voices that have no position.
    Senses senses;
    Choices choices;
    Rhythms rhythms;
    bool keeps_pulse = false;  ///< The scenario gives the beat, and the bands need not find one.
    BandStates kept_bands{};
    PitchCircle tuning;
    bool has_roles = false;  ///< Then `level` is the mix's alone, and no voice hears it.
    float role_gain = 1;     ///< Of all voices with roles, as the last chord dies away.
    std::vector<Observer*> observers;
};

}  // namespace conchordal
