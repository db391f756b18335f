#!/usr/bin/env bash
# Installs the committed source in both ways, from a git URL and from `cargo package`, and runs the
# main job with each in an empty folder. Set CARGO_TARGET_DIR to reuse compiled dependencies.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$scratch/target}

install_and_run() {
    local way=$1
    shift
    cargo install --locked --root "$scratch/$way" "$@"
    mkdir "$scratch/$way/empty"
    (cd "$scratch/$way/empty" && ../bin/marun init && ../bin/marun run config.toml --strict)
}

cd "$scratch"
install_and_run git --git "file://$project" marun

git clone --quiet "$project" checkout
cargo package --locked --no-verify --manifest-path checkout/Cargo.toml --target-dir packaged
mkdir unpacked
tar -xzf packaged/package/marun-*.crate -C unpacked --strip-components 1
install_and_run package --path unpacked
echo "Both installs ran the main job."
