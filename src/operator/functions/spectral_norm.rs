use super::weight::{WEIGHT, weighted};
use crate::operator::prelude::*;
use crate::operator::rules::singular_values::{lift, spectrum_of};

pub(super) const ENTRY: Entry = Entry::new(
    Family::Function,
    "spectral_norm",
    "The spectral norm: the largest singular value.",
    &[WEIGHT],
    "weight = 2",
    build,
)
.on(Space::Matrices);

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    weighted(node, lift(super::linf::norm(spectrum_of(shape).len()), shape))
}
