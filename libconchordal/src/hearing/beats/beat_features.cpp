#include "hearing/beats/beat_features.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace conchordal {
namespace {

constexpr Seconds kOnsetWindow{2048.0 / 48000};
constexpr Seconds kNoteWindow{0.16};
constexpr Hz kHighestNoteRate{6000};
constexpr double kSilentPower = 1e-12;
/// A band this far under the whole sound (47 dB) no longer counts.
constexpr float kMaskedShare = 2e-5F;

/// From 35 Hz to 9.2 kHz: evenly spaced in the bass, and about a semitone apart from 1 kHz on.
std::vector<BandSpectrum::Band> onset_bands(std::size_t count) {
    std::vector<BandSpectrum::Band> bands;
    for (std::size_t i = 0; i < count; ++i) {
        const Hz warped{235 * std::exp(0.052 * static_cast<double>(i))};
        bands.push_back({warped - Hz{200}, 0.052 * warped});
    }
    return bands;
}

std::vector<BandSpectrum::Band> semitones_from_a1(std::size_t count) {
    std::vector<BandSpectrum::Band> bands;
    for (std::size_t i = 0; i < count; ++i) {
        const Hz centre = transpose(Hz{55}, Cents{100 * static_cast<double>(i)});
        bands.push_back({centre, 0.058 * centre});
    }
    return bands;
}

}  // namespace

double BeatFeatures::Averager::next_share() noexcept {
    weight = 1 + retention * weight;
    return 1 / weight;
}

BeatFeatures::BeatFeatures(Hz rate)
    : rate_(rate),
      decimation_(static_cast<std::size_t>(std::ceil(rate / kHighestNoteRate))),
      bands_(rate, kOnsetWindow, onset_bands(kBands)),
      notes_(low_rate(), kNoteWindow, semitones_from_a1(kNotes)),
      decimated_(static_cast<std::size_t>(kHighestNoteRate / kBeatFrameRate) + 2),
      usual_power_averager_{retention(Seconds{1 / kBeatFrameRate.value}, Seconds{4})},
      usual_level_averager_{retention(Seconds{1 / kBeatFrameRate.value}, Seconds{1.5})},
      chroma_totals_(kChromaHistory) {}

const BeatFeatures::Frame* BeatFeatures::take(std::span<const float>& mono) noexcept {
    const FrameCount end =
        std::llround(static_cast<double>(frames_ + 1) * rate_.value / kBeatFrameRate.value);
    const std::span<const float> part =
        mono.first(std::min(mono.size(), static_cast<std::size_t>(end - samples_)));
    mono = mono.subspan(part.size());
    bands_.push(part);
    decimate(part);
    samples_ += std::ssize(part);
    if (samples_ < end) return nullptr;

    describe_notes(describe_bands(frame_.data()));
    ++frames_;
    return &frame_;
}

void BeatFeatures::decimate(std::span<const float> samples) noexcept {
    const auto size = static_cast<float>(decimation_);
    float rising = rising_;
    float falling = falling_;
    std::size_t count = 0;
    std::size_t place = in_group_;
    for (const float sample : samples) {
        const auto weight = static_cast<float>(static_cast<int>(place));
        rising += weight * sample;
        falling += (size - weight) * sample;
        if (++place < decimation_) continue;
        decimated_[count++] = falling / (size * size);
        falling = rising;
        rising = 0;
        place = 0;
    }
    rising_ = rising;
    falling_ = falling;
    in_group_ = place;
    decimated_count_ = count;
    notes_.push(low_samples());
}

float* BeatFeatures::describe_bands(float* to) noexcept {
    const std::span<const float> power = bands_.measure();
    const auto sum = [&power](std::ptrdiff_t first, std::ptrdiff_t last) {
        return std::accumulate(power.begin() + first, power.begin() + last, 0.0F);
    };
    const std::array<float, 3> thirds{sum(0, 8), sum(8, 44), sum(44, kBands)};
    usual_power_ += usual_power_averager_.next_share() * (thirds[0] + thirds[1] + thirds[2] - usual_power_);
    reference_ = static_cast<float>(usual_power_ + kSilentPower);

    const float reference_level = std::log(reference_);
    const auto share = static_cast<float>(usual_level_averager_.next_share());
    for (std::size_t group = 0; group < kGroups; ++group) {
        float rise = 0;
        float level = -reference_level;
        for (std::size_t band = 3 * group; band < 3 * group + 3; ++band) {
            const float now = std::log(power[band] + kMaskedShare * reference_);
            if (frames_ > 0) rise += std::clamp(now - levels_[band], 0.0F, 4.0F);
            levels_[band] = now;
            level += now / 3;
        }
        usual_levels_[group] += share * (level - usual_levels_[group]);
        to[group] = rise / 3;
        to[kGroups + group] = 0.5F * std::clamp(level - usual_levels_[group], -4.0F, 4.0F);
    }
    to += 2 * kGroups;
    for (const float third : thirds) *to++ = 1 + 0.4F * std::log(third / reference_ + 0.003F);
    return to;
}

void BeatFeatures::describe_notes(float* to) noexcept {
    const std::span<const float> power = notes_.measure();
    // Before the first frame the ring holds zeros, which stand for silence.
    const auto total_before = [this](std::size_t frames) -> Chroma& {
        return chroma_totals_[(frames_ + kChromaHistory - frames) % kChromaHistory];
    };
    Chroma& total = total_before(0) = total_before(1);
    std::array<float, kNotes>& earlier = loudness_[frames_ % kNoveltyLag];
    for (std::size_t octave = 0; octave < kOctaves; ++octave) {
        float rise = 0;
        for (std::size_t step = 0; step < 12; ++step) {
            const std::size_t note = 12 * octave + step;
            const float share = std::min(power[note] / reference_, 1e6F);
            const float loudness = std::log(1 + 300 * share);
            rise += std::max(0.0F, loudness - earlier[note]);
            earlier[note] = loudness;
            total[(octave < 2 ? 0 : 12) + step] += std::sqrt(share);
        }
        *to++ = rise / 6;
    }

    // How far the harmony of the last span lies from that of the span before.
    for (const std::size_t first : {0U, 12U}) {
        for (const std::size_t span : kChromaSpans) {
            const Chroma& middle = total_before(span);
            const Chroma& start = total_before(2 * span);
            const double floor = 0.01 * static_cast<double>(span);
            double product = 0;
            double new_square = 0;
            double old_square = 0;
            for (std::size_t i = first; i < first + 12; ++i) {
                const double now = total[i] - middle[i] + floor;
                const double before = middle[i] - start[i] + floor;
                product += now * before;
                new_square += now * now;
                old_square += before * before;
            }
            const double distance = 1 - product / std::sqrt(new_square * old_square);
            *to++ = static_cast<float>(3 * std::sqrt(std::max(0.0, distance)));
        }
    }
}

}  // namespace conchordal
