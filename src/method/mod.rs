//! The iterations. One step is one resolvent, in every method.

mod comparison;
mod engine;
mod fused;
mod kind;
mod schedule;
mod small;

#[cfg(test)]
pub(crate) mod tests;

pub(crate) use engine::Engine;
pub(crate) use kind::{Aamr, Limit, Method};

use crate::diagnostic::Result;
use crate::operator::Operator;
use crate::sequence::{Errors, Parameters};
use crate::window::{Log, Source, State};

/// All that determines the iterates.
#[derive(Clone)]
pub(crate) struct Problem {
    pub method: Method,
    pub a: Box<dyn Operator>,
    /// Ignored by a method that needs no B.
    pub b: Box<dyn Operator>,
    pub u: Vec<f64>,
    pub x0: Vec<f64>,
    pub parameters: Parameters,
    pub errors: Option<Errors>,
}

/// Whether the error terms are added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variant {
    Exact,
    Inexact,
}

/// An iteration taken one step at a time. Its points are those of a trajectory, bit for bit.
pub(crate) struct Stepper {
    engine: Engine,
    state: State,
}

impl Stepper {
    pub fn new(problem: &Problem, variant: Variant) -> Self {
        let engine = Engine::new(problem, variant, 1);
        Self { state: engine.first_state(), engine }
    }

    /// After an error the stepper is of no further use.
    pub fn step(&mut self) -> Result<()> {
        self.advance_to(self.state.index + 1)
    }

    pub fn advance_to(&mut self, index: u64) -> Result<()> {
        self.engine.advance(&mut self.state, index, &mut Log::default())
    }

    pub fn index(&self) -> u64 {
        self.state.index
    }

    pub fn point(&self) -> &[f64] {
        self.state.point()
    }
}
