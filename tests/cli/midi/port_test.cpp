// --midi-out, on a port of a private JACK server.
#include <algorithm>

#include "support/catch.hpp"
#include "support/sound_card.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

const std::string kJack = R"(. "$SRC/tests/cli/midi/midi_port.bash"; start_jack; open_port synth; )";

/// A just triad that is held, under a pulse.
struct PortStudio : Sandbox {
    PortStudio() {
        write("piece.toml", R"(duration = 600
            spawn = [{ tag = "pad", freq = 200, commitment = 1 }, { tag = "pad", freq = 250, commitment = 1 },
                     { tag = "pad", freq = 300, commitment = 1 },
                     { tag = "tick", freq = 800, commitment = 1, brain = { rate = 4, pattern = [1, 0.4] } }])");
    }
};

void check_refusal(const Outcome& outcome, const std::string& cause) {
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, contains(cause));
    CHECK(std::count(outcome.err.begin(), outcome.err.end(), '\n') == 1);
}

}  // namespace

TEST_CASE("a port gets the notes of the MIDI file") {
    const PortStudio box;
    const std::string job = GENERATE("cc-render piece.toml --duration 1.9 --parts",
                                     "cc-orbit --mode band --iterations 12 --set tail=0.1 --midi",
                                     "cc-orbit --mode sine --iterations 12 --duration 2 --midi");
    INFO(job);
    const std::string count = box.must(kPacedCard + kJack + job + R"sh( file.mid --live --midi-out SYN
        notes_in file.mid >expected.txt
        wait_until has_notes synth "$(wc -l <expected.txt)"
        notes_at synth | diff - expected.txt >&2
        wait_until is_silent synth
        wc -l <expected.txt)sh");
    CHECK(count == (job.starts_with("cc-render")            ? "11\n"
                    : job.find("band") != std::string::npos ? "24\n"
                                                            : "12\n"));
}

TEST_CASE("no note hangs after q or Ctrl-C") {
    const PortStudio box;
    const std::string job =
        GENERATE("cc-render piece.toml", "cc-orbit --mode melody --set melody.note_duration=60");
    const std::string key = GENERATE("q", "C-c");
    INFO(job << ", " << key);
    CHECK(box.must(kPacedCard + R"(. "$SRC/tests/support/terminal.bash"; )" + kJack + "open_terminal '" +
                   job +
                   R"( --live --midi-out synth'
        wait_until has_notes synth 4
        if is_silent synth; then exit 1; fi
        press )" + key +
                   "; exit_status; wait_until is_silent synth") == (key == "q" ? "0\n" : "130\n"));
}

TEST_CASE("a lost port is one error, and whoever else listens has no note left on") {
    const PortStudio box;
    check_refusal(box.run(kPacedCard + kJack + R"(lost=$port_pid; open_port other
        timeout 60 cc-render piece.toml --live --midi-out synth & tool=$!
        wait_until has_notes synth 4
        jack_connect conchordal:out other:input
        wait_until has_notes other 2
        close_ports $lost
        wait $tool; status=$?
        wait_until is_silent other && [ $(grep -cE ': 8. (37|3b|3e) ' other.txt) = 3 ] && exit $status)"),
                  "the MIDI port \"synth:input\" went away");
}

TEST_CASE("a piece outlives its JACK server, and can still be stopped") {
    const PortStudio box;
    CHECK(box.must(kPacedCard + kJack + R"(
        timeout -s KILL 60 cc-render piece.toml --live --midi-out synth -o take.wav & tool=$!
        wait_until has_notes synth 4
        stop_jack
        kill $tool
        wait $tool || echo $?)") == "143\n");
    CHECK(box.exists("take.wav"));
}

TEST_CASE("the ports are listed, and a name that fits none is one error") {
    const PortStudio box;
    const Outcome list = box.run(kUnpacedCard + kJack + "cc-orbit --list-devices");
    CHECK_THAT(list.out, contains("default") && contains("Jack     synth:input\n"));
    CHECK(list.err.empty());
    check_refusal(box.run(kUnpacedCard + kJack + "cc-render piece.toml --live --midi-out tuba"),
                  "--midi-out tuba: no such MIDI port; there is \"synth:input\"");
    check_refusal(box.run(kUnpacedCard + "cc-orbit --live --midi-out tuba"), "no MIDI port was found");
    check_refusal(box.run(kUnpacedCard + "cc-orbit --midi-out tuba"), "--midi-out needs --live");
    check_refusal(box.run(kUnpacedCard + "cc-render piece.toml --midi-out tuba"), "--midi-out needs --live");
}

TEST_CASE("a connection that JACK refuses is an error") {
    const PortStudio box;
    check_refusal(box.run(kPacedCard + R"(. "$SRC/tests/cli/midi/midi_port.bash"; start_jack --autoconnect A
        open_port synth; cc-render piece.toml --duration 0.5 --live --midi-out synth)"),
                  "cannot connect to \"synth:input\"");
}

TEST_CASE("a test that fails leaves none of its servers running") {
    const PortStudio box;
    const Outcome failed =
        box.run("set -e; " + kPacedCard + kJack + R"(echo $jack_pid $port_pid $pulse_pid >pids
        kill -STOP $port_pid; false)");
    CHECK(failed.status == 1);
    box.must(R"sh(. "$SRC/tests/support/sound_card.bash"
        is_gone() { ! grep -qs '^State:.[^Z]' /proc/$1/status; }
        pids=$(cat pids)
        for pid in $pids; do wait_until is_gone $pid; done)sh");
}
