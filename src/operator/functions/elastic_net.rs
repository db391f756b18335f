use super::l1::soft_threshold;
use super::squared_l2::shrink;
use super::weight::{Split, WEIGHTS, sum_over_entries};
use crate::operator::prelude::*;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Function,
    "elastic_net",
    "The function l1·‖x‖₁ + ½·l2·‖x‖².",
    &[
        Key::required("l1", Kind::Number, "the factor of the ℓ¹ norm, at least 0"),
        Key::required("l2", Kind::Number, "the factor of half the squared norm, at least 0"),
        WEIGHTS,
    ],
    "l1 = 0.5, l2 = 2",
    build,
);

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    let (l1, l2) = (node.field("l1")?.nonnegative()?, node.field("l2")?.nonnegative()?);
    sum_over_entries(node, shape, Properties { modulus: l2, ..super::EVEN }, move |step, _, t| {
        let first = soft_threshold(step * l1, t);
        let second = shrink(step * l2, first.kept);
        Split { kept: second.kept, removed: first.removed + second.removed }
    })
}
