#include "cli/toolchain/tools.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

/// The real Makefile over a few short examples of its own.
class Examples : public Studio {
public:
    Examples() {
        must("cp \"$SRC\"/examples/Makefile .");
        write("render/duo.toml", "duration = 1\n[[spawn]]\nfreq = 220\ncommitment = 1\n");
        write("render/loop.lua", "duration = 0.3\nspawn{ freq = 330 }\n");
        write("resgen/bell.json", R"({"scale": "data/my fifths.scl", "excite": "impulse", "duration": 0.3})");
        write("resgen/data/my fifths.scl", "Fifths\n2\n3/2\n2/1\n");
        write("resgen/rules.mk",
              "AUDIO += $(OUT)/resgen/wet.wav\n"
              "$(OUT)/resgen/wet.wav: $(OUT)/render/duo.wav\n"
              "\tcc-resgen --model golden --input $^ --tail 0.1 -o $@\n");
    }

    /// A Make that started these tests must not pass on its flags.
    [[nodiscard]] Outcome make(std::string_view arguments) const {
        Outcome outcome = run(fmt::format("unset MAKEFLAGS MAKELEVEL OUT BIN; make -j4 {}", arguments));
        // File times are coarse, and the next edit has to be later than these renders.
        must("touch before; until touch after; [[ after -nt before ]]; do sleep 0.005; done");
        return outcome;
    }

    /// The renders that a `make` replaces, on one line.
    [[nodiscard]] std::string remade() const {
        const Outcome outcome = make("| { grep -o -- '-o [^ ]*' || true; } | cut -c8- | sort | xargs");
        INFO(outcome.err);
        REQUIRE(outcome.status == 0);
        return outcome.out;
    }
};

}  // namespace

TEST_CASE("make renders everything, and then only what changed") {
    const Examples box;
    CHECK(box.remade() == "render/duo.wav render/loop.wav resgen/bell.wav resgen/wet.wav\n");
    CHECK(box.audio("out/resgen/wet.wav").frames() == 52800);
    CHECK(box.remade() == "\n");

    box.write("resgen/data/my fifths.scl", "Thirds\n2\n5/4\n2/1\n");
    CHECK(box.remade() == "resgen/bell.wav\n");
    box.must("touch render/duo.toml");
    CHECK(box.remade() == "render/duo.wav resgen/wet.wav\n");

    // The depfile still names a file that is no longer there.
    box.must("mv resgen/data/*.scl resgen/data/new.scl && sed -i 's/my fifths/new/' resgen/bell.json");
    CHECK(box.remade() == "resgen/bell.wav\n");

    REQUIRE(box.make("clean").status == 0);
    CHECK(box.must("find out -type f").empty());
}

TEST_CASE("make renders again after a tool was rebuilt") {
    const Examples box;
    box.must("mkdir 'new bin' && cp \"$(command -v cc-resgen)\" 'new bin'");
    REQUIRE(box.make("BIN='new bin'").status == 0);
    CHECK(box.make("BIN='new bin' -q").status == 0);
    box.must("touch 'new bin'/cc-resgen");
    CHECK(box.make("BIN='new bin' -q ONLY=render/").status == 0);
    CHECK(box.make("BIN='new bin' -q ONLY=bell").status == 1);
    CHECK(box.make("BIN='new bin' -q ONLY=wet").status == 1);
    CHECK(box.make("BIN='new bin' ONLY=wet").status == 0);
}

TEST_CASE("make check fails on an audible change until make accept") {
    const Examples box;
    const Outcome unaccepted = box.make("check ONLY=duo");
    CHECK(unaccepted.status != 0);
    CHECK_THAT(unaccepted.err, contains("make accept"));
    REQUIRE(box.make("accept").status == 0);
    CHECK(box.make("check TOLERANCE=exact").status == 0);

    box.must("sed -i 's/220/223/' render/duo.toml");
    const Outcome detuned = box.make("check ONLY=render/");
    CHECK(detuned.status != 0);
    CHECK_THAT(detuned.err, contains("check/render/duo.wav"));
    CHECK_THAT(detuned.err, !contains("loop.wav"));
    REQUIRE(box.make("accept").status == 0);
    CHECK(box.make("check").status == 0);
}

TEST_CASE("a failed render stays out of date") {
    const Examples box;
    REQUIRE(box.make("ONLY=duo").status == 0);
    const std::string before = box.read("out/render/duo.wav");
    box.write("render/duo.toml", "[[spawn]]\namp = -3\n");
    CHECK_THAT(box.make("ONLY=duo").err, contains("render/duo.toml:2"));
    CHECK(box.make("-q ONLY=duo").status == 1);
    CHECK((box.read("out/render/duo.wav") == before));
    CHECK_THAT(box.make("ONLY=nothing").err, contains("no example"));
}

TEST_CASE("make has a rule for every example of the project") {
    const Studio box;
    box.must("cp -r \"$SRC\"/examples .");
    const std::string plan =
        box.quietly("unset MAKEFLAGS MAKELEVEL; make -C examples -n all check OUT=fresh");
    const std::string pieces = box.quietly(
        "cd examples; shopt -s nullglob; for f in {{render,resgen,orbit}}/*.{{toml,json,lua}}; do echo $f; "
        "done");
    REQUIRE_FALSE(pieces.empty());
    for (std::size_t start = 0; start < pieces.size(); start = pieces.find('\n', start) + 1) {
        const std::string stem = pieces.substr(start, pieces.find('.', start) - start);
        CHECK_THAT(plan, contains("-o fresh/" + stem + ".wav"));
    }
}
