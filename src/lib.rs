//! An experiment runner for the method of alternating resolvents (MAR).
//!
//! Each module uses only those declared above it.
#![allow(dead_code, unused_imports)]

mod diagnostic;

mod storage;

mod formula;

mod magnitude;

mod input;

mod linalg;

mod operator;

mod sequence;

mod window;

mod method;

mod trajectory;

mod hypothesis;

mod bound;

mod config;

mod experiment;

mod report;

mod cli;

pub use cli::main;
