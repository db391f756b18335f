use super::weight::{WEIGHTS, sum_over_entries};
use crate::operator::prelude::*;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Function,
    "l1",
    "The ℓ¹ norm Σ |xᵢ|.",
    &[WEIGHTS],
    "weight = [1, 0.5, 0]",
    |node, shape| sum_over_entries(node, shape, super::EVEN, |step, _, t| soft_threshold(t, step)),
);

/// Moves t towards 0 by `amount`, but not past it.
pub(super) fn soft_threshold(t: f64, amount: f64) -> f64 {
    if t.abs() <= amount { 0.0 } else { t - amount.copysign(t) }
}
