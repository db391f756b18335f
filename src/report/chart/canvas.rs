//! SVG elements. They carry no classes and no ids, so any number of figures can share a page.

use std::fmt::{self, Display, Write};

use super::style::Style;
use crate::report::Label;

pub(super) const FONT_SIZE: f64 = 12.0;
/// A point that is nearer than this to the line through its neighbours is not written.
const FLATNESS: f64 = 0.1;

pub(super) type Point = [f64; 2];

/// A length to one decimal place.
pub(super) struct Short(pub f64);

impl Display for Short {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tenths = (self.0.clamp(-1e6, 1e6) * 10.0).round() as i64;
        write!(out, "{}{}", if tenths < 0 { "-" } else { "" }, tenths.abs() / 10)?;
        if tenths % 10 == 0 { Ok(()) } else { write!(out, ".{}", tenths.abs() % 10) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and read from bottom to top.
    Upright,
}

#[derive(Default)]
pub(super) struct Canvas(String);

impl Canvas {
    pub fn raw(&mut self, element: fmt::Arguments) {
        let _ = writeln!(self.0, "{element}");
    }

    /// `at` is on the baseline.
    pub fn text(&mut self, [x, y]: Point, anchor: Anchor, label: &Label) {
        let (x, y) = (Short(x), Short(y));
        let place = match anchor {
            Anchor::Start => format!(r#"x="{x}" y="{y}""#),
            Anchor::Middle => format!(r#"x="{x}" y="{y}" text-anchor="middle""#),
            Anchor::End => format!(r#"x="{x}" y="{y}" text-anchor="end""#),
            Anchor::Upright => format!(r#"transform="translate({x} {y}) rotate(-90)" text-anchor="middle""#),
        };
        if !label.is_empty() {
            self.raw(format_args!("<text {place}>{}</text>", label.svg(FONT_SIZE)));
        }
    }

    pub fn stroke(&mut self, path: &str, style: Style) {
        let Style { colour, dash, width, .. } = style;
        let dash = if dash.is_empty() { String::new() } else { format!(r#" stroke-dasharray="{dash}""#) };
        if !path.is_empty() {
            self.raw(format_args!(
                r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"{dash}/>"#
            ));
        }
    }

    pub fn fill(&mut self, path: &str, colour: &str, opacity: f64) {
        self.raw(format_args!(r#"<path d="{path}" fill="{colour}" fill-opacity="{opacity}"/>"#));
    }

    pub fn markers(&mut self, points: &[Point], style: Style) {
        let mut path = String::new();
        let mut taken = std::collections::BTreeSet::new();
        for &[x, y] in points.iter().filter(|[x, y]| taken.insert([(x / 2.0) as i64, (y / 2.0) as i64])) {
            let _ = write!(path, "M{} {}{}", Short(x), Short(y), style.marker.outline());
        }
        let (colour, fill) = (style.colour, if style.is_hollow { "#ffffff" } else { style.colour });
        if !path.is_empty() {
            self.raw(format_args!(
                r#"<path d="{path}" fill="{fill}" stroke="{colour}" stroke-width="1.2"/>"#
            ));
        }
    }

    /// A whole file, which can also stand inside HTML. Without `xml:space`, librsvg drops the spaces
    /// next to a subscript.
    pub fn finish(self, width: f64, height: f64, title: &str) -> String {
        let (width, height) = (width.ceil(), height.ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\" font-family=\"Helvetica, Arial, 'Liberation Sans', \
             sans-serif\" font-size=\"{FONT_SIZE}\" stroke-linejoin=\"round\" xml:space=\"preserve\">\n\
             <title>{}</title>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n{}</svg>\n",
            crate::report::label::escaped(title),
            self.0
        )
    }
}

/// Path commands for a line through the points, without those that make no visible difference.
pub(super) fn polyline(points: &[Point]) -> String {
    let mut path = String::new();
    for (index, [x, y]) in simplified(points).into_iter().enumerate() {
        let _ = write!(path, "{}{} {}", if index == 0 { 'M' } else { 'L' }, Short(x), Short(y));
    }
    path
}

pub(super) fn rectangle([left, top]: Point, [right, bottom]: Point) -> String {
    format!("M{0} {1}H{2}V{3}H{0}z", Short(left), Short(top), Short(right), Short(bottom))
}

/// The algorithm of Ramer, Douglas and Peucker.
fn simplified(points: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = points.first().copied().into_iter().collect();
    let mut pending: Vec<(usize, usize)> =
        (points.len() > 1).then(|| (0, points.len() - 1)).into_iter().collect();
    while let Some((first, last)) = pending.pop() {
        let deviations = (first + 1..last).map(|at| (deviation(points[at], points[first], points[last]), at));
        match deviations.max_by(|left, right| left.0.total_cmp(&right.0)) {
            Some((largest, at)) if largest > FLATNESS => pending.extend([(at, last), (first, at)]),
            _ => kept.push(points[last]),
        }
    }
    kept
}

/// The distance from a point to a segment.
fn deviation([x, y]: Point, [x0, y0]: Point, [x1, y1]: Point) -> f64 {
    let ([x, y], [dx, dy]) = ([x - x0, y - y0], [x1 - x0, y1 - y0]);
    let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    ((x - along * dx).powi(2) + (y - along * dy).powi(2)).sqrt()
}
