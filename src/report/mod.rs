//! One result type to JSON, CSV, SVG, HTML and the terminal.

mod certified;
pub(crate) mod chart;
pub(crate) mod figures;
pub(crate) mod html;
mod label;
mod number;
mod page;
mod summary;
mod tables;
mod text;

use std::time::{Duration, SystemTime};

pub(crate) use label::Label;
pub(crate) use number::{exact, significant};
pub(crate) use summary::summary;
pub(crate) use tables::text_cell;
pub(crate) use text::{Columns, printable, shell_word, wrapped};

use crate::config::Experiment;
use crate::diagnostic::Result;
use crate::experiment::{REPORT_FORMAT, Report};
use crate::storage::{Drafts, Folder};

pub(crate) const CHECKPOINT_FILE: &str = "checkpoint.bin";

/// Writes every report of a run. If one cannot be written, none replaces an earlier file.
/// `report.json` comes last, so that where it is new, all are.
pub(crate) fn write(
    folder: &Folder,
    experiment: &Experiment,
    report: &Report,
    elapsed: Duration,
) -> Result<()> {
    let path = |name: &str| folder.path().join(name);
    let mut drafts = Drafts::default();
    drafts.add(&path("windows.csv"), |out| tables::windows(out, report))?;
    drafts.add(&path("trace.csv"), |out| tables::trace(out, report))?;
    for ((_, point), name) in report.last.points.iter().zip(["solution.csv", "solution_inexact.csv"]) {
        drafts.add(&path(name), |out| tables::point(out, point, &report.last.shape))?;
    }
    if report.last.points.len() == 1 {
        drafts.retire(&path("solution_inexact.csv"));
    }
    match &report.findings.certificate.point {
        Some(point) => {
            drafts.add(&path("certified.csv"), |out| tables::point(out, &point.entries, &point.shape))?
        }
        None => drafts.retire(&path("certified.csv")),
    }
    let figures = figures::all(experiment, report);
    for (name, figure) in &figures {
        let file = path("plots").join(format!("{name}.svg"));
        match figure {
            Some(figure) => drafts.add_bytes(&file, &figure.svg)?,
            None => drafts.retire(&file),
        }
    }
    let drawn = figures.iter().filter_map(|(_, figure)| figure.as_ref());
    drafts.add_bytes(&path("report.html"), page::page(report, drawn))?;
    drafts.add_json(&path("run.json"), &circumstances(experiment, elapsed))?;
    drafts.add_json(&path("report.json"), report)?;
    drafts.publish()
}

/// All that may differ between two runs of one config.
fn circumstances(experiment: &Experiment, elapsed: Duration) -> serde_json::Value {
    let resources = experiment.limits.resources;
    let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    serde_json::json!({
        "format": REPORT_FORMAT,
        "version": env!("CARGO_PKG_VERSION"),
        "command": command_line(),
        "finished_unix_seconds": now.as_secs(),
        "seconds": elapsed.as_secs_f64(),
        "host": gethostname::gethostname().to_string_lossy(),
        "system": format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
        "threads": resources.threads,
        "memory_mib": resources.memory_bytes >> 20,
    })
}

/// The command of this process, ready to paste into a shell.
pub(crate) fn command_line() -> String {
    std::env::args_os().map(|word| shell_word(&word.to_string_lossy())).collect::<Vec<_>>().join(" ")
}
