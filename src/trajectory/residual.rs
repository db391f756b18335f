//! How far the resolvents move a point.

use std::collections::HashMap;

use crate::diagnostic::Result;
use crate::linalg::{distance, norm};
use crate::method::Problem;
use crate::operator::Operator;
use crate::window::Residual;

/// Above this dimension, looking a residual up is cheaper than computing it again.
const REMEMBERED_DIMENSION: usize = 8;
const REMEMBERED_RESIDUALS: usize = 1 << 12;

/// The larger of ‖J y − y‖ over the operators. It is 1-Lipschitz, since Id − J is nonexpansive.
pub(super) struct Residuals {
    operators: Vec<Box<dyn Operator>>,
    step: f64,
    resolved: Vec<f64>,
    /// The residual and the norm of recent iterates, by index.
    remembered: HashMap<u64, (f64, f64)>,
}

impl Residuals {
    pub fn new(problem: &Problem) -> Self {
        let operators = std::iter::once(&problem.a).chain(problem.method.needs_b().then_some(&problem.b));
        Self {
            operators: operators.cloned().collect(),
            step: 1.0,
            resolved: Vec::new(),
            remembered: HashMap::new(),
        }
    }

    pub fn with_step(&mut self, step: f64) -> &mut Self {
        if step != self.step {
            self.step = step;
            self.remembered.clear();
        }
        self
    }
}

impl Residual for Residuals {
    fn at(&mut self, index: u64, point: &[f64]) -> Result<f64> {
        if let Some(&(residual, _)) = self.remembered.get(&index) {
            return Ok(residual);
        }
        let mut largest = 0.0_f64;
        for operator in &mut self.operators {
            point.clone_into(&mut self.resolved);
            operator.resolve(self.step, &mut self.resolved)?;
            let residual = distance(point, &self.resolved);
            largest = largest.max(if residual.is_nan() { f64::INFINITY } else { residual });
        }
        if point.len() > REMEMBERED_DIMENSION {
            if self.remembered.len() >= REMEMBERED_RESIDUALS {
                self.remembered.clear();
            }
            self.remembered.insert(index, (largest, norm(point)));
        }
        Ok(largest)
    }

    fn error_near(&self, index: u64, point: &[f64], reach: f64) -> f64 {
        let size = self.remembered.get(&index).map_or_else(|| norm(point), |&(_, norm)| norm) + reach;
        let errors = self
            .operators
            .iter()
            .map(|operator| operator.properties().rounding(self.step, point.len(), size));
        errors.fold(0.0, f64::max)
    }
}
