#pragma once

#include <string>

#include "core/triple_buffer.hpp"
#include "graphics/terminal/live_view.hpp"
#include "hearing/consonance/analysis_summary.hpp"
#include "hearing/levels/levels.hpp"

namespace conchordal {

/// The live view: levels, scores and rhythm as meters, over the spectrum and the consonance field.
class Meters final : public LiveView {
public:
    Meters(std::string title, const Log2Space& space);

    /// From the thread that analyses.
    void show(const AnalysisFrame& moment, const LevelMeter& meter, const BeatTracker& beats);

    void draw(Screen& screen) override;
    void press(KeyCode key) override;
    [[nodiscard]] std::string key_help() const override;

    struct Reading {
        Levels levels;
        std::optional<Decibels> loudness;
        std::optional<Scores> scores;
        std::array<BandSummary, kBandCount> bands;
        std::optional<Hz> pulse;
        std::optional<Beat> coming_beat;
        std::vector<float> spectrum;
        std::vector<float> field;
    };

private:
    std::string title_;
    Log2Space space_;
    TripleBuffer<Reading> latest_;
    // The drawing thread's.
    Reading shown_;
    bool held_ = false;
};

}  // namespace conchordal
