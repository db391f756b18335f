//! The short table that ends a sweep.

use super::columns::{self, Column};
use super::job::State;
use super::manifest::job_folder;
use super::summary::{Row, Summary};
use crate::report::figures::abridged;
use crate::report::{Columns, wrapped};

const MAX_ROWS: usize = 20;
const MAX_UNFINISHED: usize = 5;
/// Longer cells are in the summary's files in full.
const MAX_CELL: usize = 24;

pub(crate) fn overview(summary: &Summary) -> String {
    let columns = columns::columns(summary);
    let mut table = Columns::default();
    table.row(columns.iter().map(|column| column.heading(summary)));
    for row in summary.rows.iter().take(MAX_ROWS) {
        table.row(columns.iter().map(|column| shortened(*column, column.text(summary, row))));
    }
    let mut text = wrapped("", &format!("{}, {}", summary.name, columns::counts(summary.tally)));
    text += &format!("\n{table}");
    if summary.rows.len() > MAX_ROWS {
        text += &format!("  and {} more rows\n", summary.rows.len() - MAX_ROWS);
    }
    text += "\n";
    if columns.contains(&Column::Witness) {
        text += &wrapped("", &columns::legend(&columns));
    }
    text += &troubles(summary);
    let place = match summary.only {
        Some(job) => format!("Reports are in {}", summary.folder.join(job_folder(job)).display()),
        None => format!(
            "summary.csv, summary.html, summary.tex and the jobs' reports are in {}",
            summary.folder.display()
        ),
    };
    text + &wrapped("", &place)
}

/// The jobs that need attention, the failed ones first.
fn troubles(summary: &Summary) -> String {
    let mut rows: Vec<&Row> =
        summary.rows.iter().filter(|row| row.ending.state != State::Finished || row.ending.refutes).collect();
    rows.dedup_by_key(|row| row.job);
    rows.sort_by_key(|row| (row.ending.state != State::Failed, !row.ending.refutes));
    let line = |row: &&Row| {
        let reason = row.ending.message.as_deref().unwrap_or("the run contradicts a bound or claim");
        let label = format!("{:<11}", Column::Remark.text(summary, row));
        wrapped(&label, &format!("{}: {reason}", summary.grid.title(row.job)))
    };
    let mut text: String = rows.iter().take(MAX_UNFINISHED).map(line).collect();
    if rows.len() > MAX_UNFINISHED {
        text += &format!("{:<11}and {} more jobs\n", "", rows.len() - MAX_UNFINISHED);
    }
    text
}

fn shortened(column: Column, text: String) -> String {
    // A number that is cut short would be another number.
    if matches!(column, Column::Varied(_) | Column::F) { abridged(&text, MAX_CELL) } else { text }
}
