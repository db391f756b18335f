use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::matmul::triangular::BlockStructure;
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::{Mat, Par};

use super::{copy_scaled, not_converged, sum_products, unit_of};
use crate::diagnostic::Result;
use crate::linalg::scale;

/// The thin singular value decompositions of matrices of one shape.
pub(crate) struct Svd {
    /// In decreasing order.
    pub values: Vec<f64>,
    left: Mat<f64>,
    right: Mat<f64>,
    scaled_values: Diag<f64>,
    /// Our rows are faer's columns.
    transpose: Mat<f64>,
    scratch: MemBuffer,
}

impl Svd {
    pub fn new(rows: usize, columns: usize) -> Self {
        let (count, thin) = (rows.min(columns), ComputeSvdVectors::Thin);
        let need = svd::svd_scratch::<f64>(columns, rows, thin, thin, Par::Seq, Default::default());
        Self {
            values: vec![0.0; count],
            left: Mat::zeros(rows, count),
            right: Mat::zeros(columns, count),
            scaled_values: Diag::zeros(count),
            transpose: Mat::zeros(columns, rows),
            scratch: MemBuffer::new(need),
        }
    }

    pub fn of(matrix: &[f64], columns: usize) -> Result<Self> {
        let mut svd = Self::new(matrix.len() / columns, columns);
        svd.decompose(matrix)?;
        Ok(svd)
    }

    pub fn decompose(&mut self, matrix: &[f64]) -> Result<()> {
        let unit = unit_of(matrix)?;
        for (index, row) in matrix.chunks_exact(self.transpose.nrows()).enumerate() {
            copy_scaled(1.0 / unit, row, self.transpose.col_as_slice_mut(index));
        }
        svd::svd(
            self.transpose.as_ref(),
            self.scaled_values.as_mut(),
            Some(self.right.as_mut()),
            Some(self.left.as_mut()),
            Par::Seq,
            MemStack::new(&mut self.scratch),
            Default::default(),
        )
        .map_err(|_| not_converged("singular values"))?;
        self.values.iter_mut().enumerate().for_each(|(i, value)| *value = self.scaled_values[i] * unit);
        Ok(())
    }

    pub fn left(&self, index: usize) -> &[f64] {
        self.left.col_as_slice(index)
    }

    pub fn right(&self, index: usize) -> &[f64] {
        self.right.col_as_slice(index)
    }

    /// The relative size below which a singular value may be only rounding error.
    pub fn noise(&self) -> f64 {
        4.0 * f64::EPSILON * self.left.nrows().max(self.right.nrows()) as f64
    }

    /// The number of singular values that stand out from rounding error.
    pub fn rank(&self) -> usize {
        self.values.partition_point(|&value| value > self.noise() * self.values[0])
    }

    /// The largest of those singular values over the smallest.
    pub fn conditioning(&self) -> f64 {
        self.values[..self.rank()].last().map_or(1.0, |smallest| self.values[0] / smallest)
    }

    /// Gives `matrix`, which was just decomposed, the singular values `new`. The vectors are used up.
    pub fn rebuild(&mut self, new: &[f64], matrix: &mut [f64]) {
        if new == self.values {
            return;
        }
        let count = new.iter().rposition(|&value| value != 0.0).map_or(0, |last| last + 1);
        (0..count).for_each(|index| scale(new[index], self.left.col_as_slice_mut(index)));
        sum_products(&mut self.transpose, BlockStructure::Rectangular, &self.right, &self.left, count);
        for (index, row) in matrix.chunks_exact_mut(self.transpose.nrows()).enumerate() {
            row.copy_from_slice(self.transpose.col_as_slice(index));
        }
    }
}

/// Only the workspace is copied, not the last decomposition.
impl Clone for Svd {
    fn clone(&self) -> Self {
        Self::new(self.left.nrows(), self.right.nrows())
    }
}
