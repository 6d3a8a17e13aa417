#include "render/render_session.hpp"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "core/error.hpp"
#include "system/depfile.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

void check_watch(const CommandLine& cli, const RenderOptions& options) {
    if (!cli.common().live.enabled) fail("--watch needs --live");
    // These describe one growing of one scenario.
    for (const auto& [flag, name] : {std::pair{"--report", options.report},
                                     {"--stems", options.stems},
                                     {"--midi", options.midi},
                                     {"--take", options.take},
                                     {"--sheet", options.sheet},
                                     {"--plot", cli.common().plot}}) {
        if (!name.empty()) fail("--watch cannot be combined with {}; only -o records it", flag);
    }
    const std::vector<std::string> files = files_read();
    const auto is_file = [](const std::string& path) { return std::filesystem::is_regular_file(path); };
    if (cli.descriptor_path() == "-" || files.empty() || !std::all_of(files.begin(), files.end(), is_file)) {
        fail("--watch needs the scenario in a file that it can read again");
    }
}

bool is_endless(const CommandLine& cli, const Scenario& scenario) {
    return cli.common().live.enabled && scenario.has_roles() && !scenario.duration &&
           scenario.sections.empty();
}

std::unique_ptr<EcosystemView> make_view(const CommandLine& cli, const RenderSettings& settings,
                                         const RenderOptions& options) {
    if (options.watch) check_watch(cli, options);
    if (!cli.common().live.enabled || !shows_live_view() || options.report == "-") return nullptr;
    const std::string file = std::filesystem::path(cli.descriptor_path()).filename();
    const std::string& name = settings.title.empty() ? file : settings.title;
    return std::make_unique<EcosystemView>(name.empty() || name == "-" ? "cc-render" : name, options.watch);
}

}  // namespace

RenderSession::RenderSession(const CommandLine& cli, const RenderSettings& settings,
                             const RenderOptions& options)
    : cli_(cli),
      settings_(settings),
      options_(options),
      view_(make_view(cli, settings, options)),
      log_is_hidden_(view_ && isatty(STDERR_FILENO) == 1),
      player_(prepare_rendition(settings.scenario), settings.audio.rate()) {}

FrameCount RenderSession::run(AudioJob job) {
    // A watch outlasts its pieces, unless the command line says how long it is to run.
    const bool outlasts = options_.watch && cli_.typed_setting("duration").is(Value::Type::null);
    if (!outlasts) job.duration = length_of(settings_.scenario);
    job.input_start = options_.start;
    job.view = view_.get();
    if (view_) job.before_block = [this] { view_->apply_keys(piece().ecosystem().timeline()); };
    std::optional<Reloader> reloader;
    if (options_.watch) reloader.emplace(settings_, options_.input, watch_actions());
    return run_job(player_, job);
}

std::optional<Seconds> RenderSession::length_of(const Scenario& scenario) const {
    const bool is_open = !options_.input.empty() || is_endless(cli_, scenario);
    return is_open ? scenario.duration : scenario.length();
}

std::unique_ptr<Rendition> RenderSession::prepare_rendition(const Scenario& scenario) const {
    const Hz rate = settings_.audio.rate();
    if (width_of(scenario.space.output) != channels_of(settings_.audio.layout))
        fail("space.output: the number of channels cannot change from {} while playing",
             channels_of(settings_.audio.layout));
    Scenario placed = scenario;
    placed.job.has_input = !options_.input.empty();
    placed.job.input_is_live =
        options_.watch || (cli_.common().live.enabled && (options_.input == "mic" || options_.input == "-"));
    placed.job.endless = is_endless(cli_, scenario);
    auto rendition = std::make_unique<Rendition>(std::move(placed), rate, cli_.common().threads);
    const std::optional<Seconds> length = length_of(scenario);
    if (length && options_.watch) rendition->length = to_frames(*length, rate);
    if (view_) {
        Ecosystem& ecosystem = rendition->piece.ecosystem();
        rendition->view_feed = std::make_unique<ViewFeed>(ecosystem.space(), view_->view_states());
        ecosystem.watch(*rendition->view_feed);
        view_->introduce(scenario, length);
    }
    return rendition;
}

Reloader::Actions RenderSession::watch_actions() {
    return {.load = [this] { return load_settings(cli_, options_); },
            .start = [this](const RenderSettings& next) { player_.offer(prepare_rendition(next.scenario)); },
            .tell = [this](const std::string& error) { tell(error); },
            .attend =
                [this] {
                    player_.discard_old_rendition();
                    return view_ && view_->take_restart_request();
                }};
}

void RenderSession::tell(const std::string& error) const {
    if (view_) view_->show_error(error);
    if (log_is_hidden_) return;  // It would show only at the end, when it is stale.
    if (error.empty()) return log_info("reloaded the scenario");
    log_line(Severity::error, error + " (the last good version plays on)");
}

}  // namespace conchordal
