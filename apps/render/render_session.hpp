#pragma once

#include <memory>
#include <optional>

#include "common/audio_job.hpp"
#include "piece/rendition_player.hpp"
#include "piece/views/ecosystem_view.hpp"
#include "render/reloader.hpp"
#include "render/render.hpp"

namespace conchordal {

/// The piece, and with `--live` what surrounds it: the view with its keys, and `--watch`.
class RenderSession {
public:
    RenderSession(const CommandLine& cli, const RenderSettings& settings, const RenderOptions& options);

    /// The first rendition's, which is the only one without `--watch`.
    [[nodiscard]] Piece& piece() noexcept { return player_.rendition().piece; }
    /// Gives the job its length and its view, and runs it.
    FrameCount run(AudioJob job);

private:
    [[nodiscard]] std::optional<Seconds> length_of(const Scenario& scenario) const;
    [[nodiscard]] std::unique_ptr<Rendition> prepare_rendition(const Scenario& scenario) const;
    [[nodiscard]] Reloader::Actions watch_actions();
    void tell(const std::string& error) const;

    const CommandLine& cli_;
    const RenderSettings& settings_;
    const RenderOptions& options_;
    std::unique_ptr<EcosystemView> view_;
    bool log_is_hidden_;
    RenditionPlayer player_;
};

}  // namespace conchordal
