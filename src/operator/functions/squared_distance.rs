use super::weight::{WEIGHT, weighted};
use crate::operator::prelude::*;
use crate::operator::rules::yosida::yosida;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Function,
    "squared_distance",
    "Half the squared distance to the set `of`.",
    &[read::SET, WEIGHT],
    r#"of = { type = "simplex" }"#,
    build,
);

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    weighted(node, yosida(read::set(node, shape)?, 1.0, shape))
}
