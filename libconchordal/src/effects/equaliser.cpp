#include "effects/equaliser.hpp"

#include "core/error.hpp"
#include "dsp/simd.hpp"

namespace conchordal {

void declare(ParameterTable& table, EqualiserSettings& settings) {
    constexpr Range kCorners{10, 24000};
    constexpr Range kBandGains{-24, 24};
    table.add("low_cut", settings.low_cut, kCorners, "under this the sound falls by 12 dB an octave");
    table.add("low", settings.low, kBandGains, "the gain of the bass");
    table.add("low_freq", settings.low_freq, kCorners, "where half of the gain of the bass is reached");
    table.add("mid", settings.mid, kBandGains, "the gain around mid_freq");
    table.add("mid_freq", settings.mid_freq, kCorners, "the centre of the middle band");
    table.add("q", settings.q, {0.1, 30}, "how narrow the middle band is: 0.7 is two octaves, 1.4 is one");
    table.add("high", settings.high, kBandGains, "the gain of the treble");
    table.add("high_freq", settings.high_freq, kCorners, "where half of the gain of the treble is reached");
    table.add("high_cut", settings.high_cut, kCorners, "over this the sound falls by 12 dB an octave");
    table.check([&settings] {
        if (settings.low_cut && settings.high_cut && *settings.low_cut > *settings.high_cut) {
            fail("low_cut = {:g}: expected at most high_cut, {:g} Hz", settings.low_cut->value,
                 settings.high_cut->value);
        }
    });
}

Equaliser::Equaliser(const EqualiserSettings& settings, Hz rate, const BusFormat& format) {
    constexpr Decibels kFlat{0};
    // A band that lies wholly above what the rate can hold has nothing to act on.
    const auto is_heard = [rate](Hz corner) { return corner < rate / 2; };
    std::vector<Biquad> bands;
    if (settings.low_cut) bands.push_back(Biquad::high_pass(*settings.low_cut, rate));
    if (settings.low != kFlat) bands.push_back(Biquad::low_shelf(settings.low_freq, settings.low, rate));
    if (settings.mid != kFlat && is_heard(settings.mid_freq))
        bands.push_back(Biquad::bell(settings.mid_freq, settings.mid, settings.q, rate));
    if (settings.high != kFlat && is_heard(settings.high_freq))
        bands.push_back(Biquad::high_shelf(settings.high_freq, settings.high, rate));
    if (settings.high_cut && is_heard(*settings.high_cut))
        bands.push_back(Biquad::low_pass(*settings.high_cut, rate));
    channels_.assign(format.channels(), bands);
}

void Equaliser::process(Block block) noexcept {
    const FlushDenormals flush;
    for (std::size_t channel = 0; channel < channels_.size(); ++channel) {
        for (Biquad& band : channels_[channel]) band.process(block.channel(channel));
    }
}

}  // namespace conchordal
