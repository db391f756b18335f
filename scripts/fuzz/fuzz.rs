//! Runs the target that `FUZZ_TARGET` names, after adding its seeds to the folder `FUZZ_CORPUS`.

#![no_main]

use std::sync::LazyLock;
use std::{env, fs};

use marun::fuzzing::{TARGETS, Target};

static TARGET: LazyLock<Target> = LazyLock::new(|| {
    let name = env::var("FUZZ_TARGET").expect("FUZZ_TARGET is set");
    TARGETS.into_iter().find(|target| target.name == name).expect("FUZZ_TARGET is in src/fuzzing.rs")
});

libfuzzer_sys::fuzz_target!(
    init: {
        if let Ok(corpus) = env::var("FUZZ_CORPUS") {
            for (number, seed) in (TARGET.seeds)().iter().enumerate() {
                fs::write(format!("{corpus}/seed-{number}"), seed).expect("the corpus can be written");
            }
        }
    },
    |bytes: &[u8]| {
        (TARGET.run)(bytes);
    }
);
