#include "piece/formats/scenario_file.hpp"

#include "core/error.hpp"
#include "piece/formats/roles.hpp"
#include "piece/formats/scenario_banks.hpp"
#include "piece/formats/scenario_reading.hpp"
#include "piece/formats/scenario_scales.hpp"
#include "piece/formats/scenario_score.hpp"
#include "piece/formats/scenario_space.hpp"
#include "settings/formats/assignment.hpp"
#include "settings/formats/descriptor.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace {

/// Whether the text calls `spawn`, which TOML and JSON can do only in a comment or a string.
bool looks_like_lua(std::string_view text) {
    constexpr std::string_view kCall = "spawn";
    for (std::size_t at = text.find(kCall); at < text.size(); at = text.find(kCall, at + 1)) {
        const std::size_t next = text.find_first_not_of(' ', at + kCall.size());
        if (next < text.size() && (text[next] == '{' || text[next] == '(')) return true;
    }
    return false;
}

Value parse_any_kind(std::string_view text, const std::string& name, ScriptSeed seed) {
    if (has_extension(name, ".lua")) return conduct(text, name, seed);
    try {
        return parse_descriptor(text, name);
    } catch (const Error&) {
        if (has_extension(name, ".toml") || has_extension(name, ".json") || !looks_like_lua(text)) throw;
    }
    return conduct(text, name, seed);
}

}  // namespace

void declare(ParameterTable& table, RenderSettings& settings) {
    table.add("title", settings.title, "the name of the piece, in the tags, --plot and --midi")
        .with_flag("--title");
    table
        .path("soundfont", settings.soundfont,
              "plays gm: instruments and an --input that is MIDI, in place of the system's font")
        .with_flag("--soundfont");
    declare(table, settings.audio);
    declare(table, settings.scenario);
    declare_sections(table, settings.scenario.section_tables);
}

void read_render_settings(RenderSettings& settings, Value tree) {
    settings.written = tree;
    settings.scenario.loaded_style = apply_style(tree);
    read_scenario(parameters_of(settings), std::move(tree));
    settings.scenario.job.loops = settings.audio.seamless;
    load_score(settings.scenario, settings.written);
    load_scales(settings.scenario);
    load_banks(settings.scenario, settings.audio.rate());
    load_space(settings);
    load_fonts(settings.scenario, settings.soundfont);
}

Value parse_scenario(std::string_view text, const std::string& name, ScriptSeed seed) {
    Value tree = parse_any_kind(text, name, seed);
    check_format(tree, kScenarioFormat);
    return tree;
}

Value read_scenario_file(const std::string& path, ScriptSeed seed) {
    const std::string text = read_text_file(path, kMaxTextBytes, "to play along with it, give it to --input");
    return parse_scenario(text, display_name(path), seed);
}

RenderSettings load_render_settings(const std::string& path, const std::vector<std::string>& assignments) {
    return load_render_settings(read_text_file(path), display_name(path), assignments);
}

RenderSettings load_render_settings(std::string_view text, const std::string& name,
                                    const std::vector<std::string>& assignments) {
    ScriptSeed seed;
    for (const std::string& assignment : assignments) {
        if (!assignment.starts_with("seed=") && !assignment.starts_with("seed ")) continue;
        if (const auto given = seed_of(assigned_value(assignment))) seed = {*given, true};
    }
    Value tree = parse_scenario(text, name, seed);
    RenderSettings settings;
    const Value defaults = parameters_of(settings).dump();
    for (const std::string& assignment : assignments) apply_assignment(tree, assignment, defaults);
    read_render_settings(settings, std::move(tree));
    return settings;
}

}  // namespace conchordal
