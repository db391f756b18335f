use crate::operator::prelude::*;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Set,
    "point",
    "A single point.",
    &[Key::required("at", Kind::Point, "the point")],
    "at = [1, 2, 3]",
    build,
);

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    let at = read::point(node, "at", shape)?;
    Ok(super::r#box::between(Arc::clone(&at), at, shape))
}
