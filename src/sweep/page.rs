//! `summary.html` and its figures, which overlay the jobs.

use std::collections::BTreeSet;

use super::columns::{self, Column};
use super::job::State;
use super::manifest::job_folder;
use super::summary::{Row, Summary};
use super::values::label;
use crate::report::Label;
use crate::report::chart::{Axis, Chart, Mark, Marker, Series, Style};
use crate::report::html::{Cell, Page, Tone};

/// Up to this many jobs each has its own style, and a line in the legend.
const MAX_NAMED_JOBS: usize = 12;
/// The limits that keep the page small however large the sweep is.
const MAX_CURVES: usize = 48;
const MAX_CURVE_POINTS: usize = 6000;
const MAX_WITNESS_POINTS: usize = 1500;
const MAX_TABLE_ROWS: usize = 4000;
/// As many as there are colours.
const MAX_GROUPS: usize = 7;
const STRETCHES: usize = 5;

pub(super) struct Figure {
    pub svg: String,
    caption: String,
}

/// Each figure's file, and the figure if there is something to draw.
pub(super) type Figures = [(&'static str, Option<Figure>); 3];

pub(super) fn drawn_jobs(count: usize) -> BTreeSet<usize> {
    spread(count, MAX_CURVES)
}

/// All numbers below `count`, or at most `most` of them, spread by the golden ratio: an even stride
/// could meet only one value of a key.
fn spread(count: usize, most: usize) -> BTreeSet<usize> {
    if count <= most {
        return (0..count).collect();
    }
    (0..most)
        .map(|index| ((index as f64 * std::f64::consts::GOLDEN_RATIO).fract() * count as f64) as usize)
        .collect()
}

pub(super) fn figures(summary: &Summary) -> Figures {
    let error = curves(summary, "distance to the solution", &["distance_to_solution"]);
    let residual = curves(summary, "residual", &["residual_a", "residual_b"]);
    [
        ("summary_plots/error.svg", error),
        ("summary_plots/residual.svg", residual),
        ("summary_plots/witness.svg", witnesses(summary)),
    ]
}

fn curves(summary: &Summary, quantity: &str, columns: &[&str]) -> Option<Figure> {
    let mut chart = Chart::new(quantity, Axis::log(Label::math("index $n$")).whole(), Axis::log(quantity));
    let mut named = BTreeSet::new();
    for (job, trace) in &summary.traces {
        let mut points = trace.envelope(columns);
        let stride = points.len().div_ceil(MAX_CURVE_POINTS / summary.traces.len()).max(1);
        points = points.rchunks(stride).rev().filter_map(<[_]>::last).copied().collect();
        let (name, style) = appearance(summary, *job);
        let is_new = !points.is_empty() && named.insert(name.clone());
        chart.add(Series::new(if is_new { name.as_str() } else { "" }, Mark::Line, style, points));
    }
    let which = match summary.traces.len() {
        drawn if summary.grid.jobs > MAX_CURVES => format!("{drawn} of the {} jobs", summary.grid.jobs),
        _ => "each job".to_owned(),
    };
    let mut caption =
        format!("The {quantity} observed for {which}, as the larger of its values at n and n + 1.");
    if summary.rows.iter().any(|row| row.is_inexact) {
        caption += " A job with errors shows its inexact sequence.";
    }
    (!chart.is_empty()).then(|| Figure { svg: chart.svg(), caption })
}

/// Few jobs are told apart one by one; many by the first key that has few values, or else by
/// stretches of the first key's values.
fn appearance(summary: &Summary, job: usize) -> (String, Style) {
    let grid = &summary.grid;
    let mut changing = grid.varied.iter().filter(|varied| varied.len() > 1);
    if grid.jobs <= MAX_NAMED_JOBS {
        let name = |value: &serde_json::Value, key: &str| match key {
            "method" | "name" => label(value),
            _ => format!("{} = {}", key.strip_prefix("parameters.").unwrap_or(key), label(value)),
        };
        let names: Vec<String> = changing.map(|varied| name(varied.value(job), &varied.key)).collect();
        return (names.join(", "), Style::nth(job));
    }
    let few = changing.clone().find(|varied| varied.len() <= MAX_GROUPS);
    let Some(varied) = few.or_else(|| changing.next()) else { return (String::new(), Style::FAINT) };
    let size = if few.is_some() { 1 } else { varied.len().div_ceil(STRETCHES) };
    let group = varied.position(job) / size;
    let values = &varied.values[group * size..varied.len().min((group + 1) * size)];
    let name = match values {
        [first, .., last] => format!("{} = {} … {}", varied.key, label(first), label(last)),
        _ => format!("{} = {}", varied.key, label(&values[0])),
    };
    (name, Style { width: 0.8, ..Style::nth(group) })
}

/// Against the longest list of numbers among the varied keys, or else against the job's number.
fn witnesses(summary: &Summary) -> Option<Figure> {
    let grid = &summary.grid;
    let numeric = grid.varied.iter().filter(|varied| varied.len() > 1 && varied.numbers().is_some());
    let across = numeric.max_by_key(|varied| varied.len());
    let axis = match across.and_then(|varied| Some((varied.key.as_str(), varied.numbers()?))) {
        None => Axis::linear("job").whole(),
        Some((key, numbers)) => {
            let (low, high) =
                numbers.iter().fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)));
            let is_whole = numbers.iter().all(|number| number.fract() == 0.0);
            match (low > 0.0 && high >= 100.0 * low && !key.ends_with("seed"), is_whole) {
                (true, _) => Axis::log(key),
                (false, true) => Axis::linear(key).whole(),
                (false, false) => Axis::linear(key),
            }
        }
    };
    let witnessed: Vec<&Row> = summary.rows.iter().filter(|row| row.get("n").is_u64()).collect();
    let shown = spread(witnessed.len(), MAX_WITNESS_POINTS);
    let mut groups: Vec<(String, Vec<[f64; 2]>)> = Vec::new();
    for row in shown.iter().map(|&index| witnessed[index]) {
        let errors = if row.is_inexact { ", with errors" } else { "" };
        let name = format!("k = {}, f = {}{errors}", row.get("k"), label(row.get("f")));
        let x = across.and_then(|varied| varied.value(row.job).as_f64()).unwrap_or(row.job as f64);
        let point = [x, row.get("n").as_f64()?];
        match groups.iter_mut().find(|(other, _)| *other == name) {
            Some((_, points)) if points.contains(&point) => {}
            Some((_, points)) => points.push(point),
            None => groups.push((name, vec![point])),
        }
    }
    let mut chart = Chart::new("witnesses", axis, Axis::log(Label::math("witness $n$")));
    for (index, (name, points)) in groups.into_iter().enumerate() {
        let style = if points.len() > MAX_CURVES {
            Style { marker: Marker::Dot, ..Style::nth(index) }
        } else {
            Style::nth(index).hollow()
        };
        chart.add(Series::new(name.as_str(), Mark::Points, style, points));
    }
    let sample = if shown.len() < witnessed.len() {
        format!(", in {} of the {} rows", shown.len(), witnessed.len())
    } else {
        String::new()
    };
    let caption =
        format!("The least stable window observed{sample}. A window that is undecided has no mark.");
    (!chart.is_empty()).then(|| Figure { svg: chart.svg(), caption })
}

pub(super) fn html(summary: &Summary, figures: &Figures) -> String {
    let mut page = Page::new(&summary.name);
    let counts = format!("A sweep of {}.", columns::counts(summary.tally));
    if summary.tally.finished == summary.tally.total() && summary.tally.refuting == 0 {
        page.paragraph(counts.as_str());
    } else {
        page.warning(&counts);
    }
    for figure in figures.iter().filter_map(|(_, figure)| figure.as_ref()) {
        page.figure(&figure.svg, figure.caption.as_str());
    }
    let columns = columns::columns(summary);
    page.heading("Jobs");
    let usage = "A click on a heading sorts the table, and a job's number leads to its report.";
    page.paragraph(format!("{} {usage}", columns::legend(&columns)).as_str());
    if summary.rows.len() > MAX_TABLE_ROWS {
        page.warning(&format!(
            "These are the first {MAX_TABLE_ROWS} of the {} rows in summary.csv.",
            summary.rows.len()
        ));
    }
    let cells = |row: &Row| columns.iter().map(|&column| cell(column, summary, row)).collect();
    page.table(
        columns.iter().map(|column| column.heading(summary)),
        summary.rows.iter().take(MAX_TABLE_ROWS).map(cells),
    );
    page.html()
}

fn cell(column: Column, summary: &Summary, row: &Row) -> Cell {
    let text = column.text(summary, row);
    let cell = Cell::from(&text);
    match column {
        Column::Job if !row.get("k").is_null() => {
            cell.linked_to(&format!("{}/report.html", job_folder(row.job)))
        }
        Column::Witness if text.contains(' ') => {
            cell.sorted_as(row.get("n").as_f64().or(row.get("candidate").as_f64()).unwrap_or(f64::NAN))
        }
        Column::Sharp if text.contains(' ') => cell.sorted_as(row.get("sharp").as_f64().unwrap_or(f64::NAN)),
        Column::Bound => cell.sorted_as(row.bound_size.unwrap_or(f64::NAN)),
        Column::Verdict if text == "refuted" => cell.toned(Tone::Bad),
        Column::Verdict if text != "holds" => cell.toned(Tone::Open),
        Column::Remark => {
            let is_bad = row.ending.refutes || row.ending.state == State::Failed;
            let cell =
                row.ending.message.as_ref().map_or(cell, |message| format!("{text}: {message}").into());
            cell.toned(if is_bad { Tone::Bad } else { Tone::Open })
        }
        _ => cell,
    }
}
