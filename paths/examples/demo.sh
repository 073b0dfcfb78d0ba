#!/bin/sh
# Lets a simulated muovi+ play the muscle instrument in Pure Data, on this machine only.
# BIOSC and PD name the two programs when they are not on the PATH.
set -eu

usage='usage: demo.sh [--play | --headless]
  --play      open the patch and play until Pd is closed (needs a display and a sound card)
  --headless  run Pd for a few seconds and print what it received
Without either, it plays if it can.'

patches=$(CDPATH='' cd -- "$(dirname -- "$0")/pd" && pwd)
biosc=${BIOSC:-biosc}
pd=${PD:-pd}
biosc_pid='' pd_pid='' starting='' log=''

fail() {
    echo "demo: $*" >&2
    exit 1
}

# A child that has only just been forked still has this shell's traps, and can miss a signal.
stop() {
    while kill "$1" 2>/dev/null; do
        sleep 0.2
    done
}

# A signal can come between the start of a program and the line that keeps its process ID.
clean_up() {
    for pid in $biosc_pid $pd_pid ${starting:+${!:-}}; do
        stop "$pid"
    done
    [ -z "$log" ] || rm -f "$log"
}

# Pd's window is a Tk program, so starting Tk tries both the toolkit and the display.
can_play() {
    [ "$(uname -s)" = Linux ] || return 0
    [ -n "${DISPLAY:-}" ] && ls /dev/snd/pcm*p >/dev/null 2>&1 &&
        [ "$(echo 'puts [winfo exists .]; exit' | wish 2>/dev/null)" = 1 ]
}

# Pd shares a UDP port with another Pd without complaint, so the port is looked up, not tried.
is_taken() {
    if [ -r /proc/net/udp ]; then
        grep -qs "^ *[0-9]*: [0-9A-F]*:$(printf %04X "$1") " /proc/net/udp /proc/net/udp6
    else
        netstat -an | grep -q "^udp.*[.:]$1 "
    fi
}

# The first free port from $1 on.
free_port() {
    candidate=$1
    while is_taken "$candidate"; do
        candidate=$((candidate + 1))
    done
    echo "$candidate"
}

# Both programs run in the background, since a shell acts on a signal only between commands
# or in `wait`.
start_biosc() {
    starting=yes
    "$biosc" --simulate --osc "osc.udp://127.0.0.1:$port" --control "$control_port" "$@" &
    biosc_pid=$! starting=''
}

run_pd() {
    starting=yes
    "$pd" -nomidi -send "biosc-port $port; biosc-control-port $control_port" \
        -open "$patches/muscle.pd" "$@" &
    pd_pid=$! starting=''
    pd_status=0
    wait $pd_pid || pd_status=$?
    pd_pid=
}

# Status 143 is this very signal, come before biosc was ready for it.
stop_biosc() {
    stop "$biosc_pid"
    biosc_status=0
    wait $biosc_pid 2>/dev/null || biosc_status=$?
    biosc_pid=
    [ $biosc_status -eq 0 ] || [ $biosc_status -eq 143 ] ||
        fail "biosc ended with status $biosc_status"
}

play() {
    echo 'Playing a simulated muscle in Pd. To stop, quit Pd or press Ctrl-C here.'
    # Left to itself Pd opens the card directly, which fails while a sound server holds it.
    [ "$(uname -s)" != Linux ] || set -- -alsa -alsaadd default -audioaddoutdev default
    start_biosc
    run_pd -noadc -audiobuf 50 "$@"
    stop_biosc
    [ $pd_status -eq 0 ] || fail "Pd ended with status $pd_status"
}

report() {
    echo 'Running Pd for a few seconds, without a window or sound.'
    log=$(mktemp)
    start_biosc --duration 60
    run_pd -nogui -noaudio -noprefs -nrt -stderr -open "$patches/report.pd" 2>"$log"
    stop_biosc
    cat "$log"
    grep -q '^Pd received: [1-9][0-9]* /emg' "$log" || fail 'Pd received no /emg from biosc'
    echo "To hear it, run 'biosc --simulate' and open $patches/muscle.pd in Pd."
}

case $* in
'') if can_play; then mode=play; else mode=report; fi ;;
--play) mode=play ;;
--headless) mode=report ;;
--help) echo "$usage"; exit 0 ;;
*) printf "demo: cannot understand '%s'\n%s\n" "$*" "$usage" >&2; exit 2 ;;
esac

command -v "$biosc" >/dev/null || fail "cannot find '$biosc': put it on the PATH, or set BIOSC"
command -v "$pd" >/dev/null ||
    fail "cannot find '$pd': install Pure Data ('make setup demo' does), or set PD"

trap clean_up EXIT
trap 'exit 129' HUP
trap 'exit 143' TERM
# Ctrl-C is the usual way to stop playing, but it cuts a report short.
if [ $mode = play ]; then trap 'exit 0' INT; else trap 'exit 130' INT; fi

# Never 5000, where a patch of the user's own may be listening.
port=$(free_port $((20000 + $$ % 10000)))
control_port=$(free_port $((port + 1)))
$mode
