#!/usr/bin/env bash
# The ground of Pachelbel's canon in D, twice, on three plucked strings: a bass, a slow line above it
# and a tune that quickens. Its notes are known, so it shows what cc-pitchvis hears and misses.
# Usage: canon.sh OUT.wav
set -euo pipefail
out=${1:?usage: canon.sh OUT.wav}
parts=$(mktemp -d)
trap 'rm -rf "$parts"' EXIT

# part NAME SECONDS NOTE...: plucks one note after the other.
part() {
    local name=$1 seconds=$2 notes=()
    shift 2
    for note; do
        notes+=(: synth "$seconds" pluck "$note" 0 0 70 35 fade h 0.004 "$seconds" 0.04 gain -12)
    done
    sox -R -r 48000 -n "$parts/$name.wav" "${notes[@]:1}"
}

part bass 1 D3 A2 B2 F#2 G2 D2 G2 A2 D3 A2 B2 F#2 G2 D2 G2 A2
part middle 1 A3 C#4 D4 A3 B3 F#3 B3 C#4 F#4 E4 D4 C#4 B3 F#3 B3 C#4
part slow 1 F#4 E4 F#4 C#5 D5 A4 E4 G4
part quick 0.5 D5 F#5 C#5 G5 F#5 B4 A4 E5 D5 E5 A4 C#5 D5 E5 G5 E5
part end-bass 2.5 D3
part end-middle 2.5 F#4
part end-tune 2.5 D5
cd "$parts"
sox -R bass.wav end-bass.wav 1.wav
sox -R middle.wav end-middle.wav 2.wav
sox -R slow.wav quick.wav end-tune.wav 3.wav
cd - >/dev/null
sox -R -m "$parts"/[123].wav -b 24 "$out" highpass 30 lowpass 5000 pad 0.3 0.7 reverb 20 gain -n -2
