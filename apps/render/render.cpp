#include "render/render.hpp"

#include <filesystem>
#include <memory>
#include <vector>

#include "common/audio_job.hpp"
#include "core/error.hpp"
#include "midi/midi_out.hpp"
#include "piece/formats/idle_keys.hpp"
#include "piece/formats/loop_tempo.hpp"
#include "piece/formats/wet_stems.hpp"
#include "render/exports.hpp"
#include "render/render_session.hpp"
#include "settings/formats/descriptor.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

/// A scenario's own title leaves a WAV as it is, for the pipelines that hash it or skip its header.
bool is_title_tagged(const CommandLine& cli, const RenderSettings& settings) {
    const std::string& output = cli.common().output;
    const bool is_wav = has_extension(output, ".wav") || !std::filesystem::path(output).has_extension();
    return !is_wav || !settings.audio.artist.empty() || !cli.typed_setting("title").is(Value::Type::null);
}

}  // namespace

RenderSettings load_settings(const CommandLine& cli, const RenderOptions& options) {
    RenderSettings settings;
    read_render_settings(settings, cli.merged_settings());
    if (settings.scenario.spawns.empty() && options.input.empty())
        fail("nothing to grow: there is no [[spawn]]");
    return settings;
}

void render(const CommandLine& cli, const RenderSettings& settings, const RenderOptions& options) {
    const Scenario& scenario = settings.scenario;
    if (options.input.empty()) warn_of_missing_input(settings);
    warn_of_idle_font(settings, options.input);
    RenderSession session(cli, settings, options);
    const std::unique_ptr<MidiOut> port = open_midi_out(options.midi_out, cli.common());
    std::vector<std::unique_ptr<Export>> exports =
        open_exports(cli.common(), settings, options, session.piece().ecosystem(), port.get());

    AudioJob job(cli.common(), settings.audio);
    if (options.wet) {
        auto stems = std::make_unique<WetStems>(options.stems, settings, job.audio.seamless);
        job.stems = session.piece().format().stems;
        job.write_stems = [&files = *stems](Block block) { files.write(block); };
        exports.push_back(std::move(stems));
    }
    for (const std::unique_ptr<Export>& output : exports) session.piece().ecosystem().watch(*output);
    LoopTempo tempo;
    if (job.audio.seamless && scenario.keeps_pulse()) {
        session.piece().ecosystem().watch(tempo);
        job.played_bpm = [&tempo] { return tempo.bpm(); };
    }
    job.seed = static_cast<std::uint64_t>(scenario.seed);
    job.input = options.input;
    job.soundfont = settings.soundfont;
    if (Accompaniment* band = session.piece().accompaniment()) {
        job.on_input_beats = [band](std::span<const Beat> beats) { band->ear().set_beats(beats); };
    }
    job.midi_out = port.get();
    job.sustained = !scenario.has_roles();
    if (is_title_tagged(cli, settings)) job.audio.title = settings.title;
    job.after_block = [&exports](const Rendered&) {
        for (const std::unique_ptr<Export>& output : exports) output->flush();
    };
    const FrameCount length = session.run(job);
    for (const std::unique_ptr<Export>& output : exports) output->finish(length);

    if (const Accompaniment* band = session.piece().accompaniment())
        warn_of_input(settings, band->summary(), to_seconds(length, settings.audio.rate()));
    const Decibels reduction = session.piece().limiter().deepest_reduction();
    if (reduction > Decibels{0})
        log_info("the limiter lowered the level by up to {:.1f} dB", reduction.value);
}

}  // namespace conchordal
