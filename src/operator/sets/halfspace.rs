use crate::operator::prelude::*;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Set,
    "halfspace",
    "The half-space ⟨normal, x⟩ ≤ offset.",
    &[read::NORMAL, read::OFFSET],
    "normal = [1, 1, 0], offset = 1",
    build,
);

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    let offset = node.field("offset")?;
    super::slab::between(node, shape, [(offset, f64::NEG_INFINITY), (offset, offset.number()?)])
}
