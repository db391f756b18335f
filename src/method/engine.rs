//! Takes steps, by the fastest loop that fits the problem.

use std::ops::RangeInclusive;

use super::comparison;
use super::fused::Fused;
use super::schedule::Schedule;
use super::small::Small;
use super::{Method, Problem, Variant};
use crate::diagnostic::{Error, Result};
use crate::linalg;
use crate::operator::Operator;
use crate::sequence::ErrorSequence;
use crate::window::{Log, Source, State, parity};

/// From this dimension on, a step with an error term, or with any but the simplest resolvents, is costly.
const COSTLY_DIMENSION: usize = 256;

/// Sums of squares in this range have neither overflowed nor lost anything that matters.
pub(super) const SAFE_SQUARES: RangeInclusive<f64> = 1e-280..=f64::MAX;

/// The parts of a problem that every loop uses.
pub(super) struct Parts {
    pub method: Method,
    /// Those of the even and of the odd steps.
    pub operators: [Box<dyn Operator>; 2],
    pub u: Vec<f64>,
    pub errors: Option<[ErrorSequence; 2]>,
    pub schedule: Schedule,
}

enum Loop {
    Plain,
    Small(Small),
    Fused(Fused),
}

pub(crate) struct Engine {
    parts: Parts,
    x0: Vec<f64>,
    fast: Loop,
    /// Where a plain step builds its point.
    next: Vec<f64>,
}

impl Engine {
    /// The number of threads never changes a point.
    pub fn new(problem: &Problem, variant: Variant, threads: usize) -> Self {
        let Problem { method, a, b, u, x0, parameters, errors } = problem;
        let errors = errors.as_ref().filter(|_| variant == Variant::Inexact && method.takes_errors());
        let parts = Parts {
            method: *method,
            operators: [a.clone(), if method.needs_b() { b.clone() } else { a.clone() }],
            u: u.clone(),
            errors: errors.map(|errors| [errors.e.clone(), errors.e_prime.clone()]),
            schedule: Schedule::new(*method, parameters),
        };
        let fast =
            Small::new(&parts).map(Loop::Small).or_else(|| Fused::new(&parts, x0, threads).map(Loop::Fused));
        Self { parts, x0: x0.clone(), fast: fast.unwrap_or(Loop::Plain), next: Vec::new() }
    }

    /// The slow twin of the fast loops.
    #[cfg(test)]
    pub(super) fn plain(self) -> Self {
        Self { fast: Loop::Plain, ..self }
    }

    #[cfg(test)]
    pub(super) fn with_other_width(mut self) -> Self {
        if let Loop::Fused(fused) = &mut self.fast {
            fused.switch_width();
        }
        self
    }

    pub fn first_state(&self) -> State {
        let Parts { method, u, .. } = &self.parts;
        let start = if method.starts_at_anchor() { u } else { &self.x0 };
        State::starting_at(start, comparison::first_carried(*method, u, start))
    }

    fn plain_step(&mut self, state: &mut State, log: &mut Log) -> Result<()> {
        let (parts, next, step) = (&mut self.parts, &mut self.next, state.index);
        next.clear();
        next.extend_from_slice(state.point());
        match parts.method {
            Method::Mar | Method::Hppa2 | Method::Hppa | Method::Alternating => {
                if parts.resolves_first() {
                    parts.resolve(step, next)?;
                }
                if parts.method.uses_weights() {
                    let weight = parts.schedule.weight(step);
                    next.iter_mut().zip(&parts.u).for_each(|(x, u)| *x = blend(weight, *u, *x));
                }
                parts.add_error(step, next);
                if !parts.resolves_first() {
                    parts.resolve(step, next)?;
                }
            }
            Method::Dykstra => comparison::dykstra(parts, state, next)?,
            Method::DouglasRachford => comparison::douglas_rachford(parts, state, next)?,
            Method::Haugazeau => comparison::haugazeau(parts, state, next)?,
            Method::Aamr(constants) => comparison::aamr(constants, parts, state, next)?,
        }
        parts.check_finite(step, next)?;
        log.step(state, next);
        Ok(())
    }
}

impl Source for Engine {
    fn advance(&mut self, state: &mut State, to: u64, log: &mut Log) -> Result<()> {
        while state.index < to {
            let stop = self.parts.schedule.load(state.index)?.min(to);
            match &mut self.fast {
                Loop::Small(small) => small.advance(&mut self.parts, state, stop, log)?,
                Loop::Fused(fused) => fused.advance(&self.parts.schedule, state, stop, log),
                Loop::Plain => {}
            }
            if state.index < stop {
                self.plain_step(state, log)?;
            }
        }
        Ok(())
    }

    fn is_costly(&self) -> bool {
        let is_simple = self.parts.errors.is_none()
            && self.parts.operators.iter().all(|operator| operator.form().is_some());
        self.x0.len() >= COSTLY_DIMENSION && !is_simple
    }
}

/// The pull towards the anchor, with the same roundings in every loop.
#[inline(always)]
pub(super) fn blend(weight: f64, anchor: f64, x: f64) -> f64 {
    weight * anchor + (1.0 - weight) * x
}

impl Parts {
    /// Halpern's order: the anchor and the error come after the resolvent.
    pub fn resolves_first(&self) -> bool {
        matches!(self.method, Method::Hppa2 | Method::Hppa)
    }

    pub fn resolve(&mut self, step: u64, x: &mut [f64]) -> Result<()> {
        let size = self.schedule.size(step);
        self.operators[parity(step)].resolve(size, x).map_err(|error| {
            let (letter, n) = self.operator_and_n(step);
            let failure = || error.during(&format!("the resolvent of {letter} failed at n = {n}"));
            self.error_fault(step).unwrap_or_else(failure)
        })
    }

    #[inline]
    pub fn add_error(&mut self, step: u64, x: &mut [f64]) {
        if let Some(errors) = &mut self.errors {
            errors[parity(step)].add_to(step / 2, x);
        }
    }

    pub fn check_finite(&self, step: u64, point: &[f64]) -> Result<()> {
        // A finite sum of squares is the quick proof.
        if linalg::dot(point, point).is_finite() {
            return Ok(());
        }
        let Some(place) = point.iter().position(|entry| !entry.is_finite()) else { return Ok(()) };
        if let Some(fault) = self.error_fault(step) {
            return Err(fault);
        }
        let (letter, n) = self.operator_and_n(step);
        Err(Error::new(format!("iterate {} is not finite, in the step with {letter} at n = {n}", step + 1))
            .label(format!("its entry {place} is {}", point[place]))
            .help("scale the problem down, or use smaller step sizes and errors"))
    }

    fn error_fault(&self, step: u64) -> Option<Error> {
        self.errors.as_ref()?[parity(step)].fault(step / 2)
    }

    fn operator_and_n(&self, step: u64) -> (&'static str, u64) {
        if self.method.needs_b() { (["A", "B"][parity(step)], step / 2) } else { ("A", step) }
    }
}
