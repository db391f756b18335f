#!/bin/sh
# A RUSTC_WRAPPER that instruments marun and the harness only, so that built dependencies are reused.
case "${CARGO_PKG_NAME:-}" in
marun | marun-fuzz)
    exec "$@" --cfg fuzzing -C opt-level=1 -C overflow-checks -C debug-assertions \
        -C passes=sancov-module \
        -C llvm-args=-sanitizer-coverage-level=4 \
        -C llvm-args=-sanitizer-coverage-inline-8bit-counters \
        -C llvm-args=-sanitizer-coverage-pc-table \
        -C llvm-args=-sanitizer-coverage-trace-compares
    ;;
*) exec "$@" ;;
esac
