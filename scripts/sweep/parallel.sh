#!/usr/bin/env bash
# Runs a sweep with GNU parallel, and collects it.
#
#   parallel.sh DIR CONFIG [--vary KEY=ARRAY]... [--set KEY=VALUE]...
#
# MARUN is the binary, if it is not `marun` on the PATH. GNU parallel takes further options from
# PARALLEL: for machines that share this folder, PARALLEL='--sshloginfile hosts --workdir .'
set -euo pipefail
marun=${MARUN:-marun}
out=${1:?usage: parallel.sh DIR CONFIG [FLAG]...}
shift

# --list validates every job; --job validates only its own.
count=$("$marun" sweep "$@" --list | wc -l)
# The words go in as input, since GNU parallel would expand a {} or a {= =} in its command.
words=("$marun" sweep "$@" --out "$out" --quiet --job)
status=0
for ((job = 0; job < count; job++)); do
    printf '%s\0' "${words[@]}" "$job"
done | parallel --null --max-args $((${#words[@]} + 1)) exec || status=1
"$marun" collect "$out"
exit "$status"
