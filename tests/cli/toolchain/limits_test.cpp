#include "cli/toolchain/tools.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

struct Excess {
    std::string_view command;
    std::string_view limit;  ///< Part of the refusal.
};

/// Each command must name its limit within 400 MB of addresses and 10 s of CPU, and write nothing.
/// `repeat TEXT N` makes large input.
void check_refusals(std::initializer_list<Excess> excesses) {
    const Studio box;
    const std::string_view caps = kSanitized ? "" : "ulimit -v 400000 -t 10;";
    for (const Excess& excess : excesses) {
        INFO(excess.command);
        CHECK_THAT(box.refusal(R"(repeat() {{ {{ yes -- "$1" || true; }} | head -n "$2"; }}; {} {} -o out)",
                               caps, excess.command),
                   contains(std::string(excess.limit)));
        CHECK_FALSE(box.exists("out"));
    }
}

}  // namespace

TEST_CASE("the limits of descriptors refuse quickly under a memory cap") {
    check_refusals({
        {"cc-render /dev/zero", "64 MiB"},
        {"truncate -s 1T huge.json; cc-resgen huge.json", "64 MiB"},
        {"cc-orbit /dev/zero", "MiB"},
        {"cc-analyze chord.wav --config /dev/zero", "64 MiB"},
        {"cc-pitchvis chord.wav --config /dev/zero", "64 MiB"},
        {"{ echo 'a = ['; repeat 1, 2000001; } >a.toml; cc-render a.toml", "2000000"},
        {"{ echo -n 'a = '; repeat [ 100000; } >a.toml; cc-render a.toml", "32 levels"},
        {"repeat a. 100000 | tr -d '\\n' >a.toml; cc-render a.toml", "32 levels"},
        {"repeat [ 100000 >a.json; cc-orbit a.json", "32 levels"},
        {"seq -f 'k%g = 1' 1001 >a.toml; cc-render a.toml", "1000"},
        {"cc-analyze chord.wav --threads 100000", "256"},
    });
}

TEST_CASE("the limits of cc-render refuse quickly under a memory cap") {
    check_refusals({
        {"cc-render piece.toml --duration 1e9", "604800"},
        {"cc-render piece.toml --rate 1000000000", "384000"},
        {"seq -f $'[[spawn]]\\ntag = \"t%g\"' 257 >a.toml; cc-render a.toml --stems stems", "256"},
        {"cc-render piece.toml --set spawn.voices.count=1e9", "100000"},
        {"repeat $'[[spawn]]\\ncount = 100000' 2000 >a.toml; cc-render a.toml", "100000"},
        {"cc-render piece.toml --set spawn.voices.count=100000 --set spawn.voices.body.partials=128",
         "1000000"},
        {"repeat [[spawn]] 20001 >a.toml; cc-render a.toml", "20000"},
        {"repeat $'[[effect]]\\ntype = \"reverb\"' 1000 >a.toml; cc-render piece.toml --config a.toml", "64"},
        {"cc-render piece.toml --set landscape.bins_per_oct=1000000", "384"},
    });
}

TEST_CASE("the limits of scripts refuse quickly under a memory cap") {
    check_refusals({
        {"echo 'while true do end' >a.lua; cc-render a.lua", "limit"},
        {"echo 'local s = \"x\" while true do s = s .. s end' >a.lua; cc-render a.lua", "128 MiB"},
        {"echo 'for i = 1, 20001 do spawn{} end' >a.lua; cc-render a.lua", "20000"},
        {"echo 'local function f() return 1 + f() end f()' >a.lua; cc-render a.lua", "a.lua:1"},
    });
}

TEST_CASE("the limits of cc-resgen refuse quickly under a memory cap") {
    check_refusals({
        {"cc-resgen --excite pink --duration 1e9", "86400"},
        {"cc-resgen --excite impulse --tail 1e9", "3600"},
        {"cc-resgen --iterations 1000000", "64"},
        {"{ echo 'ratios = ['; repeat '[2, 1, 1],' 1025; echo ]; } >a.toml; cc-resgen a.toml", "1024"},
        {"cc-resgen --primes 100 --iterations 64", "limit"},
        {"cc-resgen --primes 12 --iterations 8 --merge-cents 0", "limit"},
        {"repeat '440 1 1' 200001 >a.txt; cc-resgen a.txt", "200000"},
        {"printf 'Many\\n1000000000\\n' >a.scl; cc-resgen --scale a.scl", "10000"},
    });
}

TEST_CASE("the limits of cc-orbit and the analysers refuse quickly under a memory cap") {
    check_refusals({
        {"cc-orbit --duration 1e12", "86400"},
        {"cc-orbit --iterations 1e12", "1000000"},
        {"cc-orbit --outline 1e9", "4096"},
        {"repeat [[entries]] 5001 >a.toml; cc-orbit a.toml", "5000"},
        {"cc-orbit --repeats 10000 --loops 10000", "10000000"},
        {"cc-orbit --at -.1,.1 --iterations 1000000 --mode melody --repeats 3 --midi a.mid", "2000000"},
        {"cc-orbit --plot a.png --size 16384x16384", "67108864"},
        {"cc-orbit --voices 65", "64"},
        {"cc-orbit --plot a.png --size 1000000x1000000", "16384"},
        {"cc-pitchvis chord.wav --fps 1e9", "240"},
        {"cc-pitchvis chord.wav --video a.y4m --size 1000000x1000000", "7680"},
        {"cc-analyze chord.wav --set landscape.bins_per_oct=1000000", "384"},
        // Headers of 32767 channels, and of 2^31 - 1 frames a second.
        {"cp chord.wav a.wav; printf '\\xff\\x7f' | dd of=a.wav bs=1 seek=22 conv=notrunc status=none; "
         "cc-analyze a.wav",
         "channels"},
        {"cp chord.wav a.wav; printf '\\xff\\xff\\xff\\x7f' | dd of=a.wav bs=1 seek=24 conv=notrunc "
         "status=none; "
         "cc-pitchvis a.wav",
         "Hz"},
    });
}
