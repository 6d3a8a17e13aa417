#include "support/catch.hpp"
#include "support/resonances.hpp"
#include "support/sound_card.hpp"

namespace conchordal::test {
namespace {

const std::string kTerminal = kPacedCard + ". \"$SRC/tests/support/terminal.bash\"; set -e; ";

TEST_CASE("the sound card gets the samples of the offline render") {
    const Sandbox sandbox;
    write_audio(sandbox.path("in.wav"), {{harmonic_tone(Hz{220}, 6, 0.3, Seconds{0.2})}});
    const std::string command =
        std::string("cc-resgen ") + GENERATE("--primes 6 --input in.wav --tail 0.1",
                                             "--model morph --excite spiral --duration 0.3 --ramp morph,0.3");
    sandbox.must(command + " -o offline.wav");
    sandbox.must(kUnpacedCard + command + " --live -o recorded.wav");
    const Audio offline = read_audio(sandbox.path("offline.wav"));
    CHECK(largest_difference(played(sandbox), without_silence(offline.interleaved())) == 0);
    CHECK(largest_difference(read_audio(sandbox.path("recorded.wav")).interleaved(), offline.interleaved()) ==
          0);
}

TEST_CASE("the microphone is resonated as the same file is") {
    const Sandbox sandbox;
    const Audio input = both_sides(harmonic_tone(Hz{220}, 6, 0.3, Seconds{0.4}));
    write_audio(sandbox.path("in.wav"), input);
    sandbox.must("cc-resgen --input in.wav --duration 0.3 -o offline.wav");
    sandbox.must(unpaced_card_hearing(sandbox, input) + "cc-resgen --live --duration 0.3 -o heard.wav");
    CHECK(largest_difference(read_audio(sandbox.path("heard.wav")).interleaved(),
                             read_audio(sandbox.path("offline.wav")).interleaved()) == 0);
}

TEST_CASE("the view shows the ringing bank, takes every key, follows a resize and ends on q") {
    const Outcome outcome = Sandbox().run(kTerminal + R"(
        open_terminal 'cc-resgen --model morph --base A2 --excite spiral --live -o take.wav'
        wait_for '8 resonances'
        wait_for '^ *A2'
        wait_for '█'
        wait_for '└C4'
        press m m M g O O o S C d R
        wait_for 'mix 0.95 +gain -1dB +morph 0.02 +shape 0.05 +comp[a-z]* 0.55 +delay 0.25 +reverb 0.35'
        press G s c D r
        wait_for 'gain \+0dB .*shape 0.00 +comp[a-z]* 0.50 +delay 0.30 +reverb 0.30'
        resize_terminal 3 2
        resize_terminal 130 40
        wait_for 'complexity 0.50'
        press q
        exit_status
        is_restored
        test -s take.wav)");
    CAPTURE(outcome.err);
    CHECK(outcome.status == 0);
    CHECK(outcome.out == "0\n");
}

TEST_CASE("without colour a struck bank waits for the space bar, and Ctrl-C restores the terminal") {
    const Sandbox sandbox;
    const Outcome outcome = sandbox.run(kTerminal + R"(
        open_terminal 'NO_COLOR=1 cc-resgen --base 220,1,8 --excite impulse --live'
        wait_for 'space strike'
        wait_for 'silent'
        press Space
        wait_for ' dB$'
        screen_text -e >screen.txt
        press C-c
        exit_status
        is_restored)");
    CAPTURE(outcome.err);
    CHECK(outcome.status == 0);
    CHECK(outcome.out == "130\n");
    CHECK_THAT(sandbox.read("screen.txt"), !contains("[38;"));
}

}  // namespace
}  // namespace conchordal::test
