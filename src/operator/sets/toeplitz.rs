use crate::operator::prelude::*;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Set,
    "toeplitz",
    "The matrices that are constant along each diagonal. They need not be symmetric.",
    &[],
    "",
    |_, shape| Ok(Box::new(ConstantLines { shape: *shape, rising: false })),
)
.on(Space::Matrices);

/// The matrices that are constant along diagonals, or along antidiagonals if `rising`.
#[derive(Clone)]
pub(super) struct ConstantLines {
    pub shape: Shape,
    pub rising: bool,
}

impl Operator for ConstantLines {
    fn resolve(&mut self, _step: f64, x: &mut [f64]) -> Result<()> {
        let (rows, columns) = (self.shape.rows(), self.shape.columns());
        let (edge, stride) = if self.rising { (columns - 1, columns - 1) } else { (0, columns + 1) };
        for (row, column) in (0..columns).map(|column| (0, column)).chain((1..rows).map(|row| (row, edge))) {
            let len = (rows - row).min(if self.rising { column + 1 } else { columns - column });
            let line = (0..len).map(|along| row * columns + column + along * stride);
            // Averaging the differences from one entry leaves a constant line exactly as it is.
            let first = x[row * columns + column];
            let mean = first + line.clone().map(|index| x[index] - first).sum::<f64>() / len as f64;
            line.for_each(|index| x[index] = mean);
        }
        Ok(())
    }

    fn properties(&self) -> Properties {
        let is_square = self.shape.rows() == self.shape.columns();
        Properties {
            symmetry: if is_square { Symmetry::Transposition } else { Symmetry::None },
            ..Properties::AFFINE_SET
        }
    }
}
