# Each instrument beside FluidSynth playing the same notes from a SoundFont, without its effects.

voices=32
seconds=20
font=/usr/share/sounds/sf2/TimGM6mb.sf2

# Two notes a second, on the 32 keys from C3 up.
for name in $(cc-render --list-instruments | cut -d' ' -f1 | grep -v -e kit -e gm:); do
    cat >notes.toml <<TOML
duration = $seconds

[[spawn]]
instrument = "$name"
count = $voices
method = "line"
range = ["C3", "G5"]
commitment = 1
amp = 0.01
brain = { rate = 2 }
TOML
    program=$(cc-render notes.toml --dump-config | awk '$1 == "program" { print $3 - 1 }')
    /usr/bin/python3 - "$program" "$voices" "$seconds" <<'PYTHON'
import sys
import mido
program, voices, seconds = map(int, sys.argv[1:])
track = mido.MidiTrack([mido.Message("program_change", program=program)])
for _ in range(2 * seconds):
    track += [mido.Message("note_on", note=48 + key, velocity=90) for key in range(voices)]
    track += [mido.Message("note_off", note=48 + key, time=0 if key else 480) for key in range(voices)]
mido.MidiFile(ticks_per_beat=480, tracks=[track]).save("notes.mid")
PYTHON
    render="cc-render notes.toml --threads 1 -o /dev/null"
    ours="$(cpu_seconds "$render") - $(cpu_seconds "$render --set spawn.voices.count=1")"
    peer=$(cpu_seconds "fluidsynth -niq -R0 -C0 -r 48000 -T raw -F /dev/null $font notes.mid")
    report "$name, each further voice" "100 * ($ours) / ($voices - 1) / $seconds" "% of a core"
    report "  FluidSynth, each voice" "100 * $peer / $voices / $seconds" "% of a core"
done
