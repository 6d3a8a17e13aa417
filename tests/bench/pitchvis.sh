# cc-pitchvis beside ffmpeg's showcqt and aubionotes, on 58 s of plucked strings over quiet noise.
# shellcheck shell=bash

"$SRC/examples/pitchvis/canon.sh" canon.wav
sox -R -m "|sox canon.wav -p repeat 2 rate 44100" "|sox -R -r 44100 -n -p synth 58.5 pinknoise gain -40" -b 16 music.wav
seconds=$(soxi -D music.wav)

# showcqt's own timers: its FFT and its kernels, without the drawing. It always transforms two channels.
showcqt_microseconds() {
    ffmpeg -nostdin -v debug -i music.wav -filter_complex_threads 1 -filter_complex \
        'showcqt=s=588x16:fps=60:count=1:fcount=1:axis=0:basefreq=55:endfreq=7040' -f null - 2>&1 |
        awk -v frames="$(awk "BEGIN { print 60 * $seconds }")" \
            '/ (fft|cqt)_time +=/ { sum += $(NF - 1) } END { print 1e6 * sum / frames }'
}
peer=$(for _ in 1 2 3; do showcqt_microseconds; done | sort -g | head -1)
ours=$(microseconds bench-pitchvis transform_frames/588)
report "VQT frame, 588 bins: ffmpeg showcqt" "$peer" us
report "VQT frame, 588 bins: cc-pitchvis" "$ours" us
report "VQT frame, 588 bins: share of showcqt's time" "$ours / $peer" ""
report "VQT frame, 672 bins (the default)" "$(microseconds bench-pitchvis transform_frames/672)" us

peer=$(cpu_seconds "aubionotes -i music.wav")
ours=$(cpu_seconds "cc-pitchvis --threads 1 music.wav --notes notes.csv")
avx2=$(on_avx2 cpu_seconds "cc-pitchvis --threads 1 music.wav --notes notes.csv")
report "notes of a file: aubionotes" "$seconds / $peer" "x real time"
report "notes of a file: cc-pitchvis" "$seconds / $ours" "x real time"
report "notes of a file: speed against aubionotes" "$peer / $ours" x
report "  on AVX2" "$peer / $avx2" x
report "the same with --frames" "$seconds / $(cpu_seconds "cc-pitchvis --threads 1 music.wav --frames -")" "x real time"
report "the lead line, with --melody" "$seconds / $(cpu_seconds "cc-pitchvis --threads 1 music.wav --melody -")" "x real time"
report "video at 1280x720, 60 frames a second" \
    "4 / $(cpu_seconds "cc-pitchvis --threads 1 music.wav --duration 4 --video -")" "x real time"
report "a file of 0.1 s, start to end" "1000 * $(cpu_seconds "cc-pitchvis music.wav --duration 0.1")" ms

# memory_over SECONDS: with the frames, the notes and the piano roll.
memory_over() {
    sox -V1 short.wav -t wav - repeat 61 2>/dev/null |
        peak_megabytes cc-pitchvis - --duration "$1" --frames /dev/null --notes notes.csv --plot roll.png || true
}
sox music.wav -r 16000 short.wav
report "memory over a minute" "$(memory_over 60)" MB
report "memory over an hour" "$(memory_over 3600)" MB
