#!/bin/sh
# Fuzzes one target of src/fuzzing.rs with libFuzzer, which needs a C++ compiler to build.
# Usage: scripts/fuzz/run.sh TARGET [SECONDS [LIBFUZZER_FLAG...]]
# The corpus and the inputs that fail are kept in scripts/fuzz/work/TARGET.
set -eu
target=${1:?name a target of src/fuzzing.rs, such as formula}
seconds=${2:-300}
shift $(($# > 1 ? 2 : 1))
here=$(cd "$(dirname "$0")" && pwd)
build=${CARGO_TARGET_DIR:-$here/target}
work=$here/work/$target

# The same versions as the product.
cp "$here/../../Cargo.lock" "$here/Cargo.lock"
RUSTC_WRAPPER=$here/instrument.sh \
    cargo build --release --example fuzz --manifest-path "$here/Cargo.toml" --target-dir "$build"

mkdir -p "$work/corpus"
FUZZ_TARGET=$target FUZZ_CORPUS=$work/corpus exec "$build/release/examples/fuzz" "$work/corpus" \
    -artifact_prefix="$work/" -dict="$here/words.dict" -max_total_time="$seconds" -max_len=2048 \
    -timeout=30 -rss_limit_mb=2048 -print_final_stats=1 "$@"
