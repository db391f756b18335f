//! One step of each iteration.
