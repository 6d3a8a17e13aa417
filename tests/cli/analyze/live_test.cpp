#include "cli/analyze/analyze.hpp"
#include "support/sound_card.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

const std::string kTerminal = ". \"$SRC/tests/support/terminal.bash\"; set -e; ";

void write_triad(const Sandbox& sandbox, Seconds length) {
    const Signal sound = triad(length);
    write_audio(sandbox.path("triad.wav"), {{sound, sound}});
}

}  // namespace

TEST_CASE("the microphone gives the analysis of the same sound in a file") {
    const Sandbox sandbox;
    write_triad(sandbox, Seconds{1});
    const std::string card = unpaced_card_hearing(sandbox, read_audio(sandbox.path("triad.wav")));
    const std::string frames = sandbox.must(card + "cc-analyze --live --duration 1 -o live.json");
    Value summary = json_of(sandbox, "cc-analyze triad.wav --frames file.jsonl");
    CHECK(frames == sandbox.read("file.jsonl"));
    CHECK(to_json(summary.set("file", "mic")) + "\n" == sandbox.read("live.json"));
}

TEST_CASE("a file is played as it is, and analysed as it is offline") {
    const Sandbox sandbox;
    write_triad(sandbox, Seconds{0.5});
    const std::string frames = sandbox.must(kUnpacedCard + "cc-analyze --live triad.wav");
    CHECK(frames == sandbox.must("cc-analyze triad.wav --frames -"));
    CHECK((played(sandbox) == without_silence(read_audio(sandbox.path("triad.wav")).interleaved())));
}

TEST_CASE("the meters follow a resize, hold on a key, and leave the terminal as it was") {
    const Sandbox sandbox;
    write_triad(sandbox, Seconds{1});
    const std::string leave = GENERATE("q", "C-c");
    const std::string screen = sandbox.must(kPacedCard + kTerminal + R"(
        sox triad.wav long.wav repeat 119
        open_terminal 'cc-analyze --live long.wav'
        wait_for 'consonance .* 0\.[6-9]'
        wait_for 'wells +[A-G]'
        wait_for 'C2 +C3 +C4'
        press Space
        wait_for 'space go on'
        resize_terminal 5 2
        resize_terminal 120 40
        wait_for '^.{70,} beta'
        press )" + leave + R"(
        is_restored
        exit_status
        screen_text)");
    CHECK(screen.starts_with(leave == "q" ? "0\n" : "130\n"));
    CHECK_THAT(screen, contains("long.wav") && contains("consonance"));
}

TEST_CASE("under NO_COLOR the meters use no colour") {
    const Sandbox sandbox;
    const std::string screen = sandbox.must(kPacedCard + kTerminal + R"(
        open_terminal 'NO_COLOR=1 cc-analyze --live'
        wait_for microphone
        screen_text -e
        press q
        is_restored)");
    CHECK_THAT(screen, contains("roughness") && !contains("38;"));
}

TEST_CASE("a terminal gets a table, unless JSON is asked for") {
    const Sandbox sandbox;
    write_triad(sandbox, Seconds{0.5});
    const std::string screen = sandbox.must(kUnpacedCard + kTerminal + R"(
        open_terminal 'cc-analyze triad.wav triad.wav; cc-analyze triad.wav --json --wells 0'
        exit_status
        screen_text)");
    CHECK_THAT(screen, contains("roughness  harmonicity  consonance") && contains(R"({"file":"triad.wav")"));
}
