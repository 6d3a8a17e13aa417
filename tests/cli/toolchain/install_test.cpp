#include "cli/toolchain/tools.hpp"
#include "support/paths.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

/// Installs, then moves the result, so that no path that was known at any stage can be relied on.
void install(const Studio& box) {
    box.must(fmt::format("cmake --install {} --prefix \"$PWD/first\" && mv first 'moved here'",
                         shell_word(binary_dir().string())));
}

}  // namespace

TEST_CASE("the installed tools work outside the checkout, with their presets") {
    const Studio box;
    install(box);
    for (const Job& job : kTools) {
        INFO(job.tool);
        box.quietly("'moved here'/bin/{} -o installed && {} -o built", job.command(), job.command());
        CHECK(box.same("installed", "built"));

        const std::string folder = "configs/" + std::string(job.tool.substr(3));
        if (!std::filesystem::exists(source_dir() / folder)) continue;
        for (const auto& preset : std::filesystem::directory_iterator(source_dir() / folder)) {
            if (preset.path().extension() != ".toml") continue;
            const std::string name = preset.path().stem();
            CHECK(box.quietly("'moved here'/bin/{} --preset {} --dump-config --depfile read.d", job.tool,
                              name) == box.quietly("{} --preset {} --dump-config", job.tool, name));
            CHECK_THAT(box.read("read.d"),
                       contains(fmt::format("moved\\ here/share/conchordal/{}/{}.toml", folder, name)));
        }
    }
    box.quietly("ln -s \"$PWD/moved here/bin/cc-pitchvis\" link && ./link --preset classic chord.wav");
}

TEST_CASE("an install has a man page, completions and a schema for each tool") {
    const Studio box;
    install(box);
    for (const Job& job : kTools) {
        const auto installed = [&](std::string_view before, std::string_view after) {
            return box.read(fmt::format("moved here/share/{}{}{}", before, job.tool, after));
        };
        CHECK_THAT(installed("man/man1/", ".1"), contains(".SH SYNOPSIS"));
        CHECK_THAT(installed("zsh/site-functions/_", ""), contains("#compdef"));
        CHECK_THAT(installed("fish/vendor_completions.d/", ".fish"), contains("complete -c"));
        CHECK_THAT(installed("conchordal/schemas/", ".schema.json"), contains("json-schema.org"));
        CHECK(box.quietly(". 'moved here'/share/bash-completion/completions/{0}; "
                          "COMP_WORDS=({0} --dump); COMP_CWORD=1; "
                          "$(complete -p {0} | sed 's/.*-F //; s/ .*//') {0} --dump {0}; echo $COMPREPLY",
                          job.tool) == "--dump-config\n");
    }
}

TEST_CASE("a program finds the installed library with find_package") {
    const Studio box;
    install(box);
    box.must(fmt::format(
        "cmake -S 'moved here'/share/conchordal/examples/library -B app -G Ninja -DCMAKE_CXX_COMPILER={} "
        "-DCMAKE_CXX_FLAGS={} -DCMAKE_PREFIX_PATH=\"$PWD/moved here\" >&2 && cmake --build app >&2",
        shell_word(CONCHORDAL_CXX), kSanitized ? "-fsanitize=" CONCHORDAL_SANITIZE : ""));
    const std::string samples = box.quietly("app/grow piece.toml seed=7");
    CHECK(samples.size() == std::size_t{24000} * 2 * sizeof(float));
    const bool as_the_tool = box.quietly("cc-render piece.toml --seed 7 -o -").ends_with(samples);
    CHECK(as_the_tool);
}

TEST_CASE("the schemas pass every preset and example, and mark mistakes") {
    const Studio box;
    // The system's Python, which is the one that has the system's modules.
    if (box.run("/usr/bin/python3 -c 'import jsonschema, tomllib'").status != 0) {
        SKIP_TEST("needs Python 3.11 with jsonschema");
    }
    CHECK(box.quietly(R"(/usr/bin/python3 "$SRC"/tests/cli/toolchain/check_schemas.py "$SRC")").empty());
}

TEST_CASE("the generated pages, completions and schemas are not stale") {
    const Outcome outcome = Sandbox().run(fmt::format("CONCHORDAL_BIN={} \"$SRC\"/scripts/reference --check",
                                                      shell_word((binary_dir() / "bin").string())));
    INFO(outcome.err);
    CHECK(outcome.status == 0);
}
