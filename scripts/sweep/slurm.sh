#!/usr/bin/env bash
# Submits a sweep as a Slurm job array, and a job that collects it when the array has ended.
#
#   slurm.sh DIR CONFIG [--vary KEY=ARRAY]... [--set KEY=VALUE]...
#
# The nodes must share the config's folder and DIR. After a time limit, submit it again: finished
# jobs are skipped, and the others go on from their checkpoints. Slurm's logs go to DIR/slurm.
#
# MARUN is the binary, if it is not `marun` on the PATH. MAX_TASKS is the most array tasks (1000);
# a larger sweep has several jobs in each. sbatch reads SBATCH_PARTITION, SBATCH_TIMELIMIT and the like.
set -euo pipefail
marun=$(command -v "${MARUN:-marun}") || { echo "slurm.sh: marun is not on the PATH; set MARUN" >&2 && exit 2; }
out=${1:?usage: slurm.sh DIR CONFIG [FLAG]...}
shift

# --list validates every job; --job validates only its own.
count=$("$marun" sweep "$@" --list | wc -l)
tasks=$((count < ${MAX_TASKS:-1000} ? count : ${MAX_TASKS:-1000}))
mkdir -p -- "$out/slurm"
logs=${out//%/%%}/slurm

array=$(
    sbatch --parsable --job-name marun --array "0-$((tasks - 1))" --cpus-per-task 1 --output "$logs/%A_%a.log" \
        /dev/stdin "$count" "$tasks" "$marun" sweep "$@" --out "$out" <<'TASK'
#!/usr/bin/env bash
count=$1 tasks=$2 status=0
shift 2
# With a trap the shell outlives a SIGTERM until marun, which gets it too, has saved its work.
trap 'exit 130' TERM
for ((job = SLURM_ARRAY_TASK_ID; job < count; job += tasks)); do
    "$@" --job "$job" || status=$?
    ((status <= 1)) || break
done
exit "$status"
TASK
)
# A cluster's name may follow the number.
array=${array%%;*}
collector=$(
    sbatch --parsable --job-name marun-collect --dependency "afterany:$array" --output "$logs/collect_%j.log" \
        /dev/stdin "$marun" collect "$out" <<'TASK'
#!/bin/sh
exec "$@"
TASK
)
echo "Submitted $count jobs as the array $array. Job ${collector%%;*} will write the summary to $out."
