#!/bin/sh
# Shows why Theorem 4.3 needs (Q5). It runs configs/resets.toml with A = ε·∂|x₂| for falling ε.
# N, R and the rates of the printed theorem stay the same, and the least witness grows.
#
# Usage: scripts/resets.sh [EXPONENT]...    ε = 10^-EXPONENT; the default is 1 2 3 4 5
# MARUN names the program, if it is not `marun` on the PATH.
set -eu

marun=${MARUN:-marun}
config=$(dirname "$0")/../configs/resets.toml
[ $# -gt 0 ] || set -- 1 2 3 4 5
for exponent in "$@"; do
    case $exponent in
    [0-9]) ;;
    *)
        echo "error: an exponent is a digit from 0 to 9, not '$exponent'" >&2
        exit 2
        ;;
    esac
done
if ! command -v "$marun" >/dev/null; then
    echo "error: cannot find $marun; run 'cargo install --path .', or set MARUN to the program" >&2
    exit 2
fi

out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
trap 'exit 130' INT TERM

# The first value of a key after the line of another, in the report.
value_after() {
    awk -v section="\"$1\":" -v key="\"$2\":" '
        /^  "/ { inside = ($1 == section) }
        inside && $1 == key { sub(/,$/, "", $2); print $2; exit }' "$out/report.json"
}

row() {
    printf '%-9s %-3s %-3s %s\n' "$@"
}

row epsilon N R 'least witness for k = 1 and f = 4n+9'
for exponent in "$@"; do
    "$marun" run "$config" --quiet --out "$out" --set steps=auto \
        --set "A.weight=[0, 1e-$exponent]" \
        --set "parameters.beta=if(4^ilog(4, n+2) == n+2, 10^$exponent, 1)"
    witness=$(value_after windows n)
    [ "$witness" != null ] || witness="undecided; at least $(value_after windows candidate)"
    row "1e-$exponent" "$(value_after constants N)" "$(value_after constants R)" "$witness"
done
