# cc-orbit: the escape-time kernel beside a scalar loop and ffmpeg, and the voices beside Csound and FluidSynth.

# The Mandelbrot set at 1920x1080 with 1000 iterations, three units high about -0.75.
# ffmpeg is timed on its first frame, less a run that computes next to nothing.
mandelbrot_source() {
    cpu_seconds "ffmpeg -v error -threads 1 -filter_threads 1 -f lavfi -i \
        mandelbrot=size=$1:maxiter=1000:start_x=-0.75:start_y=0:start_scale=3:bailout=2:inner=black:outer=iteration_count \
        -frames:v 1 -f null -"
}
scalar=$(microseconds bench-orbit scalar)
ffmpeg=$(awk "BEGIN { print 1e6 * ($(mandelbrot_source 1920x1080) - $(mandelbrot_source 16x16)) }")
report "Mandelbrot 1920x1080x1000: scalar loop" "$scalar / 1000" ms
report "Mandelbrot 1920x1080x1000: ffmpeg mandelbrot" "$ffmpeg / 1000" ms
while read -r name label; do
    time=$(microseconds bench-orbit "mandelbrot/$name")
    report "Mandelbrot 1920x1080x1000: $label" "$time / 1000" ms
    report "  against the scalar loop" "$scalar / $time" "times as fast"
    report "  against ffmpeg" "$ffmpeg / $time" "times as fast"
done <<'CASES'
best cc-orbit
smooth cc-orbit with smoothing
avx2 cc-orbit on AVX2
plain cc-orbit without interior shortcuts
plain_avx2 cc-orbit on AVX2 without interior shortcuts
CASES
report "Pixels whose count differs from the scalar loop's" \
    "$(bench-orbit --benchmark_filter=differences --benchmark_format=json 2>/dev/null | jq '.benchmarks[0].pixels')" pixels
report "The same picture as a PNG file, start to finish" \
    "1000 * $(cpu_seconds 'cc-orbit --threads 1 --size 1920x1080 --set picture.iterations=1000 --plot set.png')" ms

# Sixteen voices for a minute: an outline whose entries all start within the first tenth of a second.
for mode in direct sine patch; do
    report "16 voices of $mode mode" "60 / $(cpu_seconds "cc-orbit --threads 1 --outline 16 --mode $mode --voices 16 \
        --volume 0.02 --spacing 0.01 --set length=60 -o /dev/null")" "times real time"
done
cat >glides.csd <<'CSOUND'
<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 64
nchnls = 2
0dbfs = 1
instr 1
  aleft, aright pan2 poscil(0.02, randomi:a(25, 4000, 146)), randomi:a(0, 1, 146)
  outs aleft, aright
endin
</CsInstruments>
<CsScore>
{ 16 voice
i 1 0 60
}
</CsScore>
</CsoundSynthesizer>
CSOUND
report "16 gliding, panning sines in Csound" "60 / $(cpu_seconds 'csound -n -d -m0 glides.csd')" "times real time"

font=/usr/share/sounds/sf2/TimGM6mb.sf2
cc-orbit --mode band --iterations 120 --midi band.mid
report "Fifteen seconds of band mode" \
    "1000 * $(cpu_seconds "cc-orbit --mode band --iterations 120 --soundfont $font -o band.wav")" ms
report "Its MIDI file through the fluidsynth program" \
    "1000 * $(cpu_seconds "fluidsynth -ni -r 48000 -O float -F peer.wav $font band.mid")" ms

report "Start-up: a tenth of a second of direct mode" "1000 * $(cpu_seconds 'cc-orbit --duration 0.1 -o tiny.wav')" ms
report "Start-up: the same in melody mode, with its SoundFont" \
    "1000 * $(cpu_seconds 'cc-orbit --mode melody --duration 0.1 -o tiny.wav')" ms
report "Peak memory for ten minutes of sine mode" "$(peak_megabytes cc-orbit --mode sine --duration 600 -o /dev/null)" MB
