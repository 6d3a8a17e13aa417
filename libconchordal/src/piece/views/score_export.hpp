#pragma once

#include <optional>
#include <string>

#include "graphics/plot/picture_stack.hpp"
#include "piece/ecosystem.hpp"
#include "piece/formats/export.hpp"
#include "piece/formats/scenario_file.hpp"
#include "piece/views/score_plot.hpp"
#include "piece/views/space_map.hpp"
#include "system/output_file.hpp"

namespace conchordal {

/// `--plot`: the score, and under it the map if any group has a position.
class ScoreExport final : public Export {
public:
    ScoreExport(const std::string& path, const RenderSettings& settings, const Ecosystem& ecosystem)
        : format_(image_format_of(path)),
          file_(path),
          heading_(settings.title.empty() ? "Score" : settings.title),
          rate_(settings.audio.rate()),
          score_(settings.scenario, ecosystem.space(), ecosystem.hop()) {
        refuse_terminal(file_, "a picture");
        if (settings.scenario.has_places()) map_.emplace(settings.scenario);
    }

    void on_event(const LifeEvent& event) noexcept override { score_.note(event); }
    void on_beat(const BeatEvent& beat) noexcept override { score_.note(beat); }
    void on_hop(const EcosystemState& snapshot) noexcept override {
        score_.follow(snapshot);
        if (map_) map_->follow(snapshot);
    }
    void finish(FrameCount length) override {
        const std::string score = score_.draw(heading_, to_seconds(length, rate_), format_);
        file_.write(map_ ? stack_pictures(score, map_->draw(format_), format_) : score);
        file_.commit();
    }

private:
    ImageFormat format_;
    OutputFile file_;
    std::string heading_;
    Hz rate_;
    ScorePlot score_;
    std::optional<SpaceMap> map_;
};

}  // namespace conchordal
