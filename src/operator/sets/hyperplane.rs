use crate::operator::prelude::*;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Set,
    "hyperplane",
    "The hyperplane ⟨normal, x⟩ = offset.",
    &[read::NORMAL, read::OFFSET],
    "normal = [1, 2, 3], offset = 1",
    build,
);

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    let offset = node.field("offset")?;
    super::slab::between(node, shape, [(offset, offset.number()?); 2])
}
