# cc-render beside Csound's adsynt2, and the landscape beside its own FFT.

# The range keeps all sixteen partials under half the rate, so every one of them is computed.
cat >crowd.toml <<'TOML'
duration = 20
landscape = { habituation_weight = 2 }

[[spawn]]
count = 256
range = [80, 1200]
method = "uniform"
amp = 0.003
drift = 5
spread = 1
body = { type = "harmonic", partials = 16 }
TOML

cat >peer.csd <<'CSD'
<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 64
nchnls = 1
0dbfs = 1
giwave ftgen 0, 0, 4096, 10, 1
gifreqs ftgen 0, 0, -4096, -7, 1, 4096, 200
giamps ftgen 0, 0, -4096, -7, 1, 4096, 1
instr 1
  out adsynt2(0.0002, 80, giwave, gifreqs, giamps, 4096)
endin
</CsInstruments>
<CsScore>
i 1 0 20
</CsScore>
</CsoundSynthesizer>
CSD

render="cc-render crowd.toml --threads 1 -o /dev/null"
ours=$(cpu_seconds "$render")
peer=$(cpu_seconds "csound -n -d -m0 peer.csd")
avx2=$(on_avx2 cpu_seconds "$render")
tenfold=$(cpu_seconds "$render --set spawn.voices.count=2560")
report "256 moving voices of 16 partials, whole render" "20 / $ours" "x real time"
report "  against Csound adsynt2 playing 4096 partials" "$peer / $ours" "x faster"
report "  on AVX2" "20 / $avx2" "x real time"
report "  on AVX2, against Csound" "$peer / $avx2" "x faster"
report "  with ten times the voices" "$tenfold / $ours" "x the time"

placed="--set space.output=binaural --set spawn.voices.position=3,0,1"
printf '[[set]]\nover = 20\nspace.listener = [10, 0, 0]\n' | cat crowd.toml - >walk.toml
report "  placed in one flock, binaural" "$(cpu_seconds "$render $placed") / $ours" "x the time"
placed+=" --set spawn.voices.spread=20"
report "  spread over 40 m, on six landscapes" "$(cpu_seconds "$render $placed") / $ours" "x the time"
report "  and roaming, with the listener walking" \
    "$(cpu_seconds "${render/crowd/walk} $placed --set spawn.voices.roam=1") / $ours" "x the time"

large="cc-render crowd.toml --set spawn.voices.count=2000 --duration 5 -o /dev/null --threads"
one=$(wall_seconds 5 "$large 1")
for threads in $(printf '%s\n' 2 "$(nproc)" 8 | sort -nu); do
    ((threads == 1)) || report "2000 voices, $threads threads on $(nproc) cores against one, by the clock" \
        "$one / $(wall_seconds 5 "$large $threads")" "x faster"
done
report "  two threads on AVX2" "$(on_avx2 wall_seconds 5 "$large 1") / $(on_avx2 wall_seconds 5 "$large 2")" "x faster"
crowded() { wall_seconds 3 "bash -c 'for _ in \$(seq $((2 * $(nproc)))); do $large $1 & done; wait'"; }
report "  two renders for each core at once, on all threads against one each" "$(crowded 1) / $(crowded "$(nproc)")" "x faster"
core=$(taskset -cp $$ | sed 's/.*: //; s/[-,].*//')
report "  eight threads confined to one core" "$one / $(wall_seconds 5 "taskset -c $core $large 8")" "x faster"

hop=$(microseconds bench-render hop)
report "one hop of the landscape, 690 bins" "$hop" "us"
report "  against its FFT of 16384 points" "$hop / $(microseconds bench-render fft)" "x the time"

for seconds in 60 3600; do
    report "memory for $seconds s of 16 voices" \
        "$(peak_megabytes $render --set spawn.voices.count=16 --duration $seconds)" MB
done
report "a tiny job" "1000 * $(cpu_seconds "$render --set spawn.voices.count=4 --duration 0.1")" ms
