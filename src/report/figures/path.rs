//! The path of a run in the plane, over the sets.

use super::Figure;
use crate::config::Experiment;
use crate::experiment::{Plane, Report};
use crate::linalg::distance;
use crate::report::Label;
use crate::report::chart::{Axis, Chart, Mark, Marker, Series, Style};

const PATHS: [Style; 2] = [
    Style { width: 0.9, marker: Marker::Dot, ..Style::INK },
    Style { colour: "#a0457d", width: 0.9, dash: "3 2", marker: Marker::Dot, ..Style::INK },
];

pub(super) fn figure(experiment: &Experiment, report: &Report) -> Option<Figure> {
    let Plane { corner, side, paths, sets } = report.views.plane.as_ref()?;
    let axis = |which: usize, label| Axis::linear(label).between(corner[which], corner[which] + side);
    let mut chart =
        Chart::new("The path in the plane", axis(0, "first coordinate"), axis(1, "second coordinate"))
            .square();
    for (index, (name, outline)) in sets.iter().enumerate() {
        let (mark, points) = match as_segment(outline, *side) {
            Some(ends) => (Mark::Line, ends.to_vec()),
            None => (Mark::Area, outline.iter().chain(outline.first()).copied().collect()),
        };
        let label = if name.len() == 1 { Label::math(&format!("set ${name}$")) } else { name.into() };
        chart.add(Series::new(label, mark, Style { width: 1.2, ..Style::nth(index) }, points));
    }
    let drawn = paths[0].len() as u64 - 1;
    for ((path, (letter, _)), style) in paths.iter().zip(&report.last.points).zip(PATHS) {
        let label = Label::math(&format!("${letter}_0$ to ${letter}_{{{drawn}}}$"));
        chart.add(Series::new(label, Mark::LineAndPoints, style, path.clone()));
        let later = report.trace.iter().filter(|row| row.sequence == *letter && row.n > drawn);
        let later = later.map(|row| [row.coordinates[0], row.coordinates[1]]).collect();
        chart.add(Series::new("", Mark::Points, style, later));
    }
    let mut mark = |label: String, marker: Marker, is_hollow: bool, point: &[f64]| {
        let style = Style { marker, is_hollow, ..Style::INK };
        chart.add(Series::new(Label::math(&label), Mark::Points, style, vec![[point[0], point[1]]]));
    };
    let (letter, last) = &report.last.points[0];
    mark(format!("start ${letter}_0$"), Marker::Square, true, &paths[0][0]);
    if experiment.problem.method.uses_anchor() {
        mark("anchor $u$".to_owned(), Marker::Triangle, false, &experiment.problem.u);
    }
    mark(format!("last ${letter}_{{{}}}$", report.steps), Marker::Circle, true, last);
    if let Some(solution) = &experiment.solution {
        mark("solution".to_owned(), Marker::Cross, false, solution);
    }
    let mut caption = format!("Observed: the iterates 0 to {drawn}, joined");
    caption +=
        if report.steps > drawn { ", and a log-spaced sample of the later ones as dots." } else { "." };
    if experiment.space.copies > 1 {
        caption += " Each is the mean of its copies in the product space.";
    }
    caption += match sets.len() {
        0 => " No set is drawn: only operators that are sets have an outline.",
        _ => " Operators that are sets are drawn, traced through their projections.",
    };
    caption += " The last iterate is not the limit.";
    Some(Figure { svg: chart.svg(), caption: caption.into() })
}

/// The ends of an outline that has no width to see, such as a line's. Drawn there and back, it would lose its dashes.
fn as_segment(outline: &[[f64; 2]], side: f64) -> Option<[[f64; 2]; 2]> {
    let farthest = |from: [f64; 2]| {
        outline.iter().copied().max_by(|left, right| distance(left, &from).total_cmp(&distance(right, &from)))
    };
    let start = farthest(*outline.first()?)?;
    let end = farthest(start)?;
    let from_start = |point: &[f64; 2]| [0, 1].map(|axis| (point[axis] - start[axis]) / side);
    let [dx, dy] = from_start(&end);
    let is_flat = outline.iter().map(from_start).all(|[x, y]| (x * dy - y * dx).abs() <= 1e-4 * dx.hypot(dy));
    is_flat.then_some([start, end])
}
