//! (Id + step·M)⁻¹ for a dense matrix, in O(n²) for every step size.

use std::sync::Arc;

use ndarray::Array2;

use super::{Basis, Svd, axpy, dot, largest_magnitude, norm, power_of_two_near};
use crate::diagnostic::{Error, Result};

/// M = unit·QᵀHQ, where the rows of Q are an orthonormal basis of the range of M, and H is zero
/// below its first subdiagonal.
#[derive(Clone)]
pub(crate) struct DenseResolvent {
    rotation: Basis,
    hessenberg: Arc<[f64]>,
    unit: f64,
    /// The triangular factor of the last system.
    upper: Vec<f64>,
}

impl DenseResolvent {
    /// For a monotone matrix that is not zero, with its decomposition. Its kernel is orthogonal to
    /// its range and is split off, so that points in it stay where they are at any step size.
    pub fn new(matrix: &Array2<f64>, svd: &Svd) -> Self {
        let dimension = matrix.nrows();
        let unit = power_of_two_near(svd.values[0]);
        let range: Vec<&[f64]> =
            (0..dimension).filter(|&i| svd.values[i] > 0.0).map(|i| svd.right(i)).collect();
        let side = range.len();
        let (mut hessenberg, mut rotation): (Vec<f64>, Vec<f64>) =
            (matrix.iter().map(|entry| entry / unit).collect(), Array2::eye(dimension).into_iter().collect());
        if side < dimension {
            let image =
                |vector: &&[f64]| hessenberg.chunks_exact(dimension).map(|row| dot(row, vector)).collect();
            let images: Vec<Vec<f64>> = range.iter().map(image).collect();
            hessenberg =
                range.iter().flat_map(|vector| images.iter().map(|image| dot(vector, image))).collect();
            rotation = range.concat();
        }
        for column in 0..side.saturating_sub(2) {
            let first = column + 1;
            let mut mirror: Vec<f64> = (first..side).map(|row| hessenberg[row * side + column]).collect();
            if largest_magnitude(&mirror[1..]) == 0.0 {
                continue;
            }
            mirror[0] += norm(&mirror).copysign(mirror[0]);
            let length = norm(&mirror);
            mirror.iter_mut().for_each(|entry| *entry /= length);
            reflect_columns(&mirror, &mut hessenberg[first * side..]);
            reflect_columns(&mirror, &mut rotation[first * dimension..]);
            for row in hessenberg.chunks_exact_mut(side) {
                axpy(-2.0 * dot(&mirror, &row[first..]), &mirror, &mut row[first..]);
            }
        }
        let rotation = Basis::new(dimension, rotation.chunks_exact(dimension));
        Self { rotation, upper: hessenberg.clone(), hessenberg: hessenberg.into(), unit }
    }

    /// Gaussian elimination with partial pivoting, which is stable for a Hessenberg matrix.
    pub fn solve(&mut self, step: f64, x: &mut [f64]) -> Result<()> {
        let side = self.rotation.coordinates.len();
        let factor = (step * self.unit).min(f64::MAX / (4 * side * side) as f64);
        let y = self.rotation.measure(x);
        for (index, row) in self.upper.chunks_exact_mut(side).enumerate() {
            let first = index.saturating_sub(1);
            let given = &self.hessenberg[index * side..][first..side];
            row[first..].iter_mut().zip(given).for_each(|(entry, given)| *entry = factor * given);
            row[index] += 1.0;
        }
        for index in 0..side - 1 {
            let (row, next) = self.upper[index * side..][..2 * side].split_at_mut(side);
            let (row, next) = (&mut row[index..], &mut next[index..]);
            if next[0].abs() > row[0].abs() {
                row.swap_with_slice(next);
                y.swap(index, index + 1);
            }
            let multiple = next[0] / row[0];
            axpy(-multiple, &row[1..], &mut next[1..]);
            y[index + 1] -= multiple * y[index];
        }
        for (index, row) in self.upper.chunks_exact(side).enumerate().rev() {
            if row[index] == 0.0 {
                return Err(Error::new("Id + step·matrix is singular to working precision")
                    .label(format!("the step size is {step:?}"))
                    .help("keep the step size times the norm of the matrix below 1e15"));
            }
            y[index] = (y[index] - dot(&row[index + 1..], &y[index + 1..])) / row[index];
        }
        self.rotation.impose(x);
        Ok(())
    }
}

/// Multiplies `rows` on the left by Id − 2·mirror·mirrorᵀ.
fn reflect_columns(mirror: &[f64], rows: &mut [f64]) {
    let mut products = vec![0.0; rows.len() / mirror.len()];
    let width = products.len();
    rows.chunks_exact(width).zip(mirror).for_each(|(row, &weight)| axpy(weight, row, &mut products));
    rows.chunks_exact_mut(width).zip(mirror).for_each(|(row, &weight)| axpy(-2.0 * weight, &products, row));
}
