#include "mastering/crossfade.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <optional>
#include <vector>

#include "dsp/channel_buffer.hpp"
#include "dsp/fft.hpp"

namespace conchordal {
namespace {

using Bin = std::complex<double>;

/// At least half of this, to part the partials of a bass note.
constexpr Seconds kLongestWindow{0.2};
constexpr std::size_t kShortestWindow = 16;
constexpr std::size_t kWindowsToAFade = 6;
constexpr FrameCount kOverlap = 4;
/// Below this correlation, the gain that made up for cancelling would lift the noise around it.
constexpr double kCancelling = -0.5;
constexpr double kMostMakeup = 3;

/// Short-time spectra under a sine window, which add up to the signal again.
class ShortTimeTransform {
public:
    explicit ShortTimeTransform(std::size_t size) : fft_(size), window_(size) {
        for (std::size_t i = 0; i < size; ++i)
            window_[i] =
                static_cast<float>(std::sin(kPi * static_cast<double>(i) / static_cast<double>(size)));
    }

    /// Of the frames from `start`, with silence outside the signal.
    std::vector<Bin> spectrum(std::span<const float> signal, FrameCount start) {
        for (std::size_t i = 0; i < window_.size(); ++i) {
            const auto at =
                static_cast<std::size_t>(start) + i;  // one before the start wraps to a huge index
            fft_.input()[i] = at < signal.size() ? window_[i] * signal[at] : 0;
        }
        const std::span<const std::complex<float>> bins = fft_.run();
        return {bins.begin(), bins.end()};
    }

    /// The way back is through the Hartley transform, which is its own inverse.
    void add(const std::vector<Bin>& bins, std::span<float> signal, FrameCount start) {
        const std::size_t size = window_.size();
        const auto hartley = [size](const auto& half, std::size_t k) {
            return k <= size / 2 ? half[k].real() - half[k].imag()
                                 : half[size - k].real() + half[size - k].imag();
        };
        for (std::size_t k = 0; k < size; ++k) fft_.input()[k] = static_cast<float>(hartley(bins, k));
        const std::span<const std::complex<float>> back = fft_.run();
        const float scale = 2 / static_cast<float>(size * kOverlap);
        for (std::size_t i = 0; i < size; ++i) {
            const auto at = static_cast<std::size_t>(start) + i;
            if (at < signal.size()) signal[at] += scale * window_[i] * hartley(back, i);
        }
    }

private:
    RealFft fft_;
    std::vector<float> window_;
};

/// How two sounds compare at one frequency, over the whole fade.
struct Likeness {
    Bin cross;
    double from_power = 0;
    double to_power = 0;

    [[nodiscard]] double power() const noexcept { return from_power + to_power; }
};

/// The bins on the slopes of one spectral peak, which must move together.
struct PeakRegion {
    std::size_t first = 0;
    std::size_t end = 0;
    double turn = 0;  ///< The angle from the one sound's phase to the other's, if they would cancel.
};

std::vector<PeakRegion> regions_of(const std::vector<Likeness>& bins) {
    std::vector<PeakRegion> regions;
    for (std::size_t first = 0, end = 0; first < bins.size(); first = end) {
        std::size_t top = first;
        while (top + 1 < bins.size() && bins[top + 1].power() >= bins[top].power()) ++top;
        end = top + 1;
        while (end < bins.size() && bins[end].power() < bins[end - 1].power()) ++end;
        const Likeness& peak = bins[top];
        const bool cancels = peak.cross.real() < kCancelling * std::sqrt(peak.from_power * peak.to_power);
        // From 0 to a whole turn, so that neighbours near half a turn all go the same way round.
        regions.push_back({first, end, cancels ? kPi + std::arg(-peak.cross) : 0});
    }
    return regions;
}

/// Replaces a region of `from` with its blend with `to`. `share` goes from 0 to 1 over the fade. The
/// make-up gain is worked out if it is unset.
void blend(const PeakRegion& region, double share, std::vector<Bin>& from, const std::vector<Bin>& to,
           std::optional<double>& makeup) {
    const Bin from_gain = std::cos(kPi / 2 * share) * std::polar(1.0, region.turn * share);
    const Bin to_gain = std::sin(kPi / 2 * share) * std::polar(1.0, region.turn * (share - 1));
    double wanted = 0;
    double power = 0;
    for (std::size_t k = region.first; k < region.end; ++k) {
        const Bin old_part = from_gain * from[k];
        const Bin new_part = to_gain * to[k];
        from[k] = old_part + new_part;
        wanted += std::norm(old_part) + std::norm(new_part);
        power += std::norm(from[k]);
    }
    if (!makeup) makeup = power > 0 ? std::min(std::sqrt(wanted / power), kMostMakeup) : 1;
    for (std::size_t k = region.first; k < region.end; ++k) from[k] *= *makeup;
}

void fade_linearly(Block from, Block to) {
    for (std::size_t i = 0; i < to.frames(); ++i) {
        const float share = static_cast<float>(i) / static_cast<float>(to.frames());
        for (std::size_t channel = 0; channel < to.channels(); ++channel)
            to.channel(channel)[i] = std::lerp(from.channel(channel)[i], to.channel(channel)[i], share);
    }
}

}  // namespace

void crossfade(Block from, Block to, Hz rate, std::size_t width) {
    const std::size_t size = std::bit_floor(
        std::min(static_cast<std::size_t>(to_frames(kLongestWindow, rate)), to.frames() / kWindowsToAFade));
    if (size < kShortestWindow) return fade_linearly(from, to);
    const auto window = static_cast<FrameCount>(size);
    const auto frames = static_cast<FrameCount>(to.frames());
    const FrameCount hop = window / kOverlap;
    ShortTimeTransform transform(size);

    std::vector<Likeness> bins(size / 2 + 1);
    for (std::size_t channel = 0; channel < width; ++channel) {
        for (FrameCount start = 0; start + window <= frames; start += hop) {
            const std::vector<Bin> a = transform.spectrum(from.channel(channel), start);
            const std::vector<Bin> b = transform.spectrum(to.channel(channel), start);
            for (std::size_t k = 0; k < bins.size(); ++k) {
                bins[k].cross += std::conj(a[k]) * b[k];
                bins[k].from_power += std::norm(a[k]);
                bins[k].to_power += std::norm(b[k]);
            }
        }
    }
    const std::vector<PeakRegion> regions = regions_of(bins);

    ChannelBuffer result(to.channels(), frames);
    for (std::size_t first = 0; first < width; ++first) {
        for (FrameCount start = hop - window; start < frames; start += hop) {
            // A window that reaches past an end is wholly the one sound, so that the end is exact.
            const double time =
                std::clamp(static_cast<double>(start) / static_cast<double>(frames - window), 0.0, 1.0);
            const double share = time * time * (3 - 2 * time);
            std::vector<std::optional<double>> makeups(regions.size());
            for (std::size_t channel = first; channel < to.channels(); channel += width) {
                std::vector<Bin> a = transform.spectrum(from.channel(channel), start);
                const std::vector<Bin> b = transform.spectrum(to.channel(channel), start);
                for (std::size_t i = 0; i < regions.size(); ++i) blend(regions[i], share, a, b, makeups[i]);
                transform.add(a, result.block().channel(channel), start);
            }
        }
    }
    result.block().copy_to(to);
}

}  // namespace conchordal
