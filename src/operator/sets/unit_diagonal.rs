use crate::operator::prelude::*;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Set,
    "unit_diagonal",
    "The square matrices with 1 in every place on the diagonal.",
    &[],
    "",
    |_, shape| Ok(Box::new(UnitDiagonal { side: shape.rows() })),
)
.on(Space::SquareMatrices);

#[derive(Clone)]
struct UnitDiagonal {
    side: usize,
}

impl Operator for UnitDiagonal {
    fn resolve(&mut self, _step: f64, x: &mut [f64]) -> Result<()> {
        x.iter_mut().step_by(self.side + 1).for_each(|entry| *entry = 1.0);
        Ok(())
    }

    fn properties(&self) -> Properties {
        Properties { symmetry: Symmetry::Transposition, ..Properties::AFFINE_SET }
    }
}
