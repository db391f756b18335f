//! The driver: it iterates, asks the trajectories its questions, and passes verdicts.

mod certified;
mod checkpoint;
mod common_zero;
mod findings;
mod iterate;
mod outcome;
mod theory;
mod trace;
mod verdict;
mod views;
mod warnings;

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

pub(crate) use certified::{Certificate, CertifiedStation, ShapedPoint, SharpRow, TailWitness};
pub(crate) use common_zero::ZeroSource;
pub(crate) use outcome::*;
pub(crate) use theory::{Constants, Theory};
pub(crate) use trace::TraceRow;
pub(crate) use verdict::{Judgement, Property, Verdict, bound_names, missing_hypotheses, monotone_end};
pub(crate) use views::{Distances, Plane, Views};
pub(crate) use warnings::config_warnings;

use crate::config::Experiment;
use crate::diagnostic::Result;

/// How a run is watched, stopped and saved. None of it changes the results of a complete run.
#[derive(Default)]
pub(crate) struct Controls<'a> {
    pub checkpoint: Option<Checkpointing>,
    /// Once this is set, the iteration stops.
    pub interrupted: Option<&'a AtomicBool>,
    pub observer: Option<&'a dyn Fn(Event)>,
}

pub(crate) struct Checkpointing {
    pub path: PathBuf,
    pub resume: Resume,
    /// Whether even a run that was too short to need a checkpoint leaves one at its end.
    pub keep: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Resume {
    Never,
    /// A checkpoint that is damaged, or of another problem, is an error.
    Requested,
    /// Such a checkpoint is passed over.
    IfPossible,
}

pub(crate) enum Event<'a> {
    Reached(u64),
    Searching,
    Note(&'a str),
}

impl Controls<'_> {
    fn tell(&self, event: Event) {
        if let Some(observer) = self.observer {
            observer(event);
        }
    }
}

/// An experiment of which all that can be checked without iterating has been checked.
pub(crate) struct Plan<'a> {
    experiment: &'a Experiment,
    pub theory: Theory,
    /// Each claim's value at each pair of k and f.
    claims: Vec<Vec<verdict::Evaluated>>,
}

pub(crate) fn plan(experiment: &Experiment) -> Result<Plan<'_>> {
    let theory = Theory::of(experiment)?;
    let claims = verdict::evaluate_claims(experiment, &theory)?;
    Ok(Plan { experiment, theory, claims })
}

impl Plan<'_> {
    /// A run that cannot go on still gives a report: see [`Report::stop`].
    pub fn run(&self, controls: &Controls) -> Result<Report> {
        let Self { experiment, theory, claims } = self;
        let mut run = iterate::iterate(experiment, theory, controls)?;
        controls.tell(Event::Searching);
        let findings = findings::find(experiment, theory, claims, &mut run)?;
        let views = views::take(experiment, &findings.windows, &mut run)?;
        Ok(Report { views, ..Report::new(experiment, theory, run, findings) })
    }
}
