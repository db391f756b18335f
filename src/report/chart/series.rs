//! A series of points, how it is drawn, and the legend.

use super::canvas::{Anchor, Canvas, FONT_SIZE, Point, polyline, rectangle};
use super::frame::{Frame, HALF_LINE};
use super::style::Style;
use crate::report::Label;

const MAX_LEGEND_ENTRIES: usize = 24;
const LEGEND_LINE: f64 = 18.0;
const SAMPLE_WIDTH: f64 = 28.0;
const AREA_OPACITY: f64 = 0.14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Line,
    Points,
    LineAndPoints,
    /// A shaded polygon.
    Area,
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    /// A series with an empty label is not in the legend.
    label: Label,
    mark: Mark,
    style: Style,
    /// One that has no place on the axes, such as an infinite one, breaks the line.
    pub(super) points: Vec<Point>,
}

impl Series {
    pub fn new(label: impl Into<Label>, mark: Mark, style: Style, points: Vec<[f64; 2]>) -> Self {
        Self { label: label.into(), mark, style, points }
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, frame: &Frame) {
        let places: Vec<Option<Point>> = self.points.iter().map(|&point| frame.place(point)).collect();
        let pieces =
            places.split(Option::is_none).map(|piece| piece.iter().flatten().copied().collect::<Vec<_>>());
        let (mut path, mut marked) = (String::new(), Vec::new());
        for piece in pieces {
            // A line of no length would be invisible.
            let is_speck = piece.iter().all(|[x, y]| (x - piece[0][0]).abs() + (y - piece[0][1]).abs() < 1.0);
            if self.mark != Mark::Points && !is_speck {
                path += &polyline(&piece);
            }
            if is_speck || matches!(self.mark, Mark::Points | Mark::LineAndPoints) {
                marked.extend(piece);
            }
        }
        self.paint(canvas, &path, &marked);
    }

    fn paint(&self, canvas: &mut Canvas, path: &str, marked: &[Point]) {
        if self.mark == Mark::Area && !path.is_empty() {
            canvas.fill(path, self.style.colour, AREA_OPACITY);
        }
        canvas.stroke(path, self.style);
        canvas.markers(marked, self.style);
    }

    fn draw_sample(&self, canvas: &mut Canvas, [x, y]: Point) {
        let (line, centre) = (polyline(&[[x, y], [x + SAMPLE_WIDTH, y]]), [[x + SAMPLE_WIDTH / 2.0, y]]);
        match self.mark {
            Mark::Line if self.points.len() != 1 => self.paint(canvas, &line, &[]),
            Mark::Points => self.paint(canvas, "", &centre),
            Mark::Line | Mark::LineAndPoints => self.paint(canvas, &line, &centre),
            Mark::Area => {
                self.paint(canvas, &rectangle([x + 4.0, y - 5.0], [x + SAMPLE_WIDTH - 4.0, y + 5.0]), &[])
            }
        }
    }
}

/// Sets the legend in columns under the axes, where it covers nothing, and gives its lower edge.
pub(super) fn draw_legend(canvas: &mut Canvas, series: &[Series], frame: &Frame, width: f64) -> f64 {
    let named: Vec<&Series> = series.iter().filter(|series| !series.label.is_empty()).collect();
    let shown = &named[..named.len().min(MAX_LEGEND_ENTRIES)];
    let (room, gap) = (width - 16.0, 14.0);
    let labels: Vec<Label> =
        shown.iter().map(|series| series.label.within((room - SAMPLE_WIDTH - 6.0) / FONT_SIZE)).collect();
    let column_widths = |rows: usize| -> Vec<f64> {
        let widest = |column: &[Label]| column.iter().map(Label::width).fold(0.0, f64::max);
        labels.chunks(rows).map(|column| SAMPLE_WIDTH + 6.0 + widest(column) * FONT_SIZE + gap).collect()
    };
    let total = |rows: usize| column_widths(rows).iter().sum::<f64>() - gap;
    let rows = (1..labels.len()).find(|&rows| total(rows) <= room).unwrap_or(labels.len().max(1));
    let start = ((frame.left + frame.right - total(rows)) / 2.0).min(width - 8.0 - total(rows)).max(8.0);
    let widths = column_widths(rows);
    for (index, (series, label)) in shown.iter().zip(&labels).enumerate() {
        let x = start + widths[..index / rows].iter().sum::<f64>();
        let y = frame.foot() + LEGEND_LINE * ((index % rows) as f64 + 0.7);
        series.draw_sample(canvas, [x, y]);
        canvas.text([x + SAMPLE_WIDTH + 6.0, y + HALF_LINE], Anchor::Start, label);
    }
    let mut bottom = frame.foot() + if shown.is_empty() { 0.0 } else { LEGEND_LINE * rows as f64 + 8.0 };
    if named.len() > shown.len() {
        canvas.text(
            [start, bottom + 8.0],
            Anchor::Start,
            &format!("and {} more", named.len() - shown.len()).into(),
        );
        bottom += LEGEND_LINE;
    }
    bottom
}
