#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>

#include "piece/formats/scenario_file.hpp"
#include "settings/formats/descriptor.hpp"
#include "support/catch.hpp"
#include "support/sandbox.hpp"

namespace conchordal::test {
namespace {

struct Reading {
    Value dump;
    std::string warnings;

    [[nodiscard]] std::string type(std::string_view table) const {
        return dump.find("spawn")->items().front().find(table)->find("type")->text();
    }
};

Reading reading_of(const Value& tree) {
    const Sandbox box;
    std::FILE* log = std::fopen(box.path("log").c_str(), "w");
    REQUIRE(log != nullptr);
    const int terminal = dup(STDERR_FILENO);
    dup2(fileno(log), STDERR_FILENO);
    RenderSettings settings;
    CHECK_NOTHROW(read_render_settings(settings, tree));
    dup2(terminal, STDERR_FILENO);
    close(terminal);
    std::fclose(log);
    return {parameters_of(settings).dump(), box.read("log")};
}

Reading read_group(const std::string& keys) {
    return reading_of(parse_toml("[[spawn]]\n" + keys, "piece.toml"));
}

TEST_CASE("a key implies the type that reads it") {
    const auto [table, keys, type] =
        GENERATE(Catch::Generators::table<std::string, std::string, std::string>({
            {"body", "", "sine"},
            {"body", "partials = 4", "harmonic"},
            {"body", "shape = 0.8", "spiral"},
            {"body", "model = 'golden', partials = 12", "spiral"},
            {"body", "ring = 2", "modal"},
            {"body", "bank = { model = 'golden' }, brightness = 0.3", "modal"},
            {"brain", "decay = 0.3", "sequenced"},
            {"brain", "ratio = 3, decay = 0.3", "kuramoto"},
            {"brain", "rate = 3, band = 'theta'", "kuramoto"},
            {"life", "variation = 0.3", "sustain"},
            {"life", "half_life = 2", "decay"},
            {"life", "lifespan = 2, initial_energy = 0.5", "endless"},
        }));
    CAPTURE(keys);
    const Reading reading = read_group(fmt::format("{} = {{ {} }}", table, keys));
    CHECK(reading.type(table) == type);
    CHECK(reading.warnings.empty());
}

TEST_CASE("a stored scenario keeps its type, and is told of the key that this ignores") {
    const auto [table, keys, type, ignored] =
        GENERATE(Catch::Generators::table<std::string, std::string, std::string, std::string>({
            {"body", "shape = 0.8, partials = 4", "harmonic", "shape"},
            {"body", "type = 'sine', partials = 4", "sine", "partials"},
            {"body", "type = 'spiral', damping = 4", "spiral", "damping"},
            {"body", "type = 'modal', model = 'golden'", "modal", "model"},
            {"brain", "rate = 3, ratio = 2", "sequenced", "ratio"},
            {"brain", "rate = 3, sensitivity = { theta = 1 }", "sequenced", "sensitivity"},
            {"brain", "type = 'drone', pattern = [1, 0]", "drone", "pattern"},
            {"life", "half_life = 2, variation = 0.3", "decay", "variation"},
        }));
    CAPTURE(keys);
    const Reading reading = read_group(fmt::format("{} = {{ {} }}", table, keys));
    CHECK(reading.type(table) == type);
    CHECK_THAT(reading.warnings,
               contains(fmt::format("piece.toml:2: spawn.{}.{} has no effect", table, ignored)));
}

TEST_CASE("a dumped scenario, which spells out every default, is read without a warning") {
    const std::string type = GENERATE("sine", "harmonic", "modal", "spiral");
    CHECK(reading_of(read_group("body.type = '" + type + "'").dump).warnings.empty());
}

TEST_CASE("a change is warned of only if no group of its tag reads the key") {
    const std::string change = "\n[[set]]\ntag = 'voices'\nbody = { shape = 0.9 }";
    CHECK_THAT(read_group(change).warnings, contains("set.body.shape has no effect on a body of type sine"));
    CHECK(read_group("[[spawn]]\nbody.type = 'spiral'" + change).warnings.empty());
}

}  // namespace
}  // namespace conchordal::test
