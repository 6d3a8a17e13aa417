#pragma once

#include <string>
#include <vector>

#include "common/command_line.hpp"
#include "piece/formats/scenario_file.hpp"

namespace conchordal {

/// cc-render's own flags. A name is empty when its flag was not given.
struct RenderOptions {
    std::string input;
    std::string report;
    std::string stems;
    std::string midi;
    std::string parts;
    std::string take;
    std::string sheet;
    std::vector<std::string> regrown;
    std::string midi_out;
    Seconds start;     ///< In `input`.
    bool wet = false;  ///< Of `stems`.
    bool no_bend = false;
    bool check = false;
    bool watch = false;
};

/// Reads all the layers of the settings afresh, for `--watch`.
RenderSettings load_settings(const CommandLine& cli, const RenderOptions& options);

/// Grows the piece and writes whatever was asked for.
void render(const CommandLine& cli, const RenderSettings& settings, const RenderOptions& options);

}  // namespace conchordal
