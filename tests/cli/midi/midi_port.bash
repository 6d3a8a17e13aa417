# A real MIDI port for tests, on a private JACK server. Source this in a scratch folder, after choosing a
# card from sound_card.bash, which names the server and hides ALSA's sequencer.

# start_jack [OPTION...]: the server's process is $jack_pid. It stops when the shell exits.
start_jack() {
    # In synchronous mode a late client holds the others up, where it would otherwise lose messages.
    JACK_NO_AUDIO_RESERVATION=1 jackd --name "$JACK_DEFAULT_SERVER" --no-realtime --sync --timeout 5000 "$@" \
        -d dummy --period 512 >jack.log 2>&1 &
    jack_pid=$!
    # A server that is killed, or loses its clients as it ends, keeps one of JACK's eight places for good.
    trap stop_servers EXIT
    wait_until jack_lsp || cat jack.log >&2
}

# No step may fail, or wait for a suspended process: a test that has failed comes here too, under set -e.
stop_servers() {
    kill -CONT "$jack_pid" "${stopped_on_exit[@]}" 2>/dev/null || true
    close_ports "${port_pids[@]}"
    wait_until has_no_port || true
    stop_jack
    kill -KILL "${stopped_on_exit[@]}" 2>/dev/null || true
}

# In place of sound_card.bash's, which would set another trap.
stop_on_exit() {
    stopped_on_exit+=("$1")
}

stop_jack() {
    kill "$jack_pid" 2>/dev/null || true
    wait "$jack_pid" || true
}

# open_port NAME: the port NAME:input, whose process is $port_pid, writes what it gets to NAME.txt.
open_port() {
    stdbuf -oL jack_midi_dump "$1" >"$1.txt" 2>/dev/null &
    port_pid=$!
    disown
    stop_on_exit "$port_pid"
    port_pids+=("$port_pid")
    wait_until has_port "$1:input"
}

# close_ports [PID...]: by default all. Under any other signal the program would not leave the server.
close_ports() {
    kill -INT "${@:-${port_pids[@]}}" 2>/dev/null || true
}

has_no_port() {
    ! grep -q ':input$' <<<"$(jack_lsp)"
}

has_port() {
    grep -qx "$1" <<<"$(jack_lsp)"
}

# notes_at NAME: the key and velocity of each note that has started, sorted.
notes_at() {
    local status key velocity
    while read -r _ status key velocity _; do
        [[ $status != 9? ]] || echo "$((16#$key)) $((16#$velocity))"
    done <"$1.txt" | sort
}

# has_notes NAME COUNT: whether at least so many have started.
has_notes() {
    [ "$(notes_at "$1" | wc -l)" -ge "$2" ]
}

# is_silent NAME: whether every note that has started has ended.
is_silent() {
    awk '{ note = substr($2, 2) $3 } $2 ~ /^9/ { on[note] } $2 ~ /^8/ { delete on[note] }
         END { for (note in on) exit 1 }' "$1.txt"
}

# notes_in FILE.mid: as notes_at.
notes_in() {
    midicsv "$1" | awk -F', ' '$3 == "Note_on_c" { print $5, $6 }' | sort
}
