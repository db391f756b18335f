//! The summary's main columns, for people. The page, the LaTeX table and the terminal all show these.

use serde_json::Value as Json;

use super::job::{State, Tally};
use super::summary::{Row, Summary};
use super::values::label;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Column {
    Job,
    /// By its place among the varied keys.
    Varied(usize),
    Sequence,
    K,
    F,
    Witness,
    Sharp,
    Bound,
    Verdict,
    Error,
    Residual,
    /// Empty for a job that finished and refuted nothing.
    Remark,
}

impl Column {
    pub fn heading(self, summary: &Summary) -> &str {
        match self {
            Self::Job => "job",
            Self::Varied(index) => &summary.grid.varied[index].key,
            Self::Sequence => "sequence",
            Self::K => "k",
            Self::F => "f",
            Self::Witness => "witness",
            Self::Sharp => "sharp",
            Self::Bound => "bound",
            Self::Verdict => "verdict",
            Self::Error => "error",
            Self::Residual => "residual",
            Self::Remark => "remark",
        }
    }

    pub fn text(self, summary: &Summary, row: &Row) -> String {
        let plain = |value: &Json| if value.is_null() { String::new() } else { label(value) };
        match self {
            Self::Job => row.job.to_string(),
            Self::Varied(index) => label(summary.grid.varied[index].value(row.job)),
            Self::Sequence => plain(row.get("sequence")),
            Self::K => plain(row.get("k")),
            Self::F => plain(row.get("f")),
            Self::Witness => match (row.get("n").as_u64(), row.get("candidate").as_u64()) {
                (Some(n), _) if row.get("trivial") == true => format!("{n} (trivial)"),
                (Some(n), _) if row.get("near_tie") == true => format!("{n} (near tie)"),
                (Some(n), _) => n.to_string(),
                (None, candidate) => candidate.map(|candidate| format!("≥ {candidate}")).unwrap_or_default(),
            },
            Self::Sharp if row.get("sharp").is_u64() && row.get("sharp_status") != "proved" => {
                format!("{} ({})", row.get("sharp"), plain(row.get("sharp_status")))
            }
            Self::Sharp => plain(row.get("sharp")),
            Self::Bound => plain(row.get("bound")),
            Self::Verdict => plain(row.get("verdict")).replace('_', " "),
            Self::Error => rounded(row.get("distance_to_solution").as_f64()),
            Self::Residual => rounded(
                ["residual_a", "residual_b"]
                    .iter()
                    .filter_map(|name| row.get(name).as_f64())
                    .reduce(f64::max),
            ),
            Self::Remark => match row.ending.state {
                State::Finished if row.ending.refutes => "refutes",
                State::Finished => "",
                State::Incomplete => "incomplete",
                State::Failed => "failed",
                State::Missing => "missing",
            }
            .to_owned(),
        }
    }
}

/// To three significant digits.
fn rounded(number: Option<f64>) -> String {
    match number {
        None => String::new(),
        Some(0.0) => "0".to_owned(),
        Some(number) => format!("{number:.2e}"),
    }
}

/// Those that have something to show.
pub(super) fn columns(summary: &Summary) -> Vec<Column> {
    use Column::*;
    let has_two_sequences = summary.rows.iter().any(|row| row.is_inexact);
    let results = [Sequence, K, F, Witness, Sharp, Bound, Verdict, Error, Residual, Remark]
        .into_iter()
        .filter(|&column| {
            (column != Sequence || has_two_sequences)
                && summary.rows.iter().any(|row| !column.text(summary, row).is_empty())
        });
    [Job].into_iter().chain((0..summary.grid.varied.len()).map(Varied)).chain(results).collect()
}

/// What the columns mean, and what kind of knowledge each is.
pub(super) fn legend(columns: &[Column]) -> String {
    let meaning = |column: &Column| match column {
        Column::Witness => Some("The witness is the least n observed to have a stable window."),
        Column::Sharp => {
            Some("From the sharp index on, all iterates stay within 1/(k+1): proved, unless marked.")
        }
        Column::Bound => Some("The bound is the paper's, under the hypotheses in the job's report."),
        Column::Error => Some("The error is the last iterate's distance from the given solution."),
        Column::Residual => Some("The residual is the larger of the last iterate's two."),
        _ => None,
    };
    columns.iter().filter_map(meaning).collect::<Vec<_>>().join(" ")
}

/// "8 jobs: 7 finished, 1 failed".
pub(super) fn counts(tally: Tally) -> String {
    let states = [
        (tally.finished, "finished"),
        (tally.incomplete, "incomplete"),
        (tally.failed, "failed"),
        (tally.missing, "missing"),
        (tally.refuting, "with a refuted bound or claim"),
    ];
    let parts: Vec<String> = states
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, state)| format!("{count} {state}"))
        .collect();
    format!("{} job{}: {}", tally.total(), if tally.total() == 1 { "" } else { "s" }, parts.join(", "))
}
