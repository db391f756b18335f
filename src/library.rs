//! The public Rust API: run a config, perhaps with resolvents of your own.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::config::{Document, Experiment, Supplied};
use crate::diagnostic::{Error, Result};
use crate::experiment::{self, Controls, Stop};
use crate::operator::{Operator, Properties};
use crate::report;
use crate::storage::Folder;

/// An experiment, described as it is for `marun run`.
#[derive(Clone)]
pub struct Config {
    document: Document,
    supplied: Supplied,
}

impl Config {
    /// Reads a TOML file. The data files that it names are found beside it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { document: Document::open(path.as_ref())?, supplied: Supplied::default() })
    }

    /// Reads TOML text. The data files that it names are found in the current folder.
    pub fn parse(toml: &str) -> Result<Self> {
        Ok(Self { document: Document::from_text(toml)?, supplied: Supplied::default() })
    }

    /// Changes a key, as `--set` does: `config.set("steps=1000")`.
    pub fn set(mut self, assignment: &str) -> Result<Self> {
        self.document.assign(assignment)?;
        Ok(self)
    }

    /// Supplies the operator A, in place of the table `[A]`.
    ///
    /// `resolvent(step, x)` replaces `x` by (Id + step·A)⁻¹x; a matrix is stored row by row. Parts
    /// of a run are replayed, so the same arguments must always give the same value. That A is
    /// maximal monotone is your promise, and the report lists it as assumed.
    pub fn with_a(mut self, resolvent: impl Fn(f64, &mut [f64]) + Send + Sync + 'static) -> Self {
        self.supplied.a = Some(Box::new(OwnResolvent(Arc::new(resolvent))));
        self
    }

    /// Supplies the operator B, like [`Config::with_a`].
    pub fn with_b(mut self, resolvent: impl Fn(f64, &mut [f64]) + Send + Sync + 'static) -> Self {
        self.supplied.b = Some(Box::new(OwnResolvent(Arc::new(resolvent))));
        self
    }

    /// Checks the config and runs it. Nothing is printed or written.
    ///
    /// Bad input is an error. A run that starts but cannot go on gives a report of what was
    /// computed: see [`Report::fault`].
    pub fn run(&self) -> Result<Report> {
        let started = Instant::now();
        let experiment = Experiment::read_with(self.document.clone(), self.supplied.clone())?;
        let report = experiment::plan(&experiment)?.run(&Controls::default())?;
        Ok(Report { experiment, report, elapsed: started.elapsed() })
    }
}

/// The results of a run. It displays as the summary that `marun run` prints.
pub struct Report {
    experiment: Experiment,
    report: experiment::Report,
    elapsed: Duration,
}

impl Report {
    /// The last iterate of the exact sequence; a matrix is stored row by row.
    pub fn point(&self) -> &[f64] {
        &self.report.last.points[0].1
    }

    /// Why the run could not go on, if it could not.
    pub fn fault(&self) -> Option<&Error> {
        match &self.report.stop {
            Stop::Fault(error) => Some(error),
            _ => None,
        }
    }

    /// The text of `report.json`, which has every witness, bound and verdict.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&self.report).expect("every key of a report is text")
    }

    /// Writes the reports that `marun run` writes.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        report::write(&Folder::claim(folder.as_ref())?, &self.experiment, &self.report, self.elapsed)
    }
}

impl std::fmt::Display for Report {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&report::summary(&self.report))
    }
}

type Resolvent = dyn Fn(f64, &mut [f64]) + Send + Sync;

#[derive(Clone)]
struct OwnResolvent(Arc<Resolvent>);

impl Operator for OwnResolvent {
    fn resolve(&mut self, step: f64, x: &mut [f64]) -> Result<()> {
        (self.0)(step, x);
        Ok(())
    }

    fn properties(&self) -> Properties {
        Properties { monotonicity_is_assumed: true, ..Properties::MONOTONE }
    }
}
