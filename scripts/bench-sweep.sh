#!/usr/bin/env bash
# Measures how sweeps scale, as ratios within one go. It needs GNU time.
#
#   scripts/bench-sweep.sh [BASELINE...]
#
# BASELINE is a command that runs the loop of two-tank-zoom in some other way, and
# prints its seconds per run last. With MILLION=1, the script also measures the
# memory of a million runs.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
go build -C "$(dirname "$0")/.." -o "$work/selftrig" ./cmd/selftrig

# measure FORMAT ARGUMENTS prints what GNU time says of a whole sweep command.
measure() {
  rm -rf "$work/out"
  /usr/bin/time -f "$1" -o "$work/time" "$work/selftrig" sweep --out "$work/out" "${@:2}" >/dev/null
  cat "$work/time"
}
seconds() { for _ in 1 2 3; do measure %e "$@"; done | sort -n | sed -n 2p; } # the median
report() { awk "BEGIN { printf \"%-44s $2\\n\", \"$1\", $3 }"; }

runs=50000
one=$(seconds --jobs 1 --seeds $runs)
report "one run" "%.0f us" "1e6 * $one / $runs"
if (($#)); then
  baseline=$("$@" | tail -n 1)
  report "one run of the baseline" "%.1f ms" "1e3 * $baseline"
  report "times faster than the baseline" "%.0f" "$baseline * $runs / $one"
fi
report "two jobs, times faster than one" "%.2f" "$one / $(seconds --jobs 2 --seeds $runs)"
report "ten times the runs, times as long" "%.1f" "$one / $(seconds --jobs 1 --seeds $((runs / 10)))"
# Periodic sampling, since a loop that has settled triggers less often.
periodic=(--jobs 1 --seeds 200 --set 'trigger={kind: periodic, period: 20ms}')
report "ten times the duration, times as long" "%.1f" "$(seconds "${periodic[@]}" --duration 1200s) / $(seconds "${periodic[@]}" --duration 120s)"
if [ "${MILLION:-}" ]; then
  report "memory of a million runs" "%.0f MB" "$(measure %M --netem 'delay {d} loss 5%' --vary d=1ms:10ms:1ms --seeds 100000) / 1000"
fi
