#include "hearing/rhythm/rhythm.hpp"

#include <algorithm>

#include "settings/parameters.hpp"

namespace conchordal {

void declare(ParameterTable& table, RhythmSettings& settings) {
    table.add("vitality", settings.vitality, {0, 1},
              "how strongly a pulse lives on after its source stops; at 0 it rings out");
}

Rhythms::Rhythms(Hz sample_rate, const RhythmSettings& settings, Pulses pulses)
    : sample_rate_(sample_rate),
      settings_(settings),
      filters_(sample_rate),
      bands_{RhythmBand(kBands[0]), RhythmBand(kBands[1]), RhythmBand(kBands[2]), RhythmBand(kBands[3])},
      frame_end_(end_of_frame(1)) {
    if (pulses == Pulses::all)
        gap_.emplace(BandShape{"", Hz{12}, Hz{15}, Hz{13.5}, Seconds{1.2}, Seconds{0.006}});
    hear({});
}

FrameCount Rhythms::end_of_frame(FrameCount count) const noexcept {
    return to_frames(kRhythmFrame * static_cast<double>(count), sample_rate_);
}

void Rhythms::hear(std::span<const float> mono) noexcept {
    while (!mono.empty()) {
        const std::size_t count = std::min(mono.size(), static_cast<std::size_t>(frame_end_ - samples_));
        filters_.add(mono.first(count));
        mono = mono.subspan(count);
        samples_ += static_cast<FrameCount>(count);
        if (samples_ < frame_end_) break;
        const OctaveEnergies energies = filters_.take();
        for (RhythmBand& band : bands_) band.hear(energies, settings_.vitality);
        if (gap_) gap_->hear(energies, 0);
        frame_end_ = end_of_frame(++frames_ + 1);
    }
    const Seconds since_frame =
        to_seconds(samples_, sample_rate_) - kRhythmFrame * static_cast<double>(frames_);
    for (std::size_t i = 0; i < kBandCount; ++i) {
        states_[i] = bands_[i].state();
        states_[i].beats += states_[i].rate.value * since_frame.value;
    }
}

void Rhythms::answer(Band band, double weight, double lead, Hz own_rate) noexcept {
    bands_[static_cast<std::size_t>(band)].answer(weight, lead, own_rate);
}

std::optional<Hz> Rhythms::pulse() const noexcept {
    constexpr double kLeastClarity = 0.3;
    const std::array rising{states_[0], states_[1], states_[2], gap_ ? gap_->state() : BandState{},
                            states_[3]};
    double clearest = 0;
    for (const BandState& band : rising) clearest = std::max(clearest, band.clarity);
    for (const BandState& band : rising) {
        if (band.clarity >= std::max(kLeastClarity, 0.5 * clearest)) return band.rate;
    }
    return std::nullopt;
}

}  // namespace conchordal
