//! How far the resolvents move a point.

use crate::diagnostic::Result;
use crate::linalg::{distance, norm};
use crate::method::Problem;
use crate::operator::Operator;
use crate::window::Residual;

/// The larger of ‖J y − y‖ over the operators. It is 1-Lipschitz, since Id − J is nonexpansive.
pub(super) struct Residuals {
    operators: Vec<Box<dyn Operator>>,
    pub step: f64,
    resolved: Vec<f64>,
}

impl Residuals {
    pub fn new(problem: &Problem) -> Self {
        let operators = std::iter::once(&problem.a).chain(problem.method.needs_b().then_some(&problem.b));
        Self { operators: operators.cloned().collect(), step: 1.0, resolved: Vec::new() }
    }
}

impl Residual for Residuals {
    fn at(&mut self, point: &[f64]) -> Result<f64> {
        let mut largest = 0.0_f64;
        for operator in &mut self.operators {
            point.clone_into(&mut self.resolved);
            operator.resolve(self.step, &mut self.resolved)?;
            let residual = distance(point, &self.resolved);
            largest = largest.max(if residual.is_nan() { f64::INFINITY } else { residual });
        }
        Ok(largest)
    }

    fn error_near(&self, point: &[f64], reach: f64) -> f64 {
        let size = norm(point) + reach;
        let errors = self
            .operators
            .iter()
            .map(|operator| operator.properties().rounding(self.step, point.len(), size));
        errors.fold(0.0, f64::max)
    }
}
