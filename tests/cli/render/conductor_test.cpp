#include "piece/formats/lua/conductor.hpp"

#include <fmt/format.h>

#include <array>

#include "core/random.hpp"
#include "piece/formats/lua/lua_pattern.hpp"
#include "piece/formats/scenario_file.hpp"
#include "settings/formats/descriptor.hpp"
#include "support/catch.hpp"
#include "support/sandbox.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

const std::string kChancePiece = R"(
    scenario{ seed = 3 }
    effect{ type = "delay", time = 1 / 3 }
    spawn{ tag = "anchor", freq = "C3", commitment = 1, body = { partials = 4 } }
    for name, rate in pairs{ slow = 1.1, quick = 3, brisk = 2.2 } do
      wait(math.random() / 3)
      spawn{ tag = name, count = 2, range = { hz("C4"), 700 + math.random(200) }, brain = { rate = rate } }
    end
    set_harmonicity{ mirror = 1, over = 0.7 }
    wait(1.1)
    release("slow")
    wait(0.5)
)";

/// A slow build may reach the limit on time before that on steps.
const std::string kSteps = "the script passed its limit of ";

/// What a script assigns to `result`, as text.
std::string result_of(const std::string& script, ScriptSeed seed = {}) {
    return conduct(script + "\nscenario{ title = tostring(result) }", "piece.lua", seed)
        .find("title")
        ->text();
}

/// Expects a script whose second line is `line` to fail there with a message that holds `part`.
void check_refusal(const std::string& line, const std::string& part) {
    CAPTURE(line);
    const Sandbox box;
    box.write("piece.lua", "spawn{}\n" + line + "\nwait(1)\n");
    const Outcome outcome = box.run("cc-render piece.lua -o out.wav");
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, contains("piece.lua:2: ") && contains(part));
    CHECK(box.must("ls") == "piece.lua\n");
}

}  // namespace

TEST_CASE("a script makes the timeline that TOML does") {
    const Sandbox box;
    box.write("piece.lua", R"(
        scenario{ gain = -3, landscape = { roughness_k = 0.2 } }
        scene("one")
        spawn{ tag = "anchor", freq = "C4", commitment = 1 }
        wait(0.1) wait(0.2)
        spawn{ count = 2, at = 1, range = { 87, hz("A5") }, body = { partials = 4 }, life = {} }
        wait(4.7)
        set_harmonicity{ mirror = 1, sigma_cents = 12, over = 2 }
        set{ tag = "voices", amp = now() / 100 }
        effect{ type = "reverb" }
        wait(3)
        release("voices", 0.5)
        release{ tag = "anchor", at = 1 }
        release()
        wait(2))");
    box.write("piece.toml", R"(
        duration = 10
        gain = -3
        landscape = { roughness_k = 0.2 }
        scene = [{ name = "one" }]
        effect = [{ type = "reverb" }]
        spawn = [{ tag = "anchor", freq = "C4", commitment = 1 },
                 { count = 2, at = 1.3, range = [87, 880], body = { partials = 4 } }]
        set = [{ at = 5, over = 2, landscape = { mirror_weight = 1, sigma_cents = 12 } },
               { at = 5, tag = "voices", amp = 0.05 }]
        release = [{ at = 8, tag = "voices", over = 0.5 }, { at = 9, tag = "anchor" }, { at = 8 }])");
    CHECK(box.must("cc-render piece.lua --dump-config") == box.must("cc-render piece.toml --dump-config"));
}

TEST_CASE("a Lua piece and its --dump-config render the same bytes") {
    const Sandbox box;
    box.write("piece.lua", kChancePiece);
    for (const std::string flags : {"", "--seed 9 --set spawn.slow.amp=0.2"}) {
        box.must("cc-render piece.lua --dump-config " + flags + " > dump.toml");
        const std::string audio = box.must("cc-render piece.lua -o - " + flags);
        CHECK(audio.size() > 500'000);
        CHECK((audio == box.must("cc-render dump.toml -o -")));
    }
}

TEST_CASE("a script may stand wherever a scenario does") {
    const Sandbox box;
    box.write("piece.lua", kChancePiece);
    const std::string expected = box.must("cc-render piece.lua --dump-config");
    for (const char* way : {"- < piece.lua", "--config piece.lua", "--preset ./piece.lua", "<(cat piece.lua)",
                            "- < <(echo '#!/usr/bin/env cc-render'; sed 's/$/\\r/' piece.lua)"}) {
        CHECK(box.must(std::string("cc-render --dump-config ") + way) == expected);
    }
    box.must("cc-render piece.lua -o out.wav --depfile out.d");
    CHECK_THAT(box.read("out.d"), contains("piece.lua"));
    RenderSettings loaded = load_render_settings(box.path("piece.lua").string(), {"seed=9"});
    CHECK(to_toml(with_format(kScenarioFormat, parameters_of(loaded).dump())) ==
          box.must("cc-render piece.lua --seed 9 --dump-config"));
}

TEST_CASE("a last wait ends the piece, unless it has a duration") {
    const auto duration = [](const char* script) {
        const Value tree = conduct(script, "piece.lua");
        return tree.find("duration") != nullptr ? tree.find("duration")->number() : -1;
    };
    CHECK(duration("spawn{} wait(2) release() wait(1.5)") == 3.5);
    CHECK(duration("spawn{} wait(2) release()") == -1);
    CHECK(duration("scenario{ duration = 7 } spawn{} wait(2)") == 7);
}

TEST_CASE("math.random follows the seed of the piece") {
    const std::string draw = "result = math.random(1 << 40)";
    CHECK(result_of(draw) == result_of("math.random() math.randomseed() " + draw));
    CHECK(result_of(draw) != result_of(draw, {2}));
    CHECK(result_of(draw, {2}) == result_of("scenario{ seed = 2 } " + draw));
    CHECK(result_of(draw, {2}) == result_of("math.randomseed(2) " + draw));
    CHECK(result_of(draw, {2}) == result_of("scenario{ seed = 5 } " + draw, {2, true}));

    const Sandbox box;
    box.write("piece.lua", "spawn{ amp = math.random() }");
    box.write("seed.toml", "seed = 4");
    const std::string expected = box.must("cc-render piece.lua --dump-config --seed 4");
    CHECK(box.must("cc-render piece.lua --dump-config --set seed=4") == expected);
    CHECK(box.must("cc-render piece.lua --dump-config --config seed.toml") == expected);
    CHECK(box.must("cc-render piece.lua --dump-config | grep ^amp") !=
          box.must("cc-render piece.lua --dump-config --seed 4 | grep ^amp"));
}

TEST_CASE("math.random is even over its interval") {
    CHECK(result_of(R"(
        local counts = { [-1] = 0, [0] = 0, [1] = 0 }
        for _ = 1, 9000 do local n = math.random(-1, 1) counts[n] = counts[n] + 1 end
        result = math.min(counts[-1], counts[0], counts[1]) > 2850
                 and math.type(math.random(0)) == "integer" and math.random(7, 7) == 7)") == "true");
}

TEST_CASE("tables have one order, and sorting keeps equals as they were") {
    const std::string table = R"(
        local first, second = { "x" }, { "y" }
        local t = { pear = 1, [second] = 1, [10] = 1, apple = 1, [true] = 1, [-2.5] = 1, [first] = 1, [2] = 1 }
        local function name(key) return type(key) == "table" and key[1] or tostring(key) end
        result = "")";
    const std::string expected = "-2.5 2 10 apple pear true x y ";
    CHECK(result_of(table + "for key in pairs(t) do result = result .. name(key) .. ' ' end") == expected);
    CHECK(result_of(table + "for key in next, t do t[key] = nil result = result .. name(key) .. ' ' end") ==
          expected);
    CHECK(result_of(table + "for key in pairs(t) do t.pear = nil result = result .. name(key) end") ==
          "-2.5210appletruexy");
    CHECK(result_of(R"(
        local t = {}
        for i = 1, 300 do t[i] = i end
        table.sort(t, function(a, b) return a % 3 < b % 3 end)
        result = table.concat(t, " ", 99, 103))") == "297 300 1 4 7");
    CHECK(result_of("result = tostring({}) .. ('%s'):format(function() end)").find("0x") ==
          std::string::npos);
}

TEST_CASE("the library behaves as Lua's own") {
    CHECK(result_of("result = ('a=1, b=22'):gsub('(%a)=(%d+)', '%2%1')") == "1a, 22b");
    CHECK(result_of("result = ('  a b '):match('^%s*(.-)%s*$') .. ('a.b'):find('.', 1, true)") == "a b2");
    CHECK(result_of("result = '' for w in ('f(a(b)) c'):gmatch('%b()') do result = result .. w end") ==
          "(a(b))");
    CHECK(result_of("result = #(('ab '):rep(50000)):match('(.*) ')") == "149999");
    CHECK(
        result_of("local t = { 1, 2, 3 } table.insert(t, 1, table.remove(t, 2)) result = table.concat(t)") ==
        "213");
    CHECK(result_of("result = select(2, xpcall(error, function(e) return e .. '!' end, 'no', 0))") == "no!");
    CHECK(result_of("result = select(3, xpcall(function(a, b) return b, a end, error, 1, 2))") == "1");
    CHECK(result_of("result = pcall(wait, -1) == false and pcall(function() return io end) == false") ==
          "true");
    CHECK(result_of("local sum = 0 for i = 1, 3e6 do sum = sum + i end result = sum") == "4500001500000");
}

TEST_CASE("the rehearsal of a pattern finds as many matches as Lua does") {
    constexpr std::array<const char*, 22> kPieces{
        "a", "b", ".", "%a", "%D", "[ab]", "[^a]", "[a-c1]", "[]]", "*",  "+",
        "-", "?", "(", ")",  "()", "%1",   "%bab", "%f[a]",  "$",   "%.", "1"};
    Random random(5);
    int compared = 0;
    for (int trial = 0; trial < 1500; ++trial) {
        std::string pattern;
        std::string text;
        for (std::size_t i = random.below(7); i > 0; --i) pattern += kPieces[random.below(kPieces.size())];
        for (std::size_t i = random.below(12); i > 0; --i) text += "aabb1.]c"[random.below(8)];
        CAPTURE(pattern, text);
        const PatternCost cost = pattern_cost({.text = text, .pattern = pattern, .finds_all = true}, 1e6);
        const std::string count =
            result_of(fmt::format("result = select(3, pcall(string.gsub, '{}', '{}', ''))", text, pattern));
        if (count == "nil") continue;  // a malformed pattern
        CHECK(fmt::format("{}", cost.matches) == count);
        ++compared;
    }
    CHECK(compared > 800);
}

TEST_CASE("a script that never ends is stopped, with its line") {
    check_refusal("while true do end", kSteps);
    check_refusal("while true do pcall(function() while true do end end) end", kSteps);
    check_refusal("local function spin() while true do end end while true do xpcall(spin, spin) end", kSteps);
    check_refusal(
        "local function f() local x <close> = setmetatable({}, { __close = f }) while true do end end f()",
        kSteps);
    check_refusal("local s = ('a'):rep(40):find(('a*'):rep(20) .. 'b')", kSteps);
    check_refusal("local s = ('a'):rep(1e6):gsub('', ('%0'):rep(1e6))", kSteps);
    check_refusal("string.rep('', 1 << 60)", kSteps);
    check_refusal("table.move({}, 1, 1 << 60, 2)", kSteps);
    check_refusal("table.insert(setmetatable({}, { __len = function() return 1 << 60 end }), 1, 1)", "__len");
    check_refusal("setmetatable({}, { __gc = function() while true do end end })", "__gc");
    check_refusal("while true do wait(1) end", "604800 s");
    check_refusal("local function f() return 1 + f() end f()", "stack overflow");
}

TEST_CASE("a script that eats memory is stopped, with its line") {
    check_refusal("local t = {} while true do t[#t + 1] = {} end", "MiB of memory");
    check_refusal("local s = 'x' while true do pcall(function() s = s .. s end) end", "MiB of memory");
    check_refusal("string.rep('x', 1 << 30)", "MiB of memory");
    check_refusal("while true do spawn{} end", "MiB of memory");
    check_refusal("local t = {} t.body = t spawn(t)", "contain itself");
}

TEST_CASE("a script that reaches outside is stopped, with its line") {
    for (const char* line :
         {"io.open('made.txt', 'w')", "os.execute('touch made.txt')", "require('other')",
          "dofile('other.lua')", "loadfile('other.lua')", "load('return 1')", "debug.sethook()"}) {
        check_refusal(line, "is not available");
    }
}

TEST_CASE("a mistake in a script names its line and what was expected") {
    check_refusal("spawn{ amp = -3 }", "spawn.amp = -3: expected 0 to 1");
    check_refusal("spawn{ ampp = 1 }", "did you mean amp?");
    check_refusal("spawn{ freq = 0 / 0 }", "expected a finite number");
    check_refusal("spawn{ range = { 100, nil, 300 } }", "without gaps");
    check_refusal("spawn('voices')", "takes one table");
    check_refusal("release('voice')", "did you mean voices?");
    check_refusal("release(misspelt)", "release.tag is nil");
    check_refusal("wait(-1)", "expected 0 to");
    check_refusal("set{ duration = 3 }", "scenario{");
    check_refusal("hz('H4')", "expected a note");
    check_refusal("math.random() scenario{ seed = 2 }", "before the first math.random");
    check_refusal("spwan{}", "spwan");
    check_refusal("x = = 1", "unexpected symbol");
    check_refusal("error({})", "raised an error");
}

TEST_CASE("print goes to standard error, with control characters made harmless") {
    const Sandbox box;
    box.write("piece.lua", "spawn{}\nprint('beat', 4, '\\27[2J')");
    const Outcome outcome = box.run("cc-render piece.lua --check");
    CHECK(outcome.out.empty());
    CHECK_THAT(outcome.err, contains("piece.lua:2: beat 4") && !contains("\x1b"));
    CHECK(box.run("cc-render piece.lua --check -q").err.empty());
}

TEST_CASE("a version 1 script opens whole") {
    const Sandbox box;
    const std::string dump = box.must("cc-render $SRC/tests/stored/script-1.lua --dump-config");
    for (const char* part : {"title = \"Stored\"", "duration = 6", "name = \"second\"", "mirror_weight = 1",
                             "type = \"reverb\"", "freq = 440", "[[release]]"}) {
        CHECK_THAT(dump, contains(part));
    }
}
