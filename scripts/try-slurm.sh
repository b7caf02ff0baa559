#!/usr/bin/env bash
# Tries slurm-sweep.sh on a real one-node Slurm, which it starts on loopback in a
# temporary folder and stops again. CI does not run it.
#
#   [SELFTRIG=BINARY] scripts/try-slurm.sh
#
# It builds the binary unless SELFTRIG is set. If Slurm is missing, it installs
# Debian's slurm-wlm, which needs root or sudo. Those packages enable system
# services (munge, slurmctld, slurmd), which this script neither uses nor stops.
set -euo pipefail
scripts=$(realpath "$(dirname "$0")")
PATH=$PATH:/usr/sbin
unset "${!SBATCH_@}" "${!SLURM_@}" "${!SQUEUE_@}" "${!SINFO_@}" "${!SCANCEL_@}"
fail() { echo "try-slurm.sh: $*" >&2 && exit 1; }

# Slurm binds either to every address or to that of the host's name.
host=$(hostname -s) user=$(id -un)
address=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }') || true
[[ $address == 127.* ]] || fail "$(hostname) must resolve to a loopback address, as in Debian's /etc/hosts"

if ! hash munged slurmctld slurmd sbatch ss 2>/dev/null; then
  root=(env DEBIAN_FRONTEND=noninteractive)
  ((EUID == 0)) || root=(sudo "${root[@]}")
  "${root[@]}" apt-get update
  "${root[@]}" apt-get install -y --no-install-recommends slurm-wlm iproute2
fi

work=$(mktemp -d)
export SLURM_CONF=$work/slurm.conf
daemons=() ready= # the newest daemon comes first
# await COMMAND waits a minute at most for COMMAND to succeed.
await() {
  local end=$((SECONDS + 60))
  until "$@"; do
    ((SECONDS < end)) || return 1
    sleep 0.5
  done
}
is_idle() { [ "$(sinfo -h -o %T 2>/dev/null)" = idle ]; }
is_empty() { local queue && queue=$(squeue -h) && [ -z "$queue" ]; }
finish() {
  local status=$?
  set +e
  ((status == 0)) || find "$work" -name '*.log' -exec tail -v -n 15 {} + >&2
  [ "$ready" ] && scancel --user "$user" && await is_empty
  for pid in "${daemons[@]}"; do kill "$pid" && wait "$pid"; done
  rm -rf "$work"
  exit "$status"
}
trap finish EXIT
trap 'exit 130' INT TERM HUP
# start DAEMON ARGUMENTS runs it out of reach of Ctrl-C, so that finish can cancel jobs.
start() {
  setsid "$@" >"$work/$1.log" 2>&1 &
  daemons=($! "${daemons[@]}")
}

if [ -z "${SELFTRIG:-}" ]; then
  export SELFTRIG=$work/selftrig
  go build -C "$scripts/.." -o "$SELFTRIG" ./cmd/selftrig
fi

port=16817
while [ "$(ss -Htan "sport = $port or sport = $((port + 1))")" ]; do port=$((port + 2)); done
mkdir "$work/state" "$work/spool"
cat >"$SLURM_CONF" <<CONF
ClusterName=selftrig
SlurmctldHost=$host($address)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.socket
SlurmUser=$user
SlurmdUser=$user
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=$address CPUs=2
PartitionName=all Nodes=$host Default=YES
CONF

chmod 711 "$work" # munged wants anyone to be able to reach its socket
(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
start munged --foreground --key-file "$work/munge.key" --socket "$work/munge.socket" \
  --pid-file "$work/munged.pid" --seed-file "$work/munged.seed"
await test -S "$work/munge.socket" || fail "munged did not start"
start slurmctld -D
start slurmd -D -N "$host"
await is_idle || fail "the node did not come up"
ready=1
listening=$(ss -Hltn "sport = $port or sport = $((port + 1))" | awk '{ print $4 }' | sort | xargs)
echo "$(sinfo --version) listens on $listening"
[ "$listening" = "$address:$port $address:$((port + 1))" ] || fail "Slurm should listen on loopback only"

out="$work/out 5%a" # a name that the shell or sbatch could mangle
grid=(--netem "delay {d} loss {p}" --vary d=0ms:40ms:10ms --vary "p=0%,5%,20%" --seeds 20)
"$SELFTRIG" sweep "${grid[@]}" --jobs 1 --out "$work/plain" >/dev/null
# check WHAT submits the sweep, and compares its result with the plain one.
check() {
  "$scripts/slurm-sweep.sh" 3 "$out" "${grid[@]}"
  await is_empty || fail "$1: the jobs did not finish"
  [ "$(squeue -h --states all -o %T | sort -u)" = COMPLETED ] || fail "$1: a job failed"
  cmp "$work/plain/sweep.csv" "$out/whole/sweep.csv"
  echo "ok: $1"
}

if "$scripts/slurm-sweep.sh" 3 "$out" --netem "delay {d}" --vary d=0ms,soon 2>"$work/refusal.log" || ! is_empty; then
  fail "a bad grid was submitted"
fi
echo "ok: a bad grid is refused"
check "three shards merge into the plain sweep"
SBATCH_CPUS_PER_TASK=2 check "a finished sweep can be submitted again"
rm -r "$out/whole"
truncate -s 2000 "$out/shard-2/sweep.csv"
check "a shard that was cut short resumes"
