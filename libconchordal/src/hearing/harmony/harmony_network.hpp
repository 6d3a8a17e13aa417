#pragma once

#include <array>
#include <cstdint>

#include "dsp/network/frame_ring.hpp"
#include "dsp/network/layer.hpp"
#include "hearing/harmony/semitone_spectrum.hpp"

namespace conchordal {

inline constexpr std::size_t kPitchClasses = 12;

/// A small trained network from spectra to chord tones, bass, chords and key. It treats all pitch
/// classes alike, and looks only back. scripts/training/harmony/network.py is the same network, for training.
class HarmonyNetwork {
public:
    /// The frames by which the outputs lag the input, except the prompt ones.
    static constexpr int kLag = 3;

    /// What is given for each pitch class, as a logit. Those that concern no class count by their mean.
    enum Output : std::uint8_t {
        tone,
        bass,
        tonal,
        prompt_tone,
        prompt_bass,
        prompt_tonal,
        first_triad,  ///< The class as the root of each of six triads.
        no_chord = first_triad + 6,
        chord_change,
        major_key,
        minor_key,
        output_count
    };

    HarmonyNetwork();

    void hear(const SemitoneSpectrum& spectrum) noexcept;

    [[nodiscard]] float logit(std::size_t output, std::size_t pitch_class) const noexcept {
        return outputs_[pitch_class * output_count + output];
    }
    [[nodiscard]] float mean_logit(std::size_t output) const noexcept;
    /// Whether the last spectrum had nothing above -100 dB.
    [[nodiscard]] bool silent() const noexcept { return silent_; }

private:
    void compress(const SemitoneSpectrum& spectrum) noexcept;
    void fold_octaves() noexcept;

    std::array<Layer, 7> layers_;
    float level_ = 0;  // the strongest recent peak
    bool silent_ = true;
    AlignedVector<float> channels_;  // for each semitone, with empty ones to either side
    AlignedVector<float> pitches_;
    FrameRing folded_;                  // as all that follow, with a row for each pitch class
    AlignedVector<float> two_octaves_;  // twelve rows twice, so that each class has the others after it
    FrameRing shapes_;
    std::array<AlignedVector<float>, 2> averages_;
    FrameRing near_;
    AlignedVector<float> context_;
    AlignedVector<float> outputs_;
};

}  // namespace conchordal
