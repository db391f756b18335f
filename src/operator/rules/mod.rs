//! Rules that make an operator from others, and derive its properties from theirs.

use super::prelude::*;

register! {
    scale,
}

const OF: Key = Key::required("of", Kind::Operator, "the operator A");

/// Builds the operator `of`.
fn inner(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    super::build(node.field("of")?, shape)
}
