#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "audio/audio_settings.hpp"
#include "piece/formats/lua/conductor.hpp"
#include "piece/scenario.hpp"
#include "settings/value.hpp"

namespace conchordal {

inline constexpr std::string_view kScenarioFormat = "conchordal.scenario";

/// All that a scenario file may hold.
struct RenderSettings {
    std::string title;
    AudioSettings audio;
    Scenario scenario;
    Value written;  ///< The tree from which it was read, before any default.
    std::string soundfont;
};

void declare(ParameterTable& table, RenderSettings& settings);

/// Checks a scenario's tree and stores it in `settings`.
void read_render_settings(RenderSettings& settings, Value tree);

/// The tree of a scenario in TOML, JSON or Lua, not yet checked. The kind is told by the extension
/// of `name`, or else by the text.
Value parse_scenario(std::string_view text, const std::string& name, ScriptSeed seed = {});
/// The same for a file; "-" is standard input.
Value read_scenario_file(const std::string& path, ScriptSeed seed = {});

/// Reads a scenario file of any kind over the defaults. `assignments` are as `--set` takes them.
RenderSettings load_render_settings(const std::string& path,
                                    const std::vector<std::string>& assignments = {});
/// The same for a text, which errors call `name`.
RenderSettings load_render_settings(std::string_view text, const std::string& name,
                                    const std::vector<std::string>& assignments);

}  // namespace conchordal
