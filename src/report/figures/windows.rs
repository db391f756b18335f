//! Window diameters against the index, and witnesses against k.

use super::{Figure, abridged, index_axis, spread};
use crate::experiment::{Report, WindowRow, WindowSample};
use crate::report::Label;
use crate::report::chart::{Axis, Band, Chart, Mark, Marker, Series, Style};
use crate::trajectory::tolerance;

/// More curves, tolerances or values of k would hide each other. The tables have them all.
const MAX_CURVES: usize = 6;
const MAX_TOLERANCES: usize = 8;
const MAX_KS: usize = 40;
const MAX_BAND_VALUES: usize = 3;

/// One sequence with one f.
struct Curve<'a> {
    label: Label,
    style: Style,
    sample: &'a WindowSample,
    /// By ascending k.
    rows: Vec<&'a WindowRow>,
}

/// The curves of the first few f, with their rows for these k.
fn curves<'a>(report: &'a Report, ks: &[u64]) -> Vec<Curve<'a>> {
    let (findings, sequences) = (&report.findings, report.last.points.len());
    let of_each = findings.samples.chunks((findings.samples.len() / sequences).max(1));
    let curve = |(index, sample): (usize, &'a WindowSample)| {
        let is_own =
            |row: &&WindowRow| row.question.sequence == sample.sequence && row.question.f == sample.f;
        let mut rows: Vec<&WindowRow> =
            findings.windows.iter().filter(is_own).filter(|row| ks.contains(&row.question.k)).collect();
        rows.sort_by_key(|row| row.question.k);
        let letter = if sequences > 1 { format!("${}$, ", sample.sequence) } else { String::new() };
        let label = Label::math(&format!("{letter}$f$ = ")).then(abridged(&sample.f, 40));
        Curve { label, style: Style::nth(index), sample, rows }
    };
    of_each.flat_map(|samples| samples.iter().take(MAX_CURVES / sequences)).enumerate().map(curve).collect()
}

fn all_ks(report: &Report) -> Vec<u64> {
    let mut ks: Vec<u64> = report.findings.windows.iter().map(|row| row.question.k).collect();
    ks.sort_unstable();
    ks.dedup();
    ks
}

/// What a caption says if the figure leaves out some k or f.
fn omissions(report: &Report, ks: &[u64], curves: &[Curve]) -> &'static str {
    let is_all = ks.len() == all_ks(report).len() && curves.len() == report.findings.samples.len();
    if is_all { "" } else { " Only some $k$ and $f$ are drawn; report.json has them all." }
}

pub(super) fn diameters(report: &Report) -> Option<Figure> {
    let ks = spread(&all_ks(report), MAX_TOLERANCES);
    let curves = curves(report, &ks);
    let y = Axis::log(Label::math("diameter of the window $[n, f(n)]$"));
    let mut chart = Chart::new("Window diameter against the index", index_axis(), y);
    let mut witnesses = Vec::new();
    for Curve { label, style, sample, rows } in &curves {
        let real = rows.iter().filter(|row| !row.search.trivial);
        let own: Vec<[f64; 2]> = real.filter_map(|row| Some([row.search.n? as f64, row.diameter?])).collect();
        let sampled = sample.windows.iter().filter(|window| window.end > window.n);
        let mut points: Vec<[f64; 2]> =
            sampled.map(|window| [window.n as f64, window.farthest.distance]).chain(own.clone()).collect();
        points.sort_by(|left, right| left[0].total_cmp(&right[0]));
        chart.add(Series::new(label.clone(), Mark::Line, *style, points));
        witnesses.extend(own);
    }
    chart.add(Series::new("witness", Mark::Points, Style::INK.hollow(), witnesses));
    for &k in &ks {
        chart.add_rule(tolerance(k), Label::math(&format!("$k$ = {k}")));
    }
    let caption = Label::math(&format!(
        "Observed: the exact diameter, over all pairs, of a log-spaced sample of the windows that lie within the run \
         and have two points or more. The dotted lines are the tolerances 1/($k$ + 1). A witness is the least $n$ on \
         or under its line, among all $n$ and not only the sample.{}",
        omissions(report, &ks, &curves)
    ));
    (!chart.is_empty()).then(|| Figure { svg: chart.svg(), caption })
}

pub(super) fn witnesses(report: &Report) -> Option<Figure> {
    let ks = spread(&all_ks(report), MAX_KS);
    let curves = curves(report, &ks);
    let x = Axis::log(Label::math("$k$ + 1, the inverse of the tolerance")).whole();
    let mut chart = Chart::new("Witnesses and bounds against k", x, index_axis());
    let mut caption = "Observed: the least witness for each $k$.".to_owned();
    for Curve { label, style, rows, .. } in &curves {
        let points = |index: fn(&WindowRow) -> Option<u64>| -> Vec<[f64; 2]> {
            rows.iter().filter_map(|row| Some([row.question.k as f64 + 1.0, index(row)? as f64])).collect()
        };
        chart.add(Series::new(
            label.clone().then(": witness"),
            Mark::LineAndPoints,
            *style,
            points(|row| row.search.n),
        ));
        let undecided = points(|row| row.search.candidate);
        chart.add(Series::new(label.clone().then(": at least"), Mark::Points, style.hollow(), undecided));
    }
    if curves.iter().flat_map(|curve| &curve.rows).any(|row| row.search.n.is_none()) {
        caption += " A hollow marker is the least index that the run has not ruled out.";
    }
    match bound_band(&curves.first()?.rows) {
        Some(band) => {
            chart.set_band(band);
            caption += " Proved, under the hypotheses listed below: there is a witness below the paper's bound, which \
                        no axis can hold. 10↑↑$h$ is a tower of $h$ tens.";
        }
        None => caption += " The paper's bound is not shown: the table of windows says why.",
    }
    Some(Figure { svg: chart.svg(), caption: Label::math(&(caption + omissions(report, &ks, &curves))) })
}

/// The paper's bound for one curve, in words.
fn bound_band(rows: &[&WindowRow]) -> Option<Band> {
    let bounds: Vec<_> =
        rows.iter().filter_map(|row| Some((&row.question, row.judgement.bound.as_ref()?))).collect();
    let heading = Label::math("off the scale: the paper's bound μ, for $f$ = ")
        .then(abridged(&bounds.first()?.0.f, 40));
    let lines = spread(&bounds, MAX_BAND_VALUES)
        .into_iter()
        .map(|(question, bound)| Label::math(&format!("$k$ = {}: ", question.k)).then(bound.value.text()));
    let at = bounds.iter().map(|(question, _)| question.k as f64 + 1.0).collect();
    Some(Band { lines: [heading].into_iter().chain(lines).collect(), at })
}
