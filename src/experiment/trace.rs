//! Measurements of the iterates at log-spaced indices of both parities.

use crate::config::Experiment;
use crate::diagnostic::Result;
use crate::linalg::distance;
use crate::operator::Operator;

/// Up to this dimension the trace has the coordinates, and more rows.
const FEW_COORDINATES: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct TraceRow {
    pub sequence: &'static str,
    pub n: u64,
    /// ‖y_{n+1} − y_n‖, except at the last index.
    pub step: Option<f64>,
    /// ‖J y_n − y_n‖ for A and for B, at the step size 1/R.
    pub residuals: [Option<f64>; 2],
    pub distance_to_anchor: f64,
    pub distance_to_solution: Option<f64>,
    /// ‖x_n − y_n‖, in a run with errors.
    pub gap: Option<f64>,
    /// Empty unless there are few.
    pub coordinates: Vec<f64>,
}

/// The even indices at which a run pauses. They do not depend on the run's length, so a run that
/// is resumed to more steps has the same ones as a run that was that long from the start.
#[derive(Clone, Copy)]
pub(super) struct Stations {
    /// Each station is further than the last by about its index divided by this.
    density: u64,
}

impl Stations {
    pub fn of(experiment: &Experiment) -> Self {
        Self { density: if experiment.space.dimension() <= FEW_COORDINATES { 16 } else { 3 } }
    }

    pub fn all(self) -> impl Iterator<Item = u64> {
        std::iter::successors(Some(0_u64), move |&n| n.checked_add((n / self.density).max(2) & !1))
    }
}

pub(super) struct Tracer<'a> {
    experiment: &'a Experiment,
    operators: [Box<dyn Operator>; 2],
    residual_step: f64,
    rows: Vec<TraceRow>,
}

impl<'a> Tracer<'a> {
    pub fn new(experiment: &'a Experiment, residual_step: f64) -> Self {
        let operators = [experiment.problem.a.clone(), experiment.problem.b.clone()];
        Self { experiment, operators, residual_step, rows: Vec::new() }
    }

    /// Adds the rows of index n, in place of any at or after it. `points` has each sequence's
    /// iterate, and `next` the ones that follow.
    pub fn record(&mut self, n: u64, points: &[Vec<f64>], next: Option<&[Vec<f64>]>) {
        self.rows.truncate(self.rows.partition_point(|row| row.n < n));
        let Experiment { space, problem, solution, .. } = self.experiment;
        let distance_to = |point: &[f64], lifted: &[f64]| distance(point, &lifted[..point.len()]);
        for (which, (point, &variant)) in points.iter().zip(self.experiment.variants()).enumerate() {
            let original = space.original(point);
            let [a, b] = &mut self.operators;
            let residual = |operator: &mut Box<dyn Operator>| {
                residual(operator.as_mut(), self.residual_step, point).ok()
            };
            self.rows.push(TraceRow {
                sequence: problem.method.letter(variant),
                n,
                step: next.map(|next| distance(&next[which], point)),
                residuals: [residual(a), residual(b).filter(|_| problem.method.needs_b())],
                distance_to_anchor: distance_to(&original, &problem.u),
                distance_to_solution: solution.as_ref().map(|solution| distance_to(&original, solution)),
                gap: points.get(1).map(|inexact| distance(inexact, &points[0])),
                coordinates: if original.len() <= FEW_COORDINATES { original } else { Vec::new() },
            });
        }
    }

    pub fn into_rows(self) -> Vec<TraceRow> {
        self.rows
    }
}

fn residual(operator: &mut dyn Operator, step: f64, point: &[f64]) -> Result<f64> {
    let mut image = point.to_vec();
    operator.resolve(step, &mut image)?;
    Ok(distance(&image, point))
}
