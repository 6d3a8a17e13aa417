#pragma once

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "dsp/distribution.hpp"
#include "hearing/beats/beat_finder.hpp"
#include "hearing/consonance/analyser.hpp"
#include "hearing/landscape/wells.hpp"

namespace conchordal {

struct Statistics {
    double mean = 0;
    double median = 0;
    double p95 = 0;
};

struct BandSummary {
    double strength = 0;     ///< How clearly the sound pulses in this band, 0 to 1.
    std::optional<Hz> rate;  ///< Empty if it hardly does.
};

/// A whole recording, over the moments that sound. If none does, all of it is empty.
struct AnalysisSummary {
    std::optional<Statistics> roughness;
    std::optional<Statistics> harmonicity;
    std::optional<Statistics> affinity;
    std::optional<Statistics> consonance;
    std::vector<float> field;  ///< The mean consonance field.
    std::array<BandSummary, kBandCount> bands;
    std::optional<Hz> pulse;
    BeatSummary beat;  ///< Filled in by whoever runs a BeatFinder.
};

/// One moment's state of a band, in the terms of a whole recording's.
BandSummary summary_of(const BandState& band) noexcept;

/// Gathers moments in memory that does not grow. A moment sounds if it is within `gate` of the
/// loudest, which is known only at the end, so each decibel of level has a tally of its own.
class SummaryBuilder {
public:
    SummaryBuilder(std::size_t bins, Decibels gate) : bins_(bins), gate_(gate) {}

    void add(const AnalysisFrame& moment);
    [[nodiscard]] AnalysisSummary summary() const;

private:
    struct Tally {
        explicit Tally(std::size_t bins);
        void add(const AnalysisFrame& moment) noexcept;
        void merge(const Tally& other, double share) noexcept;

        std::vector<Distribution> scores;  // in the order of Scores
        std::vector<Distribution> rates;   // of each band and then of the pulse, in octaves above 1 Hz
        std::array<double, kBandCount> clarity{};
        std::vector<double> field;
    };

    std::size_t bins_;
    Decibels gate_;
    Decibels loudest_{-1000};
    std::map<int, Tally> tallies_;  // by level, rounded down
};

}  // namespace conchordal
