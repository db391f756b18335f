//! The only file that uses faer. Everything runs on one thread, in workspace that is kept. Input is
//! scaled by a power of two, because faer's solvers lose accuracy unless entries are near 1.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{self, ComputeEigenvectors, SelfAdjointEvdParams};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;
use faer::{Accum, Auto, Mat, Par, Spec};

use super::{largest_magnitude, power_of_two_near};
use crate::diagnostic::{Error, Result};

/// Above this side, divide and conquer is quicker than the QR algorithm.
const DIVIDE_AND_CONQUER_FROM: usize = 16;
/// A matrix is corrected in place of being rebuilt only if it shrinks by less than this factor.
const MAX_SHRINKAGE: f64 = 16.0;

fn eigen_settings() -> Spec<SelfAdjointEvdParams, f64> {
    SelfAdjointEvdParams { recursion_threshold: DIVIDE_AND_CONQUER_FROM, ..Auto::<f64>::auto() }.into()
}

/// The power of two by which a matrix is divided.
fn unit_of(matrix: &[f64]) -> Result<f64> {
    if matrix.iter().fold(true, |all, entry| all & entry.is_finite()) {
        Ok(power_of_two_near(largest_magnitude(matrix)))
    } else {
        Err(Error::new("a matrix to be decomposed has an entry that is not finite")
            .help("rescale the problem, so that its numbers stay below 1e300"))
    }
}

fn not_converged(what: &str) -> Error {
    Error::new(format!("the {what} of a matrix could not be computed"))
        .help("rescale the problem, so that its entries differ less in size")
}

fn copy_scaled(factor: f64, from: &[f64], to: &mut [f64]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to = factor * from);
}

/// Replaces the lower triangle of `sum` by Σ leftᵢ·rightᵢᵀ over the first `count` columns, or all of it.
fn sum_products(sum: &mut Mat<f64>, part: BlockStructure, left: &Mat<f64>, right: &Mat<f64>, count: usize) {
    let (left, right) = (left.subcols(0, count), right.subcols(0, count).transpose());
    let whole = BlockStructure::Rectangular;
    triangular::matmul(sum.as_mut(), part, Accum::Replace, left, whole, right, whole, 1.0, Par::Seq);
}

/// The eigenvalues and eigenvectors of the symmetric parts of square matrices of one size.
pub(crate) struct Eigen {
    /// In increasing order.
    pub values: Vec<f64>,
    vectors: Mat<f64>,
    scaled_values: Diag<f64>,
    matrix: Mat<f64>,
    weighted: Mat<f64>,
    scratch: MemBuffer,
}

impl Eigen {
    pub fn new(side: usize) -> Self {
        let need = evd::self_adjoint_evd_scratch(side, ComputeEigenvectors::Yes, Par::Seq, eigen_settings());
        Self {
            values: vec![0.0; side],
            vectors: Mat::zeros(side, side),
            scaled_values: Diag::zeros(side),
            matrix: Mat::zeros(side, side),
            weighted: Mat::zeros(side, side),
            scratch: MemBuffer::new(need),
        }
    }

    pub fn of(matrix: &[f64]) -> Result<Self> {
        let mut eigen = Self::new(matrix.len().isqrt());
        eigen.decompose(matrix)?;
        Ok(eigen)
    }

    pub fn decompose(&mut self, matrix: &[f64]) -> Result<()> {
        let side = self.values.len();
        let unit = unit_of(matrix)?;
        let factor = 1.0 / unit;
        for j in 0..side {
            for (i, entry) in self.matrix.col_as_slice_mut(j).iter_mut().enumerate().skip(j) {
                *entry = 0.5 * (matrix[j * side + i] * factor + matrix[i * side + j] * factor);
            }
        }
        evd::self_adjoint_evd(
            self.matrix.as_ref(),
            self.scaled_values.as_mut(),
            Some(self.vectors.as_mut()),
            Par::Seq,
            MemStack::new(&mut self.scratch),
            eigen_settings(),
        )
        .map_err(|_| not_converged("eigenvalues"))?;
        self.values.iter_mut().enumerate().for_each(|(i, value)| *value = self.scaled_values[i] * unit);
        Ok(())
    }

    pub fn vector(&self, index: usize) -> &[f64] {
        self.vectors.col_as_slice(index)
    }

    /// Gives `matrix`, which was just decomposed, the eigenvalues `new`, and makes it exactly
    /// symmetric. It starts from the matrix itself or from a multiple of the identity, whichever
    /// leaves fewer eigenvalues to be changed. The eigenvectors are used up.
    pub fn rebuild(&mut self, new: &[f64], matrix: &mut [f64]) {
        let side = new.len();
        let changed = new.iter().zip(&self.values).filter(|(new, old)| new != old).count();
        let corrects = changed < new.iter().filter(|&&value| value != new[0]).count().max(1)
            && largest_magnitude(&self.values) <= MAX_SHRINKAGE * largest_magnitude(new);
        let mut count = 0;
        for index in 0..side {
            let weight = new[index] - if corrects { self.values[index] } else { new[0] };
            if weight != 0.0 {
                self.weighted.col_as_slice_mut(count).copy_from_slice(self.vectors.col_as_slice(index));
                copy_scaled(weight, self.weighted.col_as_slice(count), self.vectors.col_as_slice_mut(count));
                count += 1;
            }
        }
        sum_products(&mut self.matrix, BlockStructure::TriangularLower, &self.vectors, &self.weighted, count);
        for j in 0..side {
            for (i, change) in self.matrix.col_as_slice(j).iter().enumerate().skip(j) {
                let (upper, lower) = (j * side + i, i * side + j);
                let start = match corrects {
                    true => matrix[upper].midpoint(matrix[lower]),
                    false if i == j => new[0],
                    false => 0.0,
                };
                (matrix[upper], matrix[lower]) = (start + change, start + change);
            }
        }
    }
}

/// Only the workspace is copied, not the last decomposition.
impl Clone for Eigen {
    fn clone(&self) -> Self {
        Self::new(self.values.len())
    }
}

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
        (0..count).for_each(|index| super::scale(new[index], self.left.col_as_slice_mut(index)));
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

/// An order of elimination that keeps the factors of a square matrix sparse (approximate minimum
/// degree). Row i has entries in the sorted `columns[starts[i]..starts[i + 1]]`.
pub(super) fn elimination_order(starts: &[usize], columns: &[usize]) -> Result<Vec<usize>> {
    let side = starts.len() - 1;
    let pattern = SymbolicSparseColMatRef::new_checked(side, side, starts, None, columns);
    let (mut order, mut positions) = (vec![0; side], vec![0; side]);
    let mut scratch = MemBuffer::new(amd::order_scratch::<usize>(side, columns.len()));
    amd::order(&mut order, &mut positions, pattern, amd::Control::default(), MemStack::new(&mut scratch))
        .map_err(|_| Error::new("this sparse matrix is too large to factorise").help("use a smaller one"))?;
    Ok(order)
}
