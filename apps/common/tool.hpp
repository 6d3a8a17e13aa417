#pragma once

#include <array>
#include <string_view>

namespace conchordal {

class CommandLine;

struct Example {
    std::string_view purpose;  ///< "Render a scenario".
    std::string_view command;
};

/// What a tool says about itself in `--help`, its man page and its reference page.
struct Tool {
    std::string_view name;           ///< "cc-render". Its presets are in configs/render.
    std::string_view summary;        ///< Part of a line, in lower case: "grow music from a scenario".
    std::string_view description{};  ///< A paragraph.
    std::string_view format{};       ///< Of its settings files, such as "conchordal.scenario".
    std::string_view output_help{};  ///< What `-o` writes.
    std::string_view plot_help{};    ///< What `--plot` draws.
    bool live = false;               ///< Whether it takes `--live` and the device flags.
    std::array<Example, 2> examples;
};

/// The whole of `main`. Runs `body` and returns its exit code, or reports its Error on one line and
/// returns 2. It also applies CONCHORDAL_SIMD, checks standard output and writes `--depfile`.
/// Output files appear together once `body` has returned.
int run_tool(const Tool& tool, int argc, char** argv, int (*body)(CommandLine&));

/// Writes to standard output, and throws if that fails.
void print(std::string_view text);

}  // namespace conchordal
