//! `report.html`: the figures and tables of one run.

use serde_json::Value;

use super::Label;
use super::figures::{Figure, abridged};
use super::html::{Cell, Page, Tone};
use super::number::significant;
use super::summary::witness_cell;
use crate::experiment::{ClaimRow, Judgement, Property, Question, Report, Search, Verdict};
use crate::hypothesis::Status;
use crate::magnitude::{Enclosure, NOTATION};

/// Longer tables, lists and texts are in `report.json` in full.
const MAX_ROWS: usize = 120;
const MAX_ENTRIES: usize = 12;
const MAX_TEXT: usize = 400;

pub(super) fn page<'a>(report: &Report, figures: impl Iterator<Item = &'a Figure>) -> String {
    let mut page = Page::new(&abridged(&report.name, MAX_TEXT));
    introduction(&mut page, report);
    for Figure { svg, caption } in figures {
        page.figure(svg, caption.clone());
    }
    windows(&mut page, report);
    claims(&mut page, report);
    hypotheses(&mut page, report);
    regularity(&mut page, report);
    config(&mut page, report);
    page.html()
}

/// A heading, a note in our notation and a table; nothing if there are no rows.
fn section(
    page: &mut Page,
    heading: &str,
    note: &str,
    columns: &[&str],
    rows: impl IntoIterator<Item = Vec<Cell>>,
) {
    let mut rows = rows.into_iter();
    let shown: Vec<Vec<Cell>> = rows.by_ref().take(MAX_ROWS).collect();
    if shown.is_empty() {
        return;
    }
    page.heading(heading);
    page.paragraph(Label::math(note));
    page.table(columns.iter().map(|column| Label::math(column)), shown);
    if let rest @ 1.. = rows.count() {
        page.paragraph(format!("{rest} more rows are in report.json."));
    }
}

fn text(text: impl AsRef<str>) -> Cell {
    abridged(text.as_ref(), MAX_TEXT).into()
}

fn optional(value: Option<impl ToString>) -> Cell {
    text(value.map(|value| value.to_string()).unwrap_or_default())
}

fn asked(question: &Question) -> Vec<Cell> {
    vec![text(question.sequence), text(question.k.to_string()), text(&question.f)]
}

fn witness(search: &Search) -> Cell {
    text(witness_cell(search)).sorted_as(search.n.or(search.candidate).unwrap_or_default() as f64)
}

fn size(value: Option<&Enclosure>) -> Cell {
    optional(value.map(Enclosure::text))
}

fn verdict(verdict: Verdict) -> Cell {
    text(verdict.word()).toned(match verdict {
        Verdict::Holds => Tone::Good,
        Verdict::Refuted => Tone::Bad,
        Verdict::Undecided | Verdict::NotApplicable => Tone::Open,
    })
}

fn remark(majorant: Option<&String>, reason: Option<&String>) -> Cell {
    let majorant = majorant.map(|majorant| format!("uses the monotone majorant {majorant}"));
    text(reason.cloned().into_iter().chain(majorant).collect::<Vec<_>>().join("; "))
}

const JUDGED: [&str; 4] = ["bound", "its value", "verdict", "remark"];

fn judged(judgement: &Judgement) -> Vec<Cell> {
    let bound = judgement.bound.as_ref();
    vec![
        optional(bound.map(|bound| &bound.name)),
        size(bound.map(|bound| &bound.value)),
        verdict(judgement.verdict),
        remark(bound.and_then(|bound| bound.majorant.as_ref()), judgement.reason.as_ref()),
    ]
}

fn coordinates(point: &[f64]) -> String {
    let shown = point.iter().take(MAX_ENTRIES).map(|&entry| significant(entry, 8));
    shown.chain((point.len() > MAX_ENTRIES).then(|| "…".to_owned())).collect::<Vec<_>>().join(", ")
}

fn introduction(page: &mut Page, report: &Report) {
    let shape = report.space.shape.iter().map(usize::to_string).collect::<Vec<_>>().join("×");
    let stop = report.stop.words().1;
    page.paragraph(format!("{} steps of {} in dimension {shape}: {stop}.", report.steps, report.method));
    for (letter, point) in &report.last.points {
        let last = Label::math(&format!("Observed: ${letter}_{{{}}}$ = ", report.steps));
        page.paragraph(last.then(format!("({}).", coordinates(point))));
    }
    if let Some(note) = &report.space.note {
        page.paragraph(note);
    }
    if report.converges_to == "some_common_zero" {
        page.paragraph(Label::math(
            "This method tends to some common zero, which need not be the nearest one to $u$.",
        ));
    }
    if !report.complete {
        page.warning(&format!("This run is incomplete: {stop}."));
    }
    for warning in report.warnings.iter().take(MAX_ENTRIES) {
        page.warning(&abridged(warning, MAX_TEXT));
    }
    if let rest @ 1.. = report.warnings.len().saturating_sub(MAX_ENTRIES) {
        page.warning(&format!("{rest} more warnings are in report.json."));
    }
}

fn windows(page: &mut Page, report: &Report) {
    let findings = &report.findings;
    let rows = findings.windows.iter().map(|row| {
        let needed = row.search.steps_needed.as_ref().map(|steps| format!("needs {}", abridged(steps, 40)));
        let found = vec![
            witness(&row.search),
            optional(row.search.end.map(|end| end.to_string()).or(needed)),
            optional(row.diameter.map(|diameter| significant(diameter, 6))),
            optional(row.i.zip(row.j).map(|(i, j)| format!("{i}, {j}"))),
        ];
        [asked(&row.question), found, judged(&row.judgement)].concat()
    });
    section(
        page,
        "Windows",
        "Observed: the least $n$ whose window $[n, f(n)]$ has a diameter of at most 1/($k$ + 1), and the pair that \
         attains the diameter. A witness marked ≥ has a window that ends after the run. Proved, under the hypotheses: \
         the paper's bound on it.",
        &[&["sequence", "$k$", "$f$", "witness", "end", "diameter", "pair"], &JUDGED[..]].concat(),
        rows,
    );
    if findings.windows.iter().any(|row| row.judgement.bound.is_some()) {
        page.paragraph(NOTATION);
    }
    section(
        page,
        "Cauchy indices",
        "Observed: the least $n$ from which all remaining iterates of this run lie within 1/($k$ + 1) of each other. \
         A longer run can raise it.",
        &["sequence", "$k$", "$n$"],
        findings
            .cauchy
            .iter()
            .map(|row| vec![text(row.sequence), optional(Some(row.k)), optional(Some(row.n))]),
    );
}

fn claims(page: &mut Page, report: &Report) {
    let cells = |row: &ClaimRow| {
        let evidence = row.evidence.as_ref().map(|evidence| {
            format!(
                "every n < {} is ruled out; at n = {}, the iterates {} and {} are {} apart",
                evidence.least_possible,
                evidence.n,
                evidence.i,
                evidence.j,
                significant(evidence.distance, 6)
            )
        });
        let why = remark(row.majorant.as_ref(), evidence.as_ref().or(row.reason.as_ref()));
        [
            vec![text(&row.name)],
            asked(&row.question),
            vec![size(row.value.as_ref()), verdict(row.verdict), why],
        ]
        .concat()
    };
    // If the table is cut, the refuted claims must still be in it.
    let (refuted, others): (Vec<&ClaimRow>, Vec<&ClaimRow>) =
        report.findings.claims.iter().partition(|row| row.verdict == Verdict::Refuted);
    section(
        page,
        "Claims",
        "The config's own bounds on the witness. A claim that holds here is borne out by this run, and not proved.",
        &["claim", "sequence", "$k$", "$f$", "value", "verdict", "remark"],
        refuted.into_iter().chain(others).map(cells),
    );
}

fn hypotheses(page: &mut Page, report: &Report) {
    let rows = report.hypotheses.iter().map(|hypothesis| {
        let tone = match hypothesis.status {
            Status::Proved => Tone::Good,
            Status::Fails => Tone::Bad,
            Status::Assumed | Status::Unknown => Tone::Open,
        };
        vec![text(hypothesis.name), text(hypothesis.status.word()).toned(tone), text(&hypothesis.detail)]
    });
    section(
        page,
        "Hypotheses",
        "One that is assumed was given, and the run did not contradict it.",
        &["hypothesis", "status", "detail"],
        rows,
    );
    let rates = report.rates.iter().map(|(name, rate)| vec![text(name), text(rate)]);
    section(
        page,
        "Constants and rates",
        "What the paper's bounds are computed from. A rate is proved or assumed as its hypothesis is.",
        &["name", "value"],
        fields(&serde_json::json!(report.constants)).into_iter().chain(rates),
    );
}

fn regularity(page: &mut Page, report: &Report) {
    let findings = &report.findings;
    let rows = findings.asymptotic_regularity.iter().map(|row| {
        let quantity = if row.quantity == Property::Step { "step" } else { "residuals" };
        [asked(&row.question), vec![text(quantity), witness(&row.search)], judged(&row.judgement)].concat()
    });
    section(
        page,
        "Asymptotic regularity",
        "Observed: the least $n$ on whose window the step, or both residuals, are at most 1/($k$ + 1). Proved, under \
         the hypotheses: the paper's bound on it.",
        &[&["sequence", "$k$", "$f$", "quantity", "witness"], &JUDGED[..]].concat(),
        rows,
    );
    section(
        page,
        "Effect of the errors",
        "Observed: the index from which the exact and the inexact sequence stay within 1/($k$ + 1) of each other, to \
         the end of the run. Proved, under the hypotheses: the paper's bound on it.",
        &[&["$k$", "$n$"], &JUDGED[..]].concat(),
        findings
            .error_gap
            .iter()
            .map(|row| [vec![optional(Some(row.k)), optional(row.n)], judged(&row.judgement)].concat()),
    );
}

fn config(page: &mut Page, report: &Report) {
    section(page, "Config", "With every default filled in.", &["key", "value"], fields(&report.config));
    let files = report.data.iter().map(|file| vec![text(&file.key), text(&file.name), text(&file.sha256)]);
    section(page, "Data files", "As they were when the run read them.", &["key", "file", "SHA-256"], files);
}

/// A row for each value in nested tables, under its dotted key.
fn fields(value: &Value) -> Vec<Vec<Cell>> {
    fn walk(key: &str, value: &Value, rows: &mut Vec<Vec<Cell>>) {
        let inner = |name: &str| if key.is_empty() { name.to_owned() } else { format!("{key}.{name}") };
        match value {
            Value::Null => {}
            Value::Object(table) => table.iter().for_each(|(name, value)| walk(&inner(name), value, rows)),
            Value::Array(list) if list.iter().any(Value::is_object) => list
                .iter()
                .enumerate()
                .for_each(|(index, value)| walk(&inner(&index.to_string()), value, rows)),
            _ => rows.push(vec![text(key), text(brief(value))]),
        }
    }
    let mut rows = Vec::new();
    walk("", value, &mut rows);
    rows
}

fn brief(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(list) => {
            let rest = (list.len() > MAX_ENTRIES).then(|| "…".to_owned());
            format!(
                "[{}]",
                list.iter().take(MAX_ENTRIES).map(brief).chain(rest).collect::<Vec<_>>().join(", ")
            )
        }
        _ => value.to_string(),
    }
}
