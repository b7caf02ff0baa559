#!/usr/bin/env bash
# Checks that long runs stay finite, and flat in memory. It takes a quarter of an hour
# and 2 GB of disk, and needs GNU time.
#
# Each run is set beside one that is a tenth as long, and may take half as much memory
# again. That is the peak of the largest process, with the writing of the report.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
go build -C "$(dirname "$0")/.." -o "$work/selftrig" ./cmd/selftrig

# peak ARGUMENTS prints a run's peak memory in kB.
peak() {
  rm -rf "$work/out"
  /usr/bin/time -f %M -o "$work/peak" "$work/selftrig" "$@" --out "$work/out" --json >"$work/summary" 2>"$work/errors" ||
    { cat "$work/errors" >&2; return 1; }
  if grep -qiE 'nan|inf' "$work"/out/{samples,trajectory}.csv || grep -qE '"verdict": "diverged"|"bug": true' "$work/summary"; then
    echo "not finite, or not within its guarantee: $*" >&2
    return 1
  fi
  cat "$work/peak"
}

# check SECONDS ARGUMENTS
check() {
  local short long
  short=$(peak "${@:2}" --duration "$(($1 / 10))s")
  long=$(peak "${@:2}" --duration "$1s")
  printf '%s for %d s: %d MB, and %d MB for a tenth of that\n' "${*:2}" "$1" $((long / 1000)) $((short / 1000))
  ((2 * long <= 3 * short))
}

check 86400 sim two-tank-zoom
check 86400 sim two-tank-log
check 86400 sim two-tank-robust --netem "delay 5ms 2ms loss 10%" --set rig.disturbance.std=0.01
check 600 run two-tank-robust --clock real --netem "delay 5ms 2ms loss 10%" --set rig.disturbance.std=0.01
