//! Projecting a point from far away leaves an error of the order of ε times the distance. A second
//! projection removes the part of it that is normal to the set, and never does harm.

/// A result this many times smaller than the move that led to it has lost digits.
const CANCELLATION: f64 = 1e3;
/// Each repeat wins back some 15 digits, and an `f64` spans about 630.
pub(crate) const MAX_REPEATS: usize = 48;

/// Whether x is much smaller than the move that produced it. It usually reads only one entry.
#[inline]
pub(crate) fn has_cancelled(movement: f64, x: &[f64]) -> bool {
    x.iter().all(|entry| entry.abs() * CANCELLATION < movement.abs())
}

/// Runs `project`, which gives the size of its move, until it has not cancelled.
#[inline]
pub(crate) fn repeat_while_cancelling(x: &mut [f64], mut project: impl FnMut(&mut [f64]) -> f64) {
    for _ in 0..MAX_REPEATS {
        if !has_cancelled(project(x), x) {
            break;
        }
    }
}
