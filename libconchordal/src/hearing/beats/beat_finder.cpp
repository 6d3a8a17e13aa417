#include "hearing/beats/beat_finder.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace conchordal {
namespace {

/// A beat on the first sample may be timed this much before it.
constexpr Seconds kEarliestBeat{-0.04};
/// An onset before this has nothing to stand out from, so its time is too rough for the tempo.
constexpr Seconds kFirstTimedBeat{0.1};
constexpr Seconds kShortestBinnedPeriod{0.23};
/// Periods within this many per cent of each other count as one tempo.
constexpr std::size_t kTempoSpread = 4;
constexpr double kFewestIntervals = 3;
/// A recording of up to so many beats may be a loop, if it starts on a beat and ends this near to one.
constexpr double kLongestLoop = 16;
constexpr Seconds kLoopPrecision{0.04};

}  // namespace

BeatFinder::BeatFinder(Hz rate, Observer observer, Pace pace)
    : tracker_(rate, pace == Pace::live),
      rate_(rate),
      observer_(std::move(observer)),
      delay_(pace == Pace::patient ? 25 : 10),
      cursor_(kEarliestBeat) {}

void BeatFinder::hear(std::span<const float> mono) {
    // The tracker is asked on whole seconds, so that the size of the blocks makes no difference.
    const FrameCount second = std::max<FrameCount>(1, to_frames(Seconds{1}, rate_));
    while (!mono.empty()) {
        const std::size_t count = std::min(mono.size(), static_cast<std::size_t>(second - heard_ % second));
        tracker_.hear(mono.first(count));
        mono = mono.subspan(count);
        heard_ += static_cast<FrameCount>(count);
        if (heard_ % second == 0) report(take_until(to_seconds(heard_, rate_) - delay_));
    }
}

void BeatFinder::finish(std::optional<Seconds> length) {
    if (length) heard_ = to_frames(*length, rate_);
    tracker_.finish();
    // A beat on the very end belongs to what would follow, as in a loop.
    std::vector<Beat> beats = take_until(to_seconds(heard_, rate_) - kLoopPrecision);
    // A loop of whole bars starts with one, though its halves may sound alike.
    if (tempo_of_loop() && static_cast<double>(beats.size()) == beat_count_ &&
        std::ssize(beats) % beats.front().meter == 0) {
        int index = 0;
        for (Beat& beat : beats) beat.number = index++ % beats.front().meter + 1;
    }
    report(beats);
}

void BeatFinder::report(std::span<const Beat> beats) const {
    if (observer_) std::for_each(beats.begin(), beats.end(), std::cref(observer_));
}

std::vector<Beat> BeatFinder::take_until(Seconds end) {
    std::vector<Beat> beats;
    while (cursor_ < end) {
        std::optional<Beat> beat = tracker_.next_after(cursor_);
        if (!beat || beat->time >= end) break;
        cursor_ = beat->time + 0.4 * beat->period;
        confident_seconds_ += beat->confidence * beat->period.value;
        // A run of beats goes on through a passage that would be too doubtful to start one.
        if (beat->confidence < kLeastBeatConfidence * (previous_ ? 0.5 : 1)) {
            previous_.reset();
            continue;
        }
        // Each answer counts the bars afresh. Where it disagrees with the last, count on to a downbeat.
        if (previous_ && beat->number != 1) beat->number = previous_number_ + 1;
        previous_number_ = beat->number;
        count(*beat);
        beat->meter = std::max(beat->meter, beat->number);
        beat->time = std::max(beat->time, Seconds{0});
        beats.push_back(*beat);
    }
    return beats;
}

void BeatFinder::count(const Beat& beat) {
    const double weight = beat.confidence * beat.period.value;
    auto metre = std::find_if(metres_.begin(), metres_.end(),
                              [&beat](const auto& tally) { return tally.first == beat.metre(); });
    if (metre == metres_.end()) metre = metres_.insert(metre, {beat.metre(), 0});
    metre->second += weight;
    if (!first_) first_ = beat.time;
    ++beat_count_;
    const std::optional<Seconds> before = std::exchange(previous_, beat.time);
    if (!before || *before < kFirstTimedBeat || std::abs((beat.time - *before) / beat.period - 1) > 0.25)
        return;
    const double bin = std::clamp(100 * std::log(beat.period / kShortestBinnedPeriod), 0.0, kTempoBins - 1.0);
    Tally& tally = tempi_[static_cast<std::size_t>(bin)];
    tally.weight += weight;
    tally.beats += 1;
    tally.length += beat.time - *before;
}

// A few beats give only a rough tempo, but a loop's length gives it exactly.
std::optional<double> BeatFinder::tempo_of_loop() const {
    if (!first_ || !previous_ || beat_count_ < kFewestIntervals || beat_count_ > kLongestLoop)
        return std::nullopt;
    const Seconds length = to_seconds(heard_, rate_);
    const Seconds period = length / beat_count_;
    if (std::abs(first_->value) > kLoopPrecision.value ||
        std::abs((length - period - *previous_).value) > kLoopPrecision.value) {
        return std::nullopt;
    }
    return 60 / period.value;
}

BeatSummary BeatFinder::summary() const {
    BeatSummary summary;
    if (heard_ == 0) return summary;
    summary.confidence = std::min(1.0, confident_seconds_ / to_seconds(heard_, rate_).value);

    // In a sum of consecutive intervals the errors of timing cancel, so a steady tempo is exact.
    Tally best;
    for (std::size_t centre = 0; centre < kTempoBins; ++centre) {
        Tally near;
        for (std::size_t bin = centre - std::min(centre, kTempoSpread);
             bin < std::min(kTempoBins, centre + kTempoSpread + 1); ++bin) {
            near.weight += tempi_[bin].weight;
            near.beats += tempi_[bin].beats;
            near.length += tempi_[bin].length;
        }
        if (near.weight > best.weight) best = near;
    }
    summary.tempo_bpm = tempo_of_loop();
    if (!summary.tempo_bpm && best.beats >= kFewestIntervals)
        summary.tempo_bpm = 60 * best.beats / best.length.value;
    if (summary.tempo_bpm) {
        summary.metre = std::max_element(metres_.begin(), metres_.end(), [](const auto& a, const auto& b) {
                            return a.second < b.second;
                        })->first;
    }
    return summary;
}

}  // namespace conchordal
