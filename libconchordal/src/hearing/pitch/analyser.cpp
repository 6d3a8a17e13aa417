#include "hearing/pitch/analyser.hpp"

#include <algorithm>
#include <array>

#include "hearing/pitch/spectrum_kernels.hpp"
#include "hearing/pitch/variable_q.hpp"

namespace conchordal {
namespace {

constexpr double kLeastFrameRate = 48;
/// Every peak that may be a partial is kept for the note meter.
constexpr Decibels kPartialProminence{2};
constexpr Decibels kPartialRange{60};
constexpr Seconds kMoment{0.1};
/// A sample beyond this is damage, and its square would overflow.
constexpr float kLargestSample = 1e10F;

/// Leads the harmony through the test for power chords.
class ThroughPowerChords final : public HarmonyObserver {
public:
    ThroughPowerChords(PowerChords& chords, HarmonyObserver& next) : chords_(chords), next_(next) {}

    void hear_harmony(const HarmonyStep& step) override { chords_.hear(step, next_); }

private:
    PowerChords& chords_;
    HarmonyObserver& next_;
};

}  // namespace

PitchAnalyser::PitchAnalyser(const PitchSettings& settings)
    : settings_(settings),
      rate_(vqt_rate(settings.vqt)),
      oversampling_(static_cast<int>(std::ceil(kLeastFrameRate / settings.fps))),
      frame_rate_(settings.fps * oversampling_),
      moment_(std::llround(kMoment / hop())),
      reach_(std::llround(NoteMeter::kReach / hop())),
      longest_gap_(std::llround(settings.bass.longest_gap / hop())),
      vqt_(make_vqt(settings.vqt)),
      samples_(vqt_.frame_length()),
      peak_finder_(settings.vqt),
      calmness_(settings.calmness, settings.peaks, space(), hop()),
      smoothing_(settings.smoothing, space().size(), hop()),
      bass_(settings.bass, space()),
      harmony_(rate_, settings.notes.tuning),
      keys_(settings.notes, rate_, half_frame() + kMoment + 2 * hop()),
      meter_(hop()),
      note_lag_(
          std::max<std::int64_t>(moment_, std::llround(std::ceil((keys_.delay() - half_frame()) / hop())))),
      frames_(static_cast<std::size_t>(delay() + moment_ + 2)) {
    keys_.set_tuning(harmony_.tracker().tuning());
    const std::size_t padded = round_up_to_lanes(space().size());
    for (PitchFrame& frame : frames_) {
        frame.raw_db.assign(padded, kSilentDb);
        frame.smooth_db.assign(padded, kSilentDb);
        frame.bin_calmness.resize(padded);
        frame.raw_peaks.reserve(most_peaks(space()));
        frame.peaks.reserve(most_peaks(space()));
        frame.notes.reserve(kMidiKeys);
    }
}

std::size_t PitchAnalyser::slot(std::int64_t index) const noexcept {
    const auto size = static_cast<std::int64_t>(frames_.size());
    return static_cast<std::size_t>((index + size) % size);
}

Seconds PitchAnalyser::half_frame() const noexcept {
    return Seconds{static_cast<double>(vqt_.frame_length()) / 2 / rate_.value};
}

std::size_t PitchAnalyser::samples_wanted() const noexcept {
    // From the frame's number, so that the rounding of a hop never adds up.
    const FrameCount centre = std::llround(static_cast<double>(next_) * rate_.value / frame_rate_);
    return static_cast<std::size_t>(centre - position_ + static_cast<FrameCount>(vqt_.frame_length() / 2));
}

void PitchAnalyser::push(std::span<const float> samples, PitchObserver& observer) {
    std::array<float, 512> sound;
    ThroughPowerChords chords(power_chords_, observer);
    while (!samples.empty()) {
        const std::size_t count = std::min({samples.size(), samples_wanted(), sound.size()});
        for (std::size_t i = 0; i < count; ++i)
            sound[i] = std::abs(samples[i]) < kLargestSample ? samples[i] : 0;
        harmony_.push({sound.data(), count}, chords);
        advance({sound.data(), count}, observer);
        samples = samples.subspan(count);
    }
}

void PitchAnalyser::advance(std::span<const float> samples, PitchObserver& observer) {
    samples_.push(samples);
    keys_.push(samples);
    position_ += static_cast<FrameCount>(samples.size());
    if (samples_wanted() == 0) step(observer);
}

void PitchAnalyser::finish(Seconds duration, PitchObserver& observer) {
    static constexpr std::array<float, 256> kSilence{};
    const auto frames = static_cast<std::int64_t>(std::ceil(duration.value * frame_rate_ - 1e-7));
    while (next_ - delay() < frames) {
        advance(std::span(kSilence).first(std::min(kSilence.size(), samples_wanted())), observer);
    }
    ThroughPowerChords chords(power_chords_, observer);
    harmony_.finish(duration, chords);
    power_chords_.release(observer);
}

void PitchAnalyser::step(PitchObserver& observer) {
    const FlushDenormals flush;
    const std::int64_t index = next_++;
    PitchFrame& newest = frames_[slot(index)];
    newest.index = index;
    newest.time = Seconds{static_cast<double>(index) / frame_rate_};
    hear_spectrum(newest);
    if (index >= note_lag_) find_notes(index - note_lag_);
    if (index >= delay()) observer.hear(frames_[slot(index - delay())]);
}

void PitchAnalyser::bridge_bass_gap(std::int64_t index) noexcept {
    const PitchFrame& after = frames_[slot(index)];
    if (!after.bass || holds(frames_[slot(index - 1)], after.bass->midi)) return;
    for (std::int64_t gap = 1; gap <= longest_gap_ && gap < index; ++gap) {
        const PitchFrame& before = frames_[slot(index - gap - 1)];
        const PitchFrame& first = frames_[slot(index - gap)];
        if (!leaves_gap(before, first, after)) continue;
        for (std::int64_t i = 0; i < gap; ++i) {
            lend_bass(2 * i < gap ? *before.bass : *after.bass, frames_[slot(index - gap + i)]);
        }
    }
}

void PitchAnalyser::hear_spectrum(PitchFrame& frame) noexcept {
    const std::span<const float> amplitudes = vqt_.transform(samples_.frame());
    amplitudes_to_db(amplitudes.data(), frame.raw_db.size(), frame.raw_db.data());
    peak_finder_.find(frame.raw_db.data(), {kPartialProminence, kPartialRange, settings_.peaks.floor},
                      frame.raw_peaks);
    peak_finder_.measure_contrast(frame.raw_db.data(), frame.raw_peaks);

    calmness_.hear(frame.raw_peaks, amplitudes);
    frame.calmness = calmness_.scene();
    std::copy(calmness_.bins().begin(), calmness_.bins().end(), frame.bin_calmness.begin());

    smoothing_.hear(amplitudes.data(), frame.bin_calmness.data(), frame.calmness);
    amplitudes_to_db(smoothing_.amplitudes().data(), frame.smooth_db.size(), frame.smooth_db.data());
    peak_finder_.find(frame.smooth_db.data(), settings_.peaks, frame.peaks);
    bass_.promote(frame.smooth_db.data(), frame.peaks);
    float strongest = kSilentDb;
    for (const SpectralPeak& peak : frame.peaks) strongest = std::max(strongest, peak.db);
    frame.coming_db = frames_[slot(frame.index - moment_)].coming_db = strongest;
    frame.tuning = harmony_.tracker().tuning();
    frame.notes.clear();
    frame.bass.reset();
}

void PitchAnalyser::find_notes(std::int64_t index) noexcept {
    PitchFrame& frame = frames_[slot(index)];
    meter_.set_tuning(harmony_.tracker().tuning());
    meter_.measure(keys_.keys_at(frame.time), frames_[slot(index - reach_)], frame,
                   frames_[slot(index + reach_)]);
    keys_.set_tuning(harmony_.tracker().tuning());
    power_chords_.hear(frame);
    frame.bass = bass_.choose(frame.raw_db.data(), frame.notes);
    bridge_bass_gap(index);
}

}  // namespace conchordal
