use super::toeplitz::ConstantLines;
use crate::operator::prelude::*;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Set,
    "hankel",
    "The matrices that are constant along each antidiagonal.",
    &[],
    "",
    |_, shape| Ok(Box::new(ConstantLines { shape: *shape, rising: true })),
)
.on(Space::Matrices);
