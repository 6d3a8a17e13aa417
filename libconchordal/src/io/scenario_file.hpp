#pragma once

#include <string>
#include <string_view>

#include "core/value.hpp"
#include "io/audio_settings.hpp"
#include "life/scenario.hpp"

namespace conchordal {

inline constexpr std::string_view kScenarioFormat = "conchordal.scenario";

/// All that a scenario file may hold.
struct RenderSettings {
    std::string title;
    AudioSettings audio;
    Scenario scenario;
};

void declare(ParameterTable& table, RenderSettings& settings);

/// Checks a scenario's tree and stores it in `settings`.
void read_render_settings(RenderSettings& settings, Value tree);

/// Reads a scenario file over the defaults.
RenderSettings load_render_settings(const std::string& path);

}  // namespace conchordal
