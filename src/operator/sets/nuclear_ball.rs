use super::l1_ball::L1Ball;
use crate::operator::prelude::*;
use crate::operator::rules::singular_values::{lift, spectrum_of};

pub(super) const ENTRY: Entry = Entry::new(
    Family::Set,
    "nuclear_ball",
    "The matrices whose singular values add up to at most radius.",
    &[read::RADIUS],
    "radius = 2",
    build,
)
.on(Space::Matrices);

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    let ball = L1Ball::new(node.field("radius")?.nonnegative()?, spectrum_of(shape).len());
    Ok(lift(Box::new(ball), shape))
}
