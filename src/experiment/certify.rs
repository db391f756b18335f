//! The certificate along a run, and the stop at a `tolerance`.

use super::{Certificate, CertifiedStation, ShapedPoint, Stop, Theory};
use crate::certificate::{Certifier, distance_above, down, up};
use crate::config::{Experiment, Space};
use crate::hypothesis::Status;
use crate::method::Limit;
use crate::trajectory::Trajectory;

/// With no common zero known, there seems to be none once the lower bound is this many times the
/// distance by which the resolvents move u,
const FAR: f64 = 1e3;
/// or has grown by this factor since a sixteenth of a run that has at least this many steps.
const GROWTH: f64 = 1.5;
const STEPS_TO_JUDGE_GROWTH: u64 = 256;
/// Sets that only touch, or meet far away, show both signs too. But they come closest about where the
/// lower bound stands, so it must also be this many times as far from u as that place.
const BEYOND_APPROACH: f64 = 4.0;

/// A certifier that follows the exact sequence.
#[derive(Clone)]
pub(super) struct Watch {
    pub certifier: Certifier,
    history: Vec<CertifiedStation>,
    last_seen: u64,
}

/// Lengths on the diagonal of a product space are longer than in the user's space by this factor.
fn stretch(space: &Space) -> f64 {
    (space.copies as f64).sqrt()
}

impl Watch {
    pub fn new(certifier: Certifier) -> Self {
        Self { certifier, history: Vec::new(), last_seen: 0 }
    }

    pub fn see(&mut self, n: u64, point: &[f64]) {
        if n > self.last_seen {
            self.certifier.observe(n, point);
            self.last_seen = n;
        }
    }

    pub fn record(&mut self, space: &Space, n: u64, point: &[f64]) {
        self.history.pop_if(|station| station.n == n);
        self.history.push(CertifiedStation {
            n,
            distance_lower: self.lower(space),
            iterate_error: self.iterate_error(space, point),
        });
    }

    pub fn lower(&self, space: &Space) -> f64 {
        down(self.certifier.lower() / stretch(space))
    }

    fn error(&self, space: &Space) -> Option<f64> {
        self.certifier.located().map(|located| up(located.error / stretch(space)))
    }

    fn iterate_error(&self, space: &Space, iterate: &[f64]) -> Option<f64> {
        let point = &self.certifier.located()?.point[..space.shape.len()];
        Some(up(distance_above(&space.original(iterate), point) + self.error(space)?))
    }

    pub fn seems_empty(&self, theory: &Theory) -> bool {
        let certifier = &self.certifier;
        let is_growing =
            self.history.last().filter(|last| last.n >= STEPS_TO_JUDGE_GROWTH).is_some_and(|last| {
                let earlier = self.history.iter().rfind(|station| station.n <= last.n / 16);
                earlier.is_some_and(|earlier| last.distance_lower > GROWTH * earlier.distance_lower)
            });
        let none_is_known = theory.zero.is_none() && certifier.located().is_none();
        let is_beyond = certifier.lower() > BEYOND_APPROACH * certifier.distance_to_closest_approach();
        certifier.is_empty() || none_is_known && is_beyond && (is_growing || certifier.relative_lower() > FAR)
    }

    /// What `tolerance` is compared with. It bounds the error of the certificate's point, and for a
    /// method that tends to the nearest common zero, that of the iterate too.
    pub fn certified_error(&self, experiment: &Experiment) -> Option<f64> {
        match experiment.problem.method.limit() {
            Limit::NearestPoint => self.history.last()?.iterate_error,
            Limit::SomeCommonZero => self.error(&experiment.space),
        }
    }

    /// Why more steps will not reach the config's tolerance.
    pub fn tolerance_obstacle(&self, experiment: &Experiment, theory: &Theory) -> Option<String> {
        let tolerance = experiment.limits.tolerance?;
        let floor = self.certifier.error_floor() / stretch(&experiment.space);
        let needed: &[&str] = match experiment.problem.method {
            method if !method.uses_weights() => &[],
            method if method.needs_b() => &["Q1", "Q2", "Q3"],
            _ => &["Q1", "Q3"],
        };
        let mut failed = theory.hypotheses.iter().filter(|hypothesis| hypothesis.status == Status::Fails);
        if self.certifier.located().is_none() {
            Some(self.why_no_point(theory).to_owned())
        } else if tolerance <= floor {
            Some(format!("rounding keeps the certified error above about {floor:.1e}"))
        } else {
            let failed = failed.find(|hypothesis| needed.contains(&hypothesis.name))?;
            Some(format!("the iterates need not tend to the nearest common zero, since {}", failed.detail))
        }
    }

    pub fn why_no_point(&self, theory: &Theory) -> &'static str {
        if self.seems_empty(theory) && !self.certifier.is_empty() {
            "there seems to be no common zero"
        } else {
            self.certifier.obstacle()
        }
    }

    /// The stop that `tolerance` asks for at the station that was recorded last.
    pub fn stop(&self, experiment: &Experiment, theory: &Theory) -> Option<Stop> {
        let tolerance = experiment.limits.tolerance?;
        if self.certified_error(experiment).is_some_and(|error| error <= tolerance) {
            return Some(Stop::Tolerance);
        }
        let is_hopeless =
            experiment.limits.runs_to_tolerance() && self.tolerance_obstacle(experiment, theory).is_some();
        is_hopeless.then_some(Stop::ToleranceOutOfReach)
    }

    pub fn certificate(&self, space: &Space, theory: &Theory, trajectories: &[Trajectory]) -> Certificate {
        let located = self.certifier.located();
        let iterate_error = |which: usize| self.iterate_error(space, trajectories.get(which)?.last_point());
        Certificate {
            distance_lower: self.lower(space),
            distance_upper: located.map(|located| up(located.upper / stretch(space))),
            point: located
                .map(|located| ShapedPoint { entries: space.original(located.point), shape: space.shape }),
            error: self.error(space),
            iterate_error: iterate_error(0),
            inexact_iterate_error: iterate_error(1),
            basis: located.map(|located| located.basis.word()),
            status: located.map(|located| located.status),
            seems_empty: self.seems_empty(theory),
            reason: located.is_none().then(|| self.why_no_point(theory).to_owned()),
            history: self.history.clone(),
        }
    }
}
