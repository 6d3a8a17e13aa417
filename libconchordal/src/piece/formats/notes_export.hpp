#pragma once

#include "piece/formats/export.hpp"
#include "piece/formats/scenario_file.hpp"
#include "score/score_recorder.hpp"

namespace conchordal {

/// An export that writes the notes of the piece once it is over.
class NotesExport : public Export {
public:
    void on_bar(const Bar& bar) noexcept override { recorder_.add(bar); }
    void on_beat(const BeatEvent& beat) noexcept override {
        if (!recorder_.is_empty()) recorder_.add_beat(60 / beat.period.value);
    }

protected:
    /// The settings outlive it.
    explicit NotesExport(const RenderSettings& settings)
        : settings_(settings), recorder_(settings.scenario.parts()) {}

    const RenderSettings& settings_;
    ScoreRecorder recorder_;
};

}  // namespace conchordal
