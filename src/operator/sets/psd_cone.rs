use crate::operator::prelude::*;
use crate::operator::rules::eigenvalues::lift;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Set,
    "psd_cone",
    "The symmetric matrices whose eigenvalues are at least min_eigenvalue.",
    &[Key::defaulting("min_eigenvalue", Kind::Number, "0", "the least eigenvalue allowed")],
    "min_eigenvalue = 0.1",
    build,
)
.on(Space::SquareMatrices);

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    let least = node.field("min_eigenvalue")?.number()?;
    Ok(lift(super::r#box::cube(least, f64::INFINITY, &Shape::vector(shape.rows())), shape))
}
