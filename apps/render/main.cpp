#include <memory>

#include "common/command_line.hpp"
#include "compose/formats/style_file.hpp"
#include "core/error.hpp"
#include "piece/formats/idle_keys.hpp"
#include "piece/formats/instrument_file.hpp"
#include "piece/formats/scenario_score.hpp"
#include "render/render.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

constexpr Tool kTool{
    .name = "cc-render",
    .summary = "grow music from a scenario",
    .description =
        "Voices listen to the sound that they make together, move toward consonance, feed on it or starve, "
        "and fall into step. A scenario sets the conditions; the notes emerge.",
    .format = kScenarioFormat,
    .output_help = "the audio",
    .plot_help = "the score: pitch tracks over the consonance field",
    .live = true,
    .examples = {
        {{"Grow a song; each --seed gives another", "cc-render --preset song -o song.wav"},
         {"Play along with a recording", "cc-render --preset band --input song.mp3 -o together.wav"}}}};

bool has_output(const CommonOptions& common, const RenderOptions& options) {
    return common.live.enabled || !common.output.empty() || !common.plot.empty() || !options.report.empty() ||
           !options.stems.empty() || !options.midi.empty() || !options.parts.empty() ||
           !options.midi_out.empty() || !options.take.empty() || !options.sheet.empty();
}

/// A script draws its random numbers from the seed that is `typed`, or that an earlier layer gives.
/// `stored_seed` gets that of the last file which has one.
CommandLine::Loader scenario_loader(const CommandLine& cli, std::optional<std::int64_t> typed,
                                    const std::shared_ptr<Value>& stored_seed) {
    const ScriptSeed first = typed ? ScriptSeed{*typed, true} : ScriptSeed{};
    return [&cli, first, seed = first, stored_seed](const std::string& path) mutable {
        Value layer = read_scenario_file(path, seed);
        const Value* own = layer.find("seed");
        if (own != nullptr) *stored_seed = *own;
        if (own != nullptr && !seed.is_final) seed.value = seed_of(*own).value_or(seed.value);
        if (path == cli.descriptor_path()) seed = first;  // the last layer; --watch begins again
        return layer;
    };
}

/// With `--regrow`, `--seed` is for what is regrown, and all else keeps the seed of the scenario.
void read_settings(CommandLine& cli, const RenderOptions& options, RenderSettings& settings) {
    const bool regrows = !options.regrown.empty();
    const Value typed = cli.typed_setting("seed");
    const auto stored_seed = std::make_shared<Value>(Scenario{}.seed);
    cli.set_loader(scenario_loader(cli, regrows ? std::nullopt : seed_of(typed), stored_seed));
    Value tree = cli.merged_settings();
    if (!regrows) return read_render_settings(settings, std::move(tree));

    Scenario anew;
    if (!typed.is(Value::Type::null)) parameters_of(anew).read(Value::table().set("seed", typed));
    tree.set("seed", *stored_seed);
    read_render_settings(settings, std::move(tree));
    const std::int64_t seed = typed.is(Value::Type::null) ? settings.scenario.seed : anew.seed;
    if (seed == settings.scenario.seed)
        log_warning("--regrow has the scenario's own seed, and may grow the same again: give another --seed");
    regrow(settings.scenario, options.regrown, seed);
}

int run(CommandLine& cli) {
    RenderSettings settings;
    RenderOptions options;
    cli.descriptor("SCENARIO", "a TOML or JSON scenario, or a Lua script that makes one");
    cli.option("--input", "FILE", options.input, "audio or MIDI for the voices to hear; mic with --live");
    cli.options().add("start", options.start, {0, 1e7}, "begin this far into --input").with_flag("--start");
    cli.option("--report", "FILE", options.report, "beats, births, deaths, onsets and states as JSON Lines");
    cli.option("--stems", "DIR", options.stems, "one WAV file per tag, before the effects on the output");
    cli.flag("--wet", options.wet,
             "make --stems add up to the finished mix, loop with it, and have a manifest");
    cli.option("--midi", "FILE", options.midi, "the voices as MPE notes with pitch bend");
    cli.option("--parts", "FILE", options.parts,
               "MIDI for a DAW: a track for each tag, with tempo, bars and key");
    cli.option("--take", "FILE", options.take, "keep the piece: a scenario with every section written out");
    cli.option("--regrow", "SECTION[.TAG]", options.regrown,
               "forget what is written there, and grow it anew from --seed; may be repeated");
    cli.option("--sheet", "FILE", options.sheet, "a score to print, as MusicXML");
    cli.option("--midi-out", "NAME", options.midi_out,
               "with --live: send those parts to a MIDI port, by part of its name");
    cli.flag("--no-bend", options.no_bend, "leave pitch bend out of --parts and --midi-out");
    cli.flag("--check", options.check, "validate the scenario and stop");
    cli.flag("--watch", options.watch, "with --live: start again whenever the scenario is saved");
    bool lists_instruments = false;
    cli.flag("--list-instruments", lists_instruments, "say what each stock instrument is, and stop");
    bool lists_styles = false;
    cli.flag("--list-styles", lists_styles, "say what each stock style is, and stop");
    if (!cli.parse(parameters_of(settings))) return 0;
    if (lists_instruments || lists_styles) {
        print(lists_styles ? style_list() : instrument_list());
        return 0;
    }
    if (!options.regrown.empty() && options.watch) fail("--watch cannot be combined with --regrow");
    read_settings(cli, options, settings);
    if (cli.dump_config()) return 0;

    if (settings.scenario.spawns.empty() && options.input.empty()) {
        fail(
            "nothing to grow: give a scenario with a [[spawn]], or try: cc-render --preset song -o song.wav");
    }
    if (options.wet && options.stems.empty()) fail("--wet is for stems: give --stems DIR too");
    settings.scenario.job.has_wet_stems = options.wet;
    settings.scenario.job.has_wet_input = options.wet && !options.input.empty();
    warn_of_idle_keys(settings);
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
