#include "io/scenario_file.hpp"

#include "io/descriptor.hpp"
#include "io/scenario_banks.hpp"
#include "life/scenario_reading.hpp"

namespace conchordal {

void declare(ParameterTable& table, RenderSettings& settings) {
    table.add("title", settings.title, "the name of the piece in --plot and --midi");
    declare(table, settings.audio);
    declare(table, settings.scenario);
}

void read_render_settings(RenderSettings& settings, Value tree) {
    read_scenario(parameters_of(settings), std::move(tree));
    load_banks(settings.scenario, settings.audio.rate());
}

RenderSettings load_render_settings(const std::string& path) {
    Value tree = read_descriptor(path);
    check_format(tree, kScenarioFormat);
    RenderSettings settings;
    read_render_settings(settings, std::move(tree));
    return settings;
}

}  // namespace conchordal
