use crate::operator::prelude::*;
use crate::operator::rules::singular_values::{lift, spectrum_of};

pub(super) const ENTRY: Entry = Entry::new(
    Family::Set,
    "spectral_ball",
    "The matrices whose largest singular value is at most radius.",
    &[read::RADIUS],
    "radius = 1",
    build,
)
.on(Space::Matrices);

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    let radius = node.field("radius")?.nonnegative()?;
    Ok(lift(super::r#box::cube(-radius, radius, &spectrum_of(shape)), shape))
}
