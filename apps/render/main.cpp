#include "common/command_line.hpp"
#include "core/error.hpp"
#include "piece/formats/instrument_file.hpp"
#include "render/render.hpp"

namespace conchordal {
namespace {

constexpr Tool kTool{
    .name = "cc-render",
    .summary = "grow music from a scenario",
    .description =
        "Voices listen to the sound that they make together, move toward consonance, feed on it or starve, "
        "and fall into step. A scenario sets the conditions; the notes emerge.",
    .format = kScenarioFormat,
    .output_help = "the stereo audio",
    .plot_help = "the score: pitch tracks over the consonance field",
    .live = true,
    .examples = {
        {{"Grow a song; each --seed gives another", "cc-render --preset song -o song.wav"},
         {"Play along with a recording", "cc-render --preset band --input song.mp3 -o together.wav"}}}};

bool has_output(const CommonOptions& common, const RenderOptions& options) {
    return common.live.enabled || !common.output.empty() || !common.plot.empty() || !options.report.empty() ||
           !options.stems.empty() || !options.midi.empty() || !options.parts.empty() ||
           !options.midi_out.empty();
}

/// A script draws its random numbers from the seed that the command line or an earlier layer gives.
CommandLine::Loader scenario_loader(const CommandLine& cli) {
    const std::optional<std::int64_t> typed = seed_of(cli.typed_setting("seed"));
    const ScriptSeed first = typed ? ScriptSeed{*typed, true} : ScriptSeed{};
    return [&cli, first, seed = first](const std::string& path) mutable {
        Value layer = read_scenario_file(path, seed);
        const Value* own = layer.find("seed");
        if (own != nullptr && !seed.is_final) seed.value = seed_of(*own).value_or(seed.value);
        if (path == cli.descriptor_path()) seed = first;  // the last layer; --watch begins again
        return layer;
    };
}

int run(CommandLine& cli) {
    RenderSettings settings;
    RenderOptions options;
    cli.descriptor("SCENARIO", "a TOML or JSON scenario, or a Lua script that makes one");
    cli.option("--input", "FILE", options.input, "audio or MIDI for the voices to hear; mic with --live");
    cli.options().add("start", options.start, {0, 1e7}, "begin this far into --input").with_flag("--start");
    cli.option("--soundfont", "FILE", options.soundfont,
               "plays an --input that is MIDI, in place of the system's font");
    cli.option("--report", "FILE", options.report, "beats, births, deaths, onsets and states as JSON Lines");
    cli.option("--stems", "DIR", options.stems, "one WAV file per tag, before the effects on the output");
    cli.flag("--wet", options.wet,
             "make --stems add up to the finished mix, loop with it, and have a manifest");
    cli.option("--midi", "FILE", options.midi, "the voices as MPE notes with pitch bend");
    cli.option("--parts", "FILE", options.parts,
               "MIDI for a DAW: a track for each tag, with tempo, bars and key");
    cli.option("--midi-out", "NAME", options.midi_out,
               "with --live: send those parts to a MIDI port, by part of its name");
    cli.flag("--no-bend", options.no_bend, "leave pitch bend out of --parts and --midi-out");
    cli.flag("--check", options.check, "validate the scenario and stop");
    cli.flag("--watch", options.watch, "with --live: start again whenever the scenario is saved");
    bool lists_instruments = false;
    cli.flag("--list-instruments", lists_instruments, "say what each stock instrument is, and stop");
    if (!cli.parse(parameters_of(settings))) return 0;
    if (lists_instruments) {
        print(instrument_list());
        return 0;
    }
    cli.set_loader(scenario_loader(cli));
    read_render_settings(settings, cli.merged_settings());
    if (cli.dump_config()) return 0;

    if (settings.scenario.spawns.empty() && options.input.empty()) {
        fail(
            "nothing to grow: give a scenario with a [[spawn]], or try: cc-render --preset song -o song.wav");
    }
    if (options.wet && options.stems.empty()) fail("--wet is for stems: give --stems DIR too");
    settings.scenario.job.has_wet_stems = options.wet;
    settings.scenario.job.has_wet_input = options.wet && !options.input.empty();
    if (options.check) return 0;
    if (!has_output(cli.common(), options)) fail("no output: add -o FILE, or --live to listen");
    render(cli, settings, options);
    return 0;
}

}  // namespace
}  // namespace conchordal

int main(int argc, char** argv) {
    return conchordal::run_tool(conchordal::kTool, argc, argv, conchordal::run);
}
