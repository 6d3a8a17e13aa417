# Plays live.toml through PortAudio and a private PulseAudio, in real time.
# shellcheck shell=bash source=/dev/null
. "$SRC/tests/support/sound_card.bash"
cp "$SRC/tests/bench/live.toml" .

bench-live --benchmark_format=json 2>/dev/null >blocks.json
block() { jq ".benchmarks[0].$1_us" blocks.json; }
report '256 voices x 16 partials: mean block of 128 frames (2667 us of sound)' "$(block mean)" us
report '  worst block, with the landscape on the same thread' "$(block worst)" us
report '  first block, in which all are born, before the device starts' "$(block first)" us

# play LABEL FLAGS...
play() {
    cc-render live.toml --live -v "${@:2}" 2>play.log >/dev/null || cat play.log >&2
    report "$1" "$(sed -n 's/.* with \([0-9]*\) underrun.*/\1/p' play.log)" underruns
    report '  latency that the device granted' "$(sed -n 's/.* latency of \([0-9.]*\) ms.*/\1/p' play.log)" ms
    report '  slowest block by the clock' "$(sed -n 's/.* frames \([0-9.]*\) ms$/\1/p' play.log)" ms
}

paced_card
play 'a minute at the default latency'
play 'five seconds at --latency 9' --latency 9 --duration 5
play 'the same with one voice' --latency 9 --duration 5 --set spawn.0.count=1
play 'five seconds at --latency 15' --latency 15 --duration 5
