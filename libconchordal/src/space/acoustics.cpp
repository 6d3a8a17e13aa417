#include "space/acoustics.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace conchordal {
namespace {

/// Mild air takes about this much for each metre (ISO 9613-1), and less with the square of the frequency.
constexpr Decibels kAirLoss{0.1};
constexpr Hz kAirFrequency{8000};
constexpr Hz kAirRate{48000};
constexpr double kAirStepMetres = 0.5;
/// Within this a voice is in the listener's head, and loses its direction.
constexpr double kHeadMetres = 0.1;

void feed(SoundPath& path, std::size_t row, double gain, std::size_t branch = 0) {
    if (std::abs(gain) > 1e-12)
        path.branches[branch].feeds.push_back({static_cast<std::uint32_t>(row), static_cast<float>(gain)});
}

/// As `pan` does it, by how far the direction leans to one side.
void pan_in_stereo(Position toward, double gain, SoundPath& path) {
    feed(path, 0, gain * std::numbers::sqrt2 * std::sin((1 + toward.y) * kPi / 4));
    feed(path, 1, gain * std::numbers::sqrt2 * std::sin((1 - toward.y) * kPi / 4));
}

void encode_ambix(Position toward, double gain, SoundPath& path) {
    const std::array<double, 4> harmonics{1, toward.y, toward.z, toward.x};
    for (std::size_t row = 0; row < harmonics.size(); ++row) feed(path, row, gain * harmonics[row]);
}

/// Between the two nearest loudspeakers of ITU-R BS.775, by Pulkki's vector base panning, with the power
/// that stereo has. The higher a voice is, the more of that goes to all five alike.
void pan_in_surround(Position toward, double gain, SoundPath& path) {
    struct Loudspeaker {
        std::size_t row;
        double degrees;
    };
    constexpr std::array<Loudspeaker, 6> kCircle{{{2, 0}, {0, 30}, {4, 110}, {5, 250}, {1, 330}, {2, 360}}};
    const double degrees = std::fmod(std::atan2(toward.y, toward.x) * 180 / kPi + 360, 360);
    std::size_t pair = 0;
    while (degrees > kCircle[pair + 1].degrees) ++pair;
    const double first = std::sin((kCircle[pair + 1].degrees - degrees) * kPi / 180);
    const double second = std::sin((degrees - kCircle[pair].degrees) * kPi / 180);
    const double level = std::min(1.0, toward.x * toward.x + toward.y * toward.y);

    std::array<double, 6> powers{};
    powers[kCircle[pair].row] = level * first * first / (first * first + second * second);
    powers[kCircle[pair + 1].row] = level * second * second / (first * first + second * second);
    const double overhead = level > 1 - 1e-12 ? 0 : (1 - level) / 5;
    for (const std::size_t row : {0U, 1U, 2U, 4U, 5U})
        feed(path, row, gain * std::sqrt(2 * (powers[row] + overhead)));
}

/// Four stages of (side, 1 - 2 side, side) come close to a Gaussian, whose loss grows with the square of the
/// frequency.
SoundPath::Air air_filter(float side) {
    SoundPath::Air air{};
    std::array<float, SoundPath::kAirReach + 2> taps{1};
    for (std::size_t stage = 0; stage < SoundPath::kAirReach; ++stage) {
        for (std::size_t i = 0; i < air.size(); ++i)
            air[i] = (1 - 2 * side) * taps[i] + side * (taps[i == 0 ? 1 : i - 1] + taps[i + 1]);
        std::copy(air.begin(), air.end(), taps.begin());
    }
    // Near the listener the outer taps are next to nothing, and the kernel saves time on zeros.
    constexpr float kLeastTap = 2e-3F;
    if (air[3] < kLeastTap) air = {air[0], air[1], air[2] + air[3] + air[4], 0, 0};
    return air;
}

}  // namespace

Acoustics::Acoustics(Playback playback, const Head* head, bool has_room, Hz rate)
    : playback_(playback),
      head_(playback == Playback::binaural ? head : nullptr),
      has_room_(has_room),
      air_stride_(static_cast<std::size_t>(std::max(1.0, std::round(rate / kAirRate)))) {
    const Hz tap_rate = rate / static_cast<double>(air_stride_);
    const Hz fitted = std::min(kAirFrequency, tap_rate / 6);
    const Decibels loss_a_step = kAirLoss * kAirStepMetres * std::pow(fitted / kAirFrequency, 2);
    const double leverage = 4 * std::pow(std::sin(kPi * (fitted / tap_rate)), 2);
    // The filter is at its dullest at about 100 m.
    constexpr double kDullestSide = 0.25;
    for (double side = 0; side < kDullestSide;) {
        airs_.push_back(air_filter(static_cast<float>(side)));
        side =
            (1 - to_gain(-loss_a_step * static_cast<double>(airs_.size()) / SoundPath::kAirReach)) / leverage;
    }
}

SoundPath::Air Acoustics::air_over(double metres) const noexcept {
    const auto step = static_cast<std::size_t>(std::max(0.0, metres - kNearMetres) / kAirStepMetres + 0.25);
    return airs_[std::min(step, airs_.size() - 1)];
}

void Acoustics::add_ears(Position toward, double gain, SoundPath& path) const noexcept {
    std::array<double, 2> delays{};
    for (const Head::Share& share : Head::shares_of(toward)) {
        for (std::size_t ear = 0; ear < 2; ++ear) {
            delays[ear] += share.weight * head_->delay(share.direction, ear);
            feed(path, 2 * share.direction + ear, gain * share.weight, 1 + ear);
        }
    }
    // Only the difference is heard. In whole frames it is right to 11 microseconds at the usual rates.
    const std::size_t far_ear = delays[0] > delays[1] ? 0 : 1;
    path.branches[1 + far_ear].delay = static_cast<std::size_t>(std::lround(std::abs(delays[0] - delays[1])));
}

SoundPath Acoustics::path_from(Position offset) const noexcept {
    const double metres = metres_between(offset, {});
    const Position toward = (1 / std::max(metres, kHeadMetres)) * offset;
    const double gain = direct_gain(metres);
    SoundPath path;
    path.air = air_over(metres);
    switch (playback_) {
        case Playback::stereo: pan_in_stereo(toward, gain, path); break;
        case Playback::binaural: add_ears(toward, gain, path); break;
        case Playback::ambix: encode_ambix(toward, gain, path); break;
        case Playback::surround: pan_in_surround(toward, gain, path); break;
    }
    // The reverb gets the direct sound too. In all, its input falls with the root of the distance (Chowning
    // 1971).
    if (has_room_) feed(path, send_row(), std::sqrt(gain) - gain);
    return path;
}

}  // namespace conchordal
