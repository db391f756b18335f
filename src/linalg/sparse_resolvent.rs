//! (Id + step·M)⁻¹ for a sparse monotone matrix.
//!
//! Refining with the factors for a step size s multiplies the error by (1 − step/s)(Id − J_s), and
//! ‖Id − J_s‖ ≤ 1. So where factorising is dear, s is the step size rounded to a few bits, and
//! nearby step sizes share its factors. As s depends on the step size alone, so does the result.

use std::sync::Arc;

use super::{Sparse, SparseFactor, axpy, norm};
use crate::diagnostic::{Error, Result};

/// The bits of a step size that decide its factors. Each refinement then gains one bit more.
const KEPT_BITS: u32 = 8;
/// About how many solves it takes to refine from those factors.
const SOLVES_TO_REFINE: f64 = 6.0;
const MAX_REFINEMENTS: usize = 60;

#[derive(Clone)]
pub(crate) struct SparseResolvent {
    matrix: Arc<Sparse>,
    norm: f64,
    factor: SparseFactor,
    rounds_steps: bool,
    factorised_step: Option<f64>,
    given: Vec<f64>,
    correction: Vec<f64>,
}

impl SparseResolvent {
    pub fn new(matrix: Sparse) -> Result<Self> {
        let factor = SparseFactor::new(&matrix)?;
        Ok(Self {
            norm: matrix.norm_bound(),
            rounds_steps: factor.cost_in_solves() > SOLVES_TO_REFINE,
            factorised_step: None,
            given: vec![0.0; matrix.rows()],
            correction: vec![0.0; matrix.rows()],
            matrix: Arc::new(matrix),
            factor,
        })
    }

    pub fn solve(&mut self, step: f64, x: &mut [f64]) -> Result<()> {
        let dropped =
            if self.rounds_steps && step.is_normal() { f64::MANTISSA_DIGITS - 1 - KEPT_BITS } else { 0 };
        let nearby = f64::from_bits((step.to_bits() + (1 << dropped) / 2) >> dropped << dropped);
        if self.factorised_step != Some(nearby) {
            self.factorised_step = self.factor.factorise(1.0, nearby).then_some(nearby);
        }
        if self.factorised_step.is_some() && self.refine(step, x) {
            return Ok(());
        }
        Err(Error::new("a sparse linear system could not be solved to full precision")
            .label(format!("the step size times the norm of its matrix is about {:.1e}", step * self.norm))
            .help("use smaller step sizes, or give the matrix in a dense form"))
    }

    /// Corrects x until rounding stops the progress, and says whether that was near the solution.
    fn refine(&mut self, step: f64, x: &mut [f64]) -> bool {
        self.given.copy_from_slice(x);
        self.factor.solve(x);
        let mut last = f64::INFINITY;
        for _ in 0..MAX_REFINEMENTS {
            for (row, entry) in self.correction.iter_mut().enumerate() {
                *entry = self.given[row] - x[row] - step * self.matrix.row_times(row, x);
            }
            self.factor.solve(&mut self.correction);
            axpy(1.0, &self.correction, x);
            let (change, size) = (norm(&self.correction), norm(x));
            if change <= 4.0 * f64::EPSILON * size {
                return true;
            } else if change.is_nan() || change > last / 2.0 {
                return change <= 32.0 * f64::EPSILON * (norm(&self.given) + step * self.norm * size);
            }
            last = change;
        }
        false
    }
}
