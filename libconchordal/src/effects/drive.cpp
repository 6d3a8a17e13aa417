#include "effects/drive.hpp"

#include <cmath>

#include "dsp/simd.hpp"

namespace conchordal {
namespace {

constexpr Hz kDcCorner{2};

}  // namespace

void declare(ParameterTable& table, DriveSettings& settings) {
    table.add("drive", settings.drive, {0, 60}, "how far under full scale the peaks are flattened");
    table.add("mix", settings.mix, {0, 1}, "the share of the saturated sound in the output");
    table.add("makeup", settings.makeup, {-40, 40}, "a gain after the effect");
}

Drive::Fine Drive::Oversampler::up(float sample) noexcept {
    const std::array<float, 2> doubled = first_up_.up(sample);
    const std::array<float, 2> early = second_up_.up(doubled[0]);
    const std::array<float, 2> late = second_up_.up(doubled[1]);
    return {early[0], early[1], late[0], late[1]};
}

float Drive::Oversampler::down(const Fine& fine) noexcept {
    const float early = second_down_.down(fine[0], fine[1]);
    const float late = second_down_.down(fine[2], fine[3]);
    return first_down_.down(early, late);
}

Drive::Drive(const DriveSettings& settings, Hz rate, const BusFormat& format)
    : format_(format),
      drive_(static_cast<float>(to_gain(settings.drive))),
      dry_(static_cast<float>((1 - settings.mix) * to_gain(settings.makeup))),
      wet_(static_cast<float>(settings.mix * to_gain(settings.makeup))),
      dc_tracking_(kPi * (kDcCorner / rate)),
      channels_(format.channels(), Oversampler{}),
      offsets_(format.channels()) {}

Drive::Fine Drive::gains_for(const Fine& fine) const noexcept {
    Fine gains;
    for (std::size_t k = 0; k < fine.size(); ++k) {
        const float driven = drive_ * fine[k];
        gains[k] = dry_ + wet_ / std::sqrt(1 + driven * driven);
    }
    return gains;
}

void Drive::process(Block block) noexcept {
    const FlushDenormals flush;
    // The channels of an ambisonic bus follow its first, or the directions would bend.
    const std::size_t leaders = format_.playback == Playback::ambix ? 1 : format_.width();
    for (std::size_t i = 0; i < block.frames(); ++i) {
        for (std::size_t leader = 0; leader < leaders; ++leader) {
            Fine gains{};
            for (std::size_t channel = leader; channel < channels_.size(); channel += leaders) {
                float& sample = block.channel(channel)[i];
                Fine fine = channels_[channel].up(sample);
                if (channel == leader) gains = gains_for(fine);
                for (std::size_t k = 0; k < fine.size(); ++k) fine[k] *= gains[k];
                const double centred =
                    (channels_[channel].down(fine) - offsets_[channel]) / (1 + dc_tracking_);
                offsets_[channel] += 2 * dc_tracking_ * centred;
                sample = static_cast<float>(centred);
            }
        }
    }
}

}  // namespace conchordal
