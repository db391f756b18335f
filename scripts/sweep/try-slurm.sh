#!/usr/bin/env bash
# Starts a one-node Slurm, runs a sweep under slurm.sh, compares its summary with that of the same
# sweep run whole, cancels and resubmits a long job, and stops Slurm again.
#
#   sudo MARUN=target/release/marun scripts/sweep/try-slurm.sh
#
# It needs root, and Debian's slurm-wlm, munge and iproute2. The daemons run in a network namespace
# that has only the loopback device, with their own key and folder, apart from any Slurm of the machine.
set -euo pipefail
if [[ ${1:-} != --inside ]]; then
    exec unshare --net --uts -- "$0" --inside
fi
here=$(dirname "$(realpath "$0")")
MARUN=$(realpath "$(command -v "${MARUN:-marun}")")
work=$(mktemp -d)
export MARUN SLURM_CONF=$work/slurm.conf
daemons=()

stop() {
    local status=$?
    if ((status != 0)); then
        tail -n 20 "$work"/*.log >&2 || true
    fi
    timeout 10 scancel --user root 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$work"
}
trap stop EXIT

# Waits for up to two minutes until a command succeeds.
wait_until() {
    for _ in {1..600}; do
        "$@" && return
        sleep 0.2
    done
    echo "try-slurm.sh: gave up waiting for: $*" >&2
    return 1
}
node_is_idle() { [[ $(sinfo --noheader --format %t 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

start() {
    hostname localhost
    ip link set lo up
    # The C library resolves no name at all unless there is an address besides 127.0.0.1.
    ip address add 127.0.0.2/8 dev lo
    chmod 755 "$work"
    mkdir "$work/state" "$work/spool"
    mungekey --create --keyfile "$work/munge.key"
    munged --foreground --key-file "$work/munge.key" --socket "$work/munge.socket" \
        --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" 2>"$work/munge.log" &
    daemons+=($!)
    wait_until test -S "$work/munge.socket"
    cat >"$SLURM_CONF" <<CONF
ClusterName=trial
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=trial Nodes=localhost Default=YES
CONF
    slurmctld -D 2>"$work/slurmctld.log" &
    daemons+=($!)
    slurmd -D 2>"$work/slurmd.log" &
    daemons+=($!)
    wait_until node_is_idle
    echo "$(sinfo --version) listens on $(ss --listening --tcp --numeric --no-header | awk '{ print $4 }' | xargs)"
}

same_summaries() {
    for file in summary.csv summary.tex summary.html; do
        cmp "$1/$file" "$2/$file"
    done
}

start
cd "$work"
sweep=("$here/../../configs/methods.toml" --vary 'parameters.alpha=[1/(n+2), 1/sqrt(n+2)]')
"$MARUN" sweep "${sweep[@]}" --out whole --quiet
MAX_TASKS=6 "$here/slurm.sh" 'by slurm' "${sweep[@]}"
wait_until queue_is_empty
same_summaries whole 'by slurm'
echo "The summaries of the array and of the whole sweep are the same."

# The long job cannot end by itself, so it is cancelled for certain, as at a time limit.
long=("$here/../../configs/lens.toml" --vary 'A.radius=[2]' --set checkpoint_seconds=0.1)
"$here/slurm.sh" resumed "${long[@]}" --set steps=1e15
wait_until test -e resumed/jobs/0/checkpoint.bin
scancel --name marun
wait_until queue_is_empty
reached=$(awk -F, '$3 == "incomplete" { print $4; exit }' resumed/summary.csv)
long+=(--set "steps=$((${reached:?the cancelled job saved no report} + 1000))")
"$here/slurm.sh" resumed "${long[@]}"
wait_until queue_is_empty
grep --quiet "resuming at step $reached" resumed/slurm/*.log
"$MARUN" sweep "${long[@]}" --out unbroken --quiet
same_summaries unbroken resumed
echo "A job that was cancelled at step $reached went on from there, to the same summaries."
