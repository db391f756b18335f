#!/usr/bin/env bash
# Runs a sweep one job at a time, and collects it. A model for any other engine.
#
#   loop.sh DIR CONFIG [--vary KEY=ARRAY]... [--set KEY=VALUE]...
#
# MARUN is the binary, if it is not `marun` on the PATH.
set -euo pipefail
marun=${MARUN:-marun}
out=${1:?usage: loop.sh DIR CONFIG [FLAG]...}
shift

# --list validates every job; --job validates only its own.
count=$("$marun" sweep "$@" --list | wc -l)
for ((job = 0; job < count; job++)); do
    # Exit 1 is a job that failed or refuted something, which `collect` reports again.
    "$marun" sweep "$@" --out "$out" --job "$job" --quiet || { code=$? && ((code == 1)) || exit "$code"; }
done
"$marun" collect "$out"
