//! The figures of one run. Each caption says what is proved and what is only observed.

mod convergence;
mod curves;
mod diameter;
mod heat;
mod path;
mod witnesses;

pub(crate) use convergence::envelope;

use super::Label;
use super::chart::Axis;
use crate::config::Experiment;
use crate::experiment::{Plane, Report};

pub(super) struct Figure {
    pub svg: String,
    pub caption: Label,
}

/// The name of every figure that a run can have, and the figure if this run has it.
pub(super) fn all(experiment: &Experiment, report: &Report) -> [(&'static str, Option<Figure>); 7] {
    let path = |plane: &Option<Plane>| plane.as_ref().map(|plane| path::figure(experiment, report, plane));
    [
        ("path", path(&report.views.plane)),
        ("path_close_up", path(&report.views.close_up)),
        ("convergence", convergence::figure(report, 0)),
        ("convergence_inexact", convergence::figure(report, 1)),
        ("diameter", diameter::figure(report)),
        ("heat_map", heat::figure(report)),
        ("witnesses", witnesses::figure(report)),
    ]
}

fn index_axis() -> Axis {
    Axis::log(Label::math("index $n$")).whole()
}

/// A user's text, cut to a length that suits a caption or a cell.
pub(crate) fn abridged(text: &str, most: usize) -> String {
    let is_long = text.chars().nth(most).is_some();
    if is_long { text.chars().take(most - 1).chain(['…']).collect() } else { text.to_owned() }
}

/// At most so many of the items, evenly spread, with the first and the last.
fn spread<T: Copy>(items: &[T], most: usize) -> Vec<T> {
    if items.len() <= most {
        return items.to_vec();
    }
    (0..most).map(|index| items[index * (items.len() - 1) / (most - 1)]).collect()
}
