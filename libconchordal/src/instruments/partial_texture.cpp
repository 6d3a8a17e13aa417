#include "instruments/partial_texture.hpp"

#include <algorithm>
#include <array>

#include "instruments/body_types.hpp"
#include "instruments/voicing.hpp"

namespace conchordal {
namespace {

const std::array<float, kMaxPartials> kHarmonicOctaves = []() noexcept {
    std::array<float, kMaxPartials> octaves{};
    for (std::size_t k = 0; k < octaves.size(); ++k) octaves[k] = std::log2(static_cast<float>(k + 1));
    return octaves;
}();

}  // namespace

void pass_through_resonances(std::span<float> amplitudes, float octaves, float share) noexcept {
    constexpr float kDensity = 1.5F;     // against the ripple's: a quarter tone from one value to the next
    constexpr float kElsewhere = 7.53F;  // on the ripple, where the imaginary part is read
    const float direct = std::sqrt(1 - share);
    const float diffuse = std::sqrt(share / 2);
    float before = 0;
    float after = 0;
    for (std::size_t k = 0; k < amplitudes.size(); ++k) {
        const float place = kDensity * (octaves + kHarmonicOctaves[k]);
        const float real = direct + diffuse * ripple_at(place);
        const float imaginary = diffuse * ripple_at(place + kElsewhere);
        const float gain = std::sqrt(real * real + imaginary * imaginary);
        before += amplitudes[k] * amplitudes[k];
        amplitudes[k] *= k == 0 ? (1 + gain) / 2 : gain;  // few resonances lie as low as the fundamental
        after += amplitudes[k] * amplitudes[k];
    }
    if (after == 0) return;
    const float scale = std::sqrt(before / after);
    for (float& amplitude : amplitudes) amplitude *= scale;
}

void blur_harmonics(std::span<float> amplitudes, std::span<const Wander> walks, std::span<BlurState> states,
                    Hz pitch, float share, std::uint32_t& seed) noexcept {
    constexpr Hz kFullyBlurred{550};
    float reached = 0;  // of that frequency
    float tone = 1;
    float noise = 0;
    for (std::size_t k = 0; k < amplitudes.size(); ++k) {
        if (reached < 1) {
            reached = std::min(1.0F, reached + static_cast<float>(pitch / kFullyBlurred));
            const float noisy =
                share * reached * reached * (k == 0 ? 0.5F : 1);  // so that the pitch stays clear
            tone = std::sqrt(1 - noisy);
            noise = std::sqrt(noisy);
        }
        BlurState& state = states[k];
        const float kept = walks[k].retention * walks[k].retention;
        state.walk = walks[k].next(state.walk, seed);
        state.smooth = state.smooth * walks[k].retention + state.walk * (1 - kept) / std::sqrt(1 + kept);
        amplitudes[k] *= tone + noise * state.smooth;
    }
}

}  // namespace conchordal
