#include "render/render.hpp"

#include <memory>
#include <vector>

#include "common/audio_job.hpp"
#include "io/log.hpp"
#include "life/piece.hpp"
#include "render/exports.hpp"

namespace conchordal {

void render(const CommandLine& cli, const RenderSettings& settings, const RenderOptions& options) {
    const Scenario& scenario = settings.scenario;
    Piece piece(scenario, settings.audio.rate(), cli.common().threads > 1);
    const std::vector<std::unique_ptr<Export>> exports =
        open_exports(cli.common(), settings, options, piece.ecosystem());
    for (const std::unique_ptr<Export>& output : exports) piece.ecosystem().watch(*output);

    AudioJob job(cli.common(), settings.audio);
    job.seed = static_cast<std::uint64_t>(scenario.seed);
    job.input = options.input;
    job.duration = options.input.empty() ? scenario.length() : scenario.duration;
    job.after_block = [&exports](const Rendered&) {
        for (const std::unique_ptr<Export>& output : exports) output->flush();
    };
    const FrameCount length = run_job(piece, job);
    for (const std::unique_ptr<Export>& output : exports) output->finish(length);

    const Decibels reduction = piece.limiter().deepest_reduction();
    if (reduction > Decibels{0})
        log_info("the limiter lowered the level by up to {:.1f} dB", reduction.value);
}

}  // namespace conchordal
