#include "hearing/levels/levels.hpp"

#include <ebur128.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <new>
#include <numeric>

#include "dsp/sinc.hpp"
#include "dsp/vector_math.hpp"

namespace conchordal {
namespace {

constexpr float kFullScale = 32767.0F / 32768.0F;
constexpr double kAbsoluteGateLufs = -70;
constexpr double kRelativeGateLu = -10;
constexpr double kShelvesPerLu = 10;
constexpr std::size_t kShelves = 1000;
// The K-weighting has a shelf at 1.7 kHz, and its filter is unstable at rates that cannot hold it.
constexpr Hz kLowestWeightedRate{4000};
// The limits of libebur128.
constexpr Hz kHighestWeightedRate{2'822'400};
constexpr std::size_t kGroupChannels = 64;

using Interpolator = std::array<std::array<float, TruePeak::kTaps>, 3>;

/// Hann-windowed sincs for the points 1/4, 2/4 and 3/4 of the way between the middle two taps.
Interpolator make_interpolator() {
    Interpolator phases{};
    for (std::size_t phase = 0; phase < phases.size(); ++phase) {
        for (std::size_t tap = 0; tap < TruePeak::kTaps; ++tap) {
            phases[phase][tap] =
                interpolation_weight(tap, TruePeak::kTaps, static_cast<double>(phase + 1) / 4);
        }
    }
    return phases;
}

double to_lufs(double energy) {
    return 10 * std::log10(energy) - 0.691;
}

/// One of libebur128's channels that has the weight of this place.
int weighting_of(ChannelPlace place) noexcept {
    switch (place) {
        case ChannelPlace::low_frequency: return EBUR128_UNUSED;
        case ChannelPlace::surround_left:
        case ChannelPlace::surround_right:
        case ChannelPlace::surround_centre: return EBUR128_LEFT_SURROUND;
        default: return EBUR128_CENTER;
    }
}

std::optional<Decibels> level_of(float amplitude) {
    return amplitude > 0 ? std::optional(to_decibels(amplitude)) : std::nullopt;
}

}  // namespace

void TruePeak::scan() noexcept {
    static_assert(kBlock % kFilteredAtOnce == 0);
    static const Interpolator phases = make_interpolator();
    constexpr std::array kUnfiltered{1.0F};
    const float nearby = largest_filtered(&samples_[kTaps / 2], kBlock, kUnfiltered);
    peak_ = std::max(peak_, nearby);
    // Even a sine at a third of the rate, badly sampled, peaks only 6 dB over its samples.
    if (2 * std::max(nearby, std::abs(samples_[kTaps / 2 - 1])) > peak_) {
        for (const auto& phase : phases)
            peak_ = std::max(peak_, largest_filtered(samples_.data(), kBlock, phase));
    }
    std::copy(samples_.end() - kTaps, samples_.end(), samples_.begin());
    filled_ = kTaps;
}

float TruePeak::peak() const noexcept {
    TruePeak ended = *this;
    for (std::size_t i = 0; i < samples_.size(); ++i) ended.add(0);
    return ended.peak_;
}

/// The library takes at most `kGroupChannels` channels, so more are weighted in groups.
struct LoudnessMeter::Filter {
    struct Destroy {
        void operator()(ebur128_state* state) const noexcept { ebur128_destroy(&state); }
    };

    std::vector<std::unique_ptr<ebur128_state, Destroy>> groups;  ///< None at a rate that it cannot take.

    void add(const float* interleaved, std::size_t frames, std::size_t channels) const noexcept {
        if (groups.size() == 1) {
            ebur128_add_frames_float(groups.front().get(), interleaved, frames);
            return;
        }
        for (std::size_t frame = 0; frame < frames; ++frame) {
            for (std::size_t group = 0; group < groups.size(); ++group)
                ebur128_add_frames_float(groups[group].get(),
                                         interleaved + frame * channels + group * kGroupChannels, 1);
        }
    }
};

LoudnessMeter::LoudnessMeter(const ChannelLayout& layout, Hz rate)
    : filter_(std::make_unique<Filter>()),
      channels_(layout.size()),
      step_frames_(static_cast<std::size_t>(to_frames(Seconds{0.1}, rate))),
      shelves_(kShelves) {
    if (rate < kLowestWeightedRate || rate > kHighestWeightedRate) return;
    // ebur128_init rewrites the library's own tables.
    static std::mutex creation;
    const std::lock_guard lock(creation);
    for (std::size_t first = 0; first < channels_; first += kGroupChannels) {
        const auto count = static_cast<unsigned>(std::min(kGroupChannels, channels_ - first));
        const auto& state = filter_->groups.emplace_back(
            ebur128_init(count, static_cast<unsigned long>(rate.value), EBUR128_MODE_M));
        if (!state) throw std::bad_alloc();
        for (unsigned channel = 0; channel < count; ++channel)
            ebur128_set_channel(state.get(), channel, weighting_of(layout[first + channel]));
    }
}

LoudnessMeter::~LoudnessMeter() = default;

void LoudnessMeter::add(std::span<const float> interleaved) noexcept {
    while (!filter_->groups.empty() && !interleaved.empty()) {
        const std::size_t frames = std::min(interleaved.size() / channels_, step_frames_ - frames_in_step_);
        filter_->add(interleaved.data(), frames, channels_);
        interleaved = interleaved.subspan(frames * channels_);
        frames_in_step_ += frames;
        if (frames_in_step_ == step_frames_) end_step();
    }
}

void LoudnessMeter::end_step() noexcept {
    double energy = 0;
    for (const auto& group : filter_->groups) {
        double lufs = 0;
        ebur128_loudness_window(group.get(), 100, &lufs);
        energy += std::pow(10.0, (lufs + 0.691) / 10);
    }
    step_energies_[steps_++ % step_energies_.size()] = energy;
    frames_in_step_ = 0;

    const std::optional<Decibels> block = momentary();
    if (!block || block->value < kAbsoluteGateLufs) return;
    const double place = std::min((block->value - kAbsoluteGateLufs) * kShelvesPerLu, kShelves - 1.0);
    Shelf& shelf = shelves_[static_cast<std::size_t>(place)];
    shelf.energy += std::pow(10.0, (block->value + 0.691) / 10);
    shelf.blocks += 1;
}

std::optional<Decibels> LoudnessMeter::momentary() const noexcept {
    const double energy = std::accumulate(step_energies_.begin(), step_energies_.end(), 0.0) / 4;
    if (steps_ < step_energies_.size() || !std::isnormal(energy)) return std::nullopt;
    return Decibels{to_lufs(energy)};
}

std::optional<Decibels> LoudnessMeter::integrated() const noexcept {
    const auto mean_above = [this](double gate_lufs) -> std::optional<Decibels> {
        Shelf total;
        for (const Shelf& shelf : shelves_) {
            if (shelf.blocks == 0 || to_lufs(shelf.energy / shelf.blocks) < gate_lufs) continue;
            total.energy += shelf.energy;
            total.blocks += shelf.blocks;
        }
        if (total.blocks == 0) return std::nullopt;
        return Decibels{to_lufs(total.energy / total.blocks)};
    };
    const std::optional<Decibels> ungated = mean_above(kAbsoluteGateLufs);
    return ungated ? mean_above(ungated->value + kRelativeGateLu) : std::nullopt;
}

LevelMeter::LevelMeter(const ChannelLayout& layout, Hz rate)
    : channels_(layout.size()), loudness_(layout, rate) {}

void LevelMeter::add(std::span<const float> interleaved) noexcept {
    loudness_.add(interleaved);
    const std::size_t stride = channels_.size();
    for (std::size_t index = 0; index < stride; ++index) {
        Channel& channel = channels_[index];
        // Locals, so that the stores into the true-peak buffer cannot alias them.
        double sum = channel.sum;
        float peak = peak_;
        std::int64_t clipped = 0;
        for (std::size_t i = index; i < interleaved.size(); i += stride) {
            const float sample = interleaved[i];
            sum += sample;
            peak = std::max(peak, std::abs(sample));
            clipped += std::abs(sample) >= kFullScale ? 1 : 0;
            channel.true_peak.add(sample);
        }
        channel.sum = sum;
        peak_ = peak;
        clipped_ += clipped;
    }
    frames_ += static_cast<FrameCount>(interleaved.size() / stride);
}

Levels LevelMeter::levels() const noexcept {
    float true_peak = 0;
    double farthest_sum = 0;
    for (const Channel& channel : channels_) {
        true_peak = std::max(true_peak, channel.true_peak.peak());
        if (std::abs(channel.sum) > std::abs(farthest_sum)) farthest_sum = channel.sum;
    }
    return {level_of(peak_), level_of(true_peak), loudness_.integrated(),
            frames_ > 0 ? farthest_sum / static_cast<double>(frames_) : 0, clipped_};
}

}  // namespace conchordal
