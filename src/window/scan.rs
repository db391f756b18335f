//! Searches for the last index at which some length is too great.

use std::sync::Arc;

use super::ruler::{Point, Ruler};
use super::strand::Strand;
use super::stretch::{Inside, Stretch};
use super::{Record, Span};
use crate::diagnostic::Result;
use crate::linalg::distance;

/// What the bounds of a stretch say about a test of its indices.
enum Failures {
    None,
    Some,
    All,
}

/// A test that each index passes or fails.
trait Test {
    fn judge(&mut self, stretch: &Stretch, span: Span, ruler: &mut Ruler) -> Result<Failures>;

    /// `stretch` keeps its points.
    fn fails(&mut self, stretch: &Stretch, index: u64, ruler: &mut Ruler) -> Result<bool>;
}

/// Fails at m if ‖y_m − y_{m−1}‖ is above the tolerance.
struct StepTest(f64);

impl Test for StepTest {
    fn judge(&mut self, stretch: &Stretch, _: Span, _: &mut Ruler) -> Result<Failures> {
        Ok(if stretch.motion.longest_step <= self.0 {
            Failures::None
        } else if stretch.motion.shortest_step > self.0 {
            Failures::All
        } else {
            Failures::Some
        })
    }

    fn fails(&mut self, stretch: &Stretch, index: u64, ruler: &mut Ruler) -> Result<bool> {
        Ok(ruler.between(stretch.point(index - 1), stretch.point(index)) > self.0)
    }
}

/// Fails at m if y_m is too far from a pivot.
struct PivotTest<'a> {
    pivot: Point<'a>,
    tolerance: f64,
}

impl Test for PivotTest<'_> {
    fn judge(&mut self, stretch: &Stretch, _: Span, ruler: &mut Ruler) -> Result<Failures> {
        let is_near = |side| {
            let strand = Strand::new(stretch, side);
            if strand.is_motionless() {
                ruler.between(self.pivot, strand.ends()[0]) <= self.tolerance
            } else {
                strand.farthest_from(self.pivot, ruler) <= self.tolerance
            }
        };
        Ok(if (0..2).all(is_near) { Failures::None } else { Failures::Some })
    }

    fn fails(&mut self, stretch: &Stretch, index: u64, ruler: &mut Ruler) -> Result<bool> {
        Ok(ruler.between(self.pivot, stretch.point(index)) > self.tolerance)
    }
}

/// A function of the point that is 1-Lipschitz, such as ‖J y − y‖.
pub(crate) trait Residual {
    fn at(&mut self, point: &[f64]) -> Result<f64>;

    /// A bound on the error of a value computed where the point and its image are within `reach` of `point`.
    fn error_near(&self, point: &[f64], reach: f64) -> f64;
}

/// Fails at m if the residual of y_m is above the tolerance.
struct ResidualTest<'a> {
    residual: &'a mut dyn Residual,
    tolerance: f64,
    /// The latest values, by index: a stretch shares an end with each of its halves.
    recent: Vec<(u64, f64)>,
}

impl ResidualTest<'_> {
    const RECENT: usize = 64;

    fn value(&mut self, point: Point) -> Result<f64> {
        if let Some(&(_, value)) = self.recent.iter().rev().find(|(name, _)| *name == point.name) {
            return Ok(value);
        }
        if self.recent.len() == Self::RECENT {
            self.recent.drain(..Self::RECENT / 2);
        }
        let value = self.residual.at(point.at)?;
        self.recent.push((point.name, value));
        Ok(value)
    }
}

impl Test for ResidualTest<'_> {
    fn judge(&mut self, stretch: &Stretch, _: Span, ruler: &mut Ruler) -> Result<Failures> {
        let (mut all_pass, mut all_fail) = (true, true);
        for side in 0..2 {
            let strand = Strand::new(stretch, side);
            let end = strand.ends()[1];
            let value = self.value(end)?;
            let (least, greatest) = if strand.is_motionless() {
                (value, value)
            } else {
                let change = ruler
                    .up(strand.extent()
                        + 2.0 * self.residual.error_near(end.at, 2.0 * strand.extent() + value));
                (ruler.down(value) - change, ruler.up(value + change))
            };
            all_pass &= greatest <= self.tolerance;
            all_fail &= least > self.tolerance;
            if !all_pass && !all_fail {
                return Ok(Failures::Some);
            }
        }
        Ok(if all_pass { Failures::None } else { Failures::All })
    }

    fn fails(&mut self, stretch: &Stretch, index: u64, _: &mut Ruler) -> Result<bool> {
        Ok(self.residual.at(stretch.point(index).at)? > self.tolerance)
    }
}

/// Fails at m if y_m is too far from the point that another stream has there.
struct GapTest<'a> {
    other: &'a mut Record,
    tolerance: f64,
    /// The piece of the other stream that was read last.
    piece: Option<Arc<Stretch>>,
}

impl Test for GapTest<'_> {
    fn judge(&mut self, stretch: &Stretch, span: Span, ruler: &mut Ruler) -> Result<Failures> {
        let other = self.other.enclosing(span);
        let is_near = |side| {
            let (ours, theirs) = (Strand::new(stretch, side), Strand::new(&other, side));
            let gap = distance(ours.ends()[1].at, theirs.ends()[1].at);
            let change = ours.extent() + theirs.extent();
            (if change == 0.0 { gap } else { ruler.up(gap + change) }) <= self.tolerance
        };
        Ok(if (0..2).all(is_near) { Failures::None } else { Failures::Some })
    }

    fn fails(&mut self, stretch: &Stretch, index: u64, _: &mut Ruler) -> Result<bool> {
        let piece = match self.piece.take() {
            Some(piece) if piece.span().contains(index) && piece.kept(index).is_some() => piece,
            _ => self.other.keeping(index)?,
        };
        Ok(distance(stretch.point(index).at, self.piece.insert(piece).point(index).at) > self.tolerance)
    }
}

/// Each search returns a span of failing indices that holds the last one in `window`, and may
/// reach out of it on either side.
impl Record {
    /// The indices m ≥ 1 are those of the steps from y_{m−1} to y_m.
    pub(super) fn last_long_steps(&mut self, window: Span, tolerance: f64) -> Result<Option<Span>> {
        let steps = self.last_failures(window, &mut StepTest(tolerance))?;
        Ok(steps.map(|steps| Span::new(steps.first.max(1), steps.last)))
    }

    pub(super) fn last_far_from(&mut self, pivot: u64, window: Span, tolerance: f64) -> Result<Option<u64>> {
        let keeper = self.keeping(pivot)?;
        let found = self.last_failures(window, &mut PivotTest { pivot: keeper.point(pivot), tolerance })?;
        Ok(found.map(|span| span.last))
    }

    pub(super) fn last_large_residuals(
        &mut self,
        residual: &mut dyn Residual,
        window: Span,
        tolerance: f64,
    ) -> Result<Option<Span>> {
        self.last_failures(window, &mut ResidualTest { residual, tolerance, recent: Vec::new() })
    }

    pub(super) fn last_wide_gap(
        &mut self,
        other: &mut Record,
        window: Span,
        tolerance: f64,
    ) -> Result<Option<u64>> {
        let found = self.last_failures(window, &mut GapTest { other, tolerance, piece: None })?;
        Ok(found.map(|span| span.last))
    }

    fn last_failures(&mut self, window: Span, test: &mut impl Test) -> Result<Option<Span>> {
        let stretch = self.enclosing(window);
        self.last_failures_in(&stretch, window, test)
    }

    fn last_failures_in(
        &mut self,
        stretch: &Arc<Stretch>,
        window: Span,
        test: &mut impl Test,
    ) -> Result<Option<Span>> {
        let Some(span) = stretch.span().within(window) else { return Ok(None) };
        match test.judge(stretch, span, &mut self.ruler)? {
            Failures::None => return Ok(None),
            Failures::All => return Ok(Some(stretch.span())),
            Failures::Some => self.check_cancelled()?,
        }
        let opened = self.open(stretch)?;
        if let Inside::Halves([left, right]) = &opened.inside {
            return match self.last_failures_in(right, window, test)? {
                None => self.last_failures_in(left, window, test),
                found => Ok(found),
            };
        }
        for index in (span.first..=span.last).rev() {
            if test.fails(&opened, index, &mut self.ruler)? {
                return Ok(Some(Span::new(index, index)));
            }
        }
        Ok(None)
    }
}
