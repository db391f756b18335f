use super::weight::{Split, WEIGHTS, sum_over_entries};
use crate::operator::prelude::*;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Function,
    "linear",
    "The linear function ⟨vector, x⟩. It has no minimiser unless the vector is 0.",
    &[Key::required("vector", Kind::Point, "the gradient"), WEIGHTS],
    "vector = [1, -2, 0]",
    build,
);

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    let vector = read::point(node, "vector", shape)?;
    let (symmetry, pull) = (read::symmetry_of(&vector, shape), linalg::norm(&vector));
    let properties = Properties { symmetry, pull, ..Properties::FUNCTION };
    sum_over_entries(node, shape, properties, move |step, i, t| Split::removing(step * vector[i], t))
}
