#pragma once

#include <optional>
#include <vector>

#include "dsp/oscillator_bank.hpp"
#include "hearing/landscape/partials.hpp"
#include "hearing/landscape/spectrum.hpp"
#include "music/chord.hpp"

namespace conchordal {

/// What the roles hear while they play: how loud they are themselves, and the tones that others hold. A
/// player knows its own sound, so the two are heard apart.
class BandEar {
public:
    using HeldTones = FixedVector<Pitch, 4>;

    /// Without `has_others` it spares itself the search for their tones.
    BandEar(Hz rate, bool has_others);

    /// Takes a tick of the roles, of the other voices, and of the input.
    void hear(const Tick& band, const Tick& voices, const Tick& input) noexcept;

    /// From 0 for a band that nobody hears to 1.
    [[nodiscard]] double clarity() const noexcept;
    /// The fundamentals that have been steady for a moment, and stand out of the others' sound.
    [[nodiscard]] HeldTones held_tones() const noexcept;

private:
    struct Track {
        Pitch pitch;
        float amplitude = 0;
        Seconds age;
    };
    struct Analysis {
        Analysis(const Log2Space& space, Hz rate, Seconds hop) : spectrum(space, rate, hop), finder(space) {}

        Spectrum spectrum;
        PartialFinder finder;
    };

    void track(std::span<const Partial> partials) noexcept;

    Seconds hop_time_;
    std::vector<float> hop_;
    std::size_t filled_ = 0;
    std::optional<Analysis> analysis_;
    FixedVector<Track, 24> tracks_;
    double band_power_ = 0;
    double retention_;
};

}  // namespace conchordal
