#include "hearing/consonance/analyser.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "dsp/vector_math.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kHop = 1024;
constexpr double kSilence = 1e-6;
/// A spectrum this far under the level holds only the leakage of a sound outside the grid.
constexpr double kLeakage = 0.003;

}  // namespace

Analyser::Analyser(const LandscapeSettings& settings, Hz rate, std::size_t channels, Observer observer)
    : physics_(settings.physics),
      rate_(rate),
      channels_(channels),
      observer_(std::move(observer)),
      mix_(channels, rate),
      resampler_(rate, kAnalysisRate, 1),
      landscape_(settings.space(), kAnalysisRate, kHearingHop, WindowAlignment::centred),
      frame_(settings.space()),
      rhythms_(kAnalysisRate, {.vitality = 0}, Rhythms::Pulses::all),
      lookahead_(landscape_.spectrum().nsgt().frame_length() / 2),
      recent_(kHop + lookahead_),
      // Silence in front brings a centre onto time 0.
      hop_((kHop - lookahead_ % kHop) % kHop),
      centre_(-static_cast<FrameCount>(lookahead_ + hop_.size())) {}

void Analyser::hear(std::span<const float> interleaved) {
    const FlushDenormals flush;
    mono_.resize(interleaved.size() / channels_);
    frames_heard_ += std::ssize(mono_);
    mix_.process(interleaved, mono_);
    take(resampler_.process(mono_));
}

void Analyser::finish() {
    const FlushDenormals flush;
    take(resampler_.finish());
    while (frames_heard_ > 0 && to_seconds(centre_ + static_cast<FrameCount>(kHop), kAnalysisRate) <
                                    to_seconds(frames_heard_, rate_)) {
        hop_.resize(kHop);
        step();
    }
}

void Analyser::take(std::span<const float> samples) {
    while (!samples.empty()) {
        const std::span<const float> part = samples.first(std::min(samples.size(), kHop - hop_.size()));
        hop_.insert(hop_.end(), part.begin(), part.end());
        samples = samples.subspan(part.size());
        if (hop_.size() == kHop) step();
    }
}

void Analyser::step() {
    landscape_.hear(hop_, physics_, frame_);
    recent_.push(hop_);
    hop_.clear();
    centre_ += static_cast<FrameCount>(kHop);
    if (centre_ < 0) return;

    const std::span<const float> samples = recent_.frame().first(kHop);
    rhythms_.hear(samples);
    AnalysisFrame moment{
        to_seconds(centre_, kAnalysisRate), level(), std::nullopt, frame_, rhythms_, samples};
    if (moment.rms > kSilence && !frame_.partials.empty() &&
        largest(frame_.spectrum) > kLeakage * moment.rms) {
        moment.scores = model_.judge(frame_.partials);
    }
    observer_(moment);
}

double Analyser::level() const noexcept {
    constexpr std::size_t kParts = 8;  // separate sums, which the compiler keeps in vector registers
    const std::span<const float> window = recent_.frame().first(kHop + std::min(kHop, lookahead_));
    std::array<double, kParts> sums{};
    std::array<double, kParts> squares{};
    for (std::size_t i = 0; i < window.size(); i += kParts) {
#pragma GCC unroll 8
        for (std::size_t part = 0; part < kParts; ++part) {
            const double sample = window[i + part];
            sums[part] += sample;
            squares[part] += sample * sample;
        }
    }
    double mean = 0;
    double power = 0;
    for (std::size_t part = 0; part < kParts; ++part) {
        mean += sums[part] / static_cast<double>(window.size());
        power += squares[part] / static_cast<double>(window.size());
    }
    return std::sqrt(std::max(power - mean * mean, 0.0));
}

}  // namespace conchordal
