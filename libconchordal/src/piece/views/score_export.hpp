#pragma once

#include <string>

#include "piece/ecosystem.hpp"
#include "piece/formats/export.hpp"
#include "piece/formats/scenario_file.hpp"
#include "piece/views/score_plot.hpp"
#include "system/output_file.hpp"

namespace conchordal {

/// `--plot`: the score.
class ScoreExport final : public Export {
public:
    ScoreExport(const std::string& path, const RenderSettings& settings, const Ecosystem& ecosystem)
        : format_(image_format_of(path)),
          file_(path),
          heading_(settings.title.empty() ? "ScorePlot" : settings.title),
          rate_(settings.audio.rate()),
          score_(settings.scenario, ecosystem.space(), ecosystem.hop()) {
        refuse_terminal(file_, "a picture");
    }

    void on_event(const LifeEvent& event) noexcept override { score_.note(event); }
    void on_beat(const BeatEvent& beat) noexcept override { score_.note(beat); }
    void on_hop(const EcosystemState& snapshot) noexcept override { score_.follow(snapshot); }
    void finish(FrameCount length) override {
        file_.write(score_.draw(heading_, to_seconds(length, rate_), format_));
        file_.commit();
    }

private:
    ImageFormat format_;
    OutputFile file_;
    std::string heading_;
    Hz rate_;
    ScorePlot score_;
};

}  // namespace conchordal
