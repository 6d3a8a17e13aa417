#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "hearing/beats/beat_tracker.hpp"

namespace conchordal {

/// The beat of a whole recording.
struct BeatSummary {
    std::optional<double> tempo_bpm;  ///< The tempo that holds longest. Empty if there is no beat.
    std::optional<Metre> metre;       ///< Likewise.
    double confidence = 0;            ///< The mean over the whole length, 0 to 1.
};

/// Reports the beats of a recording once each and in order, when what follows them has been heard,
/// and sums them up in memory that does not grow. Stretches without a beat give none.
class BeatFinder {
public:
    using Observer = std::function<void(const Beat&)>;
    enum class Pace {
        patient,  ///< A beat is reported when 25 s more have been heard, which counts bars best.
        prompt,   ///< After 10 s.
        live      ///< Likewise, and its `tracker` can be asked about the present.
    };

    BeatFinder(Hz rate, Observer observer, Pace pace = Pace::patient);

    void hear(std::span<const float> mono);
    /// Reports the remaining beats. `length` is that of the recording, where it differs a little from what
    /// was heard.
    void finish(std::optional<Seconds> length = std::nullopt);

    [[nodiscard]] BeatSummary summary() const;
    [[nodiscard]] const BeatTracker& tracker() const noexcept { return tracker_; }

private:
    static constexpr std::size_t kTempoBins = 200;

    struct Tally {
        double weight = 0;  // seconds, times confidence
        double beats = 0;   // intervals between reported beats, and their total length
        Seconds length;
    };

    [[nodiscard]] std::vector<Beat> take_until(Seconds end);
    void report(std::span<const Beat> beats) const;
    void count(const Beat& beat);
    [[nodiscard]] std::optional<double> tempo_of_loop() const;

    BeatTracker tracker_;
    Hz rate_;
    Observer observer_;
    Seconds delay_;
    FrameCount heard_ = 0;
    Seconds cursor_;
    std::optional<Seconds> previous_;  // the last beat, if it was reported
    int previous_number_ = 0;

    std::array<Tally, kTempoBins> tempi_{};         // by period, in steps of 1 %
    std::vector<std::pair<Metre, double>> metres_;  // with their weights
    std::optional<Seconds> first_;                  // the first beat that was reported
    double beat_count_ = 0;
    double confident_seconds_ = 0;
};

}  // namespace conchordal
