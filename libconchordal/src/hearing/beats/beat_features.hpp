#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "hearing/beats/band_spectrum.hpp"
#include "hearing/beats/beat.hpp"

namespace conchordal {

/// What the beat network hears of each frame: onsets and levels by band, new notes, and changes of
/// harmony. All are relative to the recent level, and none depends on the key.
/// scripts/training/beat_features.py computes the same for training; change both or neither.
class BeatFeatures {
public:
    static constexpr std::size_t kCount = 64;
    /// The onsets of 24 groups of bands come first, and then their levels.
    static constexpr std::size_t kFirstLevel = 24;
    static constexpr std::size_t kFirstShare = 48;     ///< Of the bass, the middle and the treble.
    static constexpr std::size_t kFirstNewNotes = 51;  ///< In five octaves.
    using Frame = std::array<float, kCount>;

    explicit BeatFeatures(Hz rate);

    /// Takes samples from the front of `mono`, up to the end of a frame. Returns that frame's
    /// features, or null if `mono` ran out first.
    const Frame* take(std::span<const float>& mono) noexcept;

    /// What the last `take` took, at a rate that is enough for notes.
    [[nodiscard]] std::span<const float> low_samples() const noexcept {
        return {decimated_.data(), decimated_count_};
    }
    [[nodiscard]] Hz low_rate() const noexcept { return rate_ / static_cast<double>(decimation_); }

private:
    static constexpr std::size_t kBands = 72;
    static constexpr std::size_t kGroups = 24;  // of three bands
    static constexpr std::size_t kOctaves = 5;
    static constexpr std::size_t kNotes = 12 * kOctaves;
    static constexpr std::size_t kNoveltyLag = 3;
    static constexpr std::array<std::size_t, 4> kChromaSpans{4, 16, 32, 64};
    static constexpr std::size_t kChromaHistory = 256;

    /// Of the two lowest octaves, then of the three above them.
    using Chroma = std::array<double, 24>;

    /// An exponential average that is unbiased from its first value on.
    struct Averager {
        double retention = 0;
        double weight = 0;
        /// The share that the next value has in the average.
        double next_share() noexcept;
    };

    void decimate(std::span<const float> samples) noexcept;
    float* describe_bands(float* to) noexcept;
    void describe_notes(float* to) noexcept;

    Hz rate_;
    std::size_t decimation_;
    BandSpectrum bands_;
    BandSpectrum notes_;
    FrameCount samples_ = 0;
    std::size_t frames_ = 0;

    // The decimator's filter is a triangle over two groups of samples.
    std::vector<float> decimated_;
    std::size_t decimated_count_ = 0;
    std::size_t in_group_ = 0;
    float rising_ = 0;
    float falling_ = 0;

    Averager usual_power_averager_;
    Averager usual_level_averager_;
    double usual_power_ = 0;
    float reference_ = 0;
    std::array<float, kBands> levels_{};
    std::array<float, kGroups> usual_levels_{};
    std::array<std::array<float, kNotes>, kNoveltyLag> loudness_{};
    std::vector<Chroma> chroma_totals_;  // running sums, in a ring
    Frame frame_{};
};

}  // namespace conchordal
