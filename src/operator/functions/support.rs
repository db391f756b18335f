use super::weight::{WEIGHT, weighted};
use crate::operator::prelude::*;
use crate::operator::rules::inverse::inverse;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Function,
    "support",
    "The support function of the set `of`: the supremum of ⟨s, x⟩ over its points s.",
    &[read::SET, WEIGHT],
    r#"of = { type = "box", lower = -1, upper = [1, 2, 3] }"#,
    build,
);

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    weighted(node, inverse(read::set(node, shape)?, shape))
}
