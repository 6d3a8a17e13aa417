#pragma once

#include <string>

#include "io/output_file.hpp"
#include "io/scenario_file.hpp"
#include "life/ecosystem.hpp"
#include "render/export.hpp"
#include "view/score.hpp"

namespace conchordal {

/// `--plot`: the score.
class Plot final : public Export {
public:
    Plot(const std::string& path, const RenderSettings& settings, const Ecosystem& ecosystem)
        : format_(image_format_of(path)),
          file_(path),
          heading_(settings.title.empty() ? "Score" : settings.title),
          rate_(settings.audio.rate()),
          score_(settings.scenario, ecosystem.space(), ecosystem.hop()) {
        refuse_terminal(file_, "a picture");
    }

    void on_event(const LifeEvent& event) noexcept override { score_.note(event); }
    void on_snapshot(const Snapshot& snapshot) noexcept override { score_.follow(snapshot); }
    void finish(FrameCount length) override {
        file_.write(score_.draw(heading_, to_seconds(length, rate_), format_));
        file_.commit();
    }

private:
    ImageFormat format_;
    OutputFile file_;
    std::string heading_;
    Hz rate_;
    Score score_;
};

}  // namespace conchordal
