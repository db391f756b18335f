//! Finds the laws of a sequence: picks a simple scale, and bounds the sequence divided by it.

use std::cmp::Ordering;

use dashu_ratio::RBig;

use super::analysis::{Analysis, ENDLESS};
use super::law::{Law, short_above};
use super::scale::Scale;
use crate::formula::Enclosure;

/// The most values of b that are tried.
const MAX_SHIFTS: usize = 4;
/// The most starting points that are offered for one b. Each is at least twice the one before.
const MAX_STARTS: usize = 10;
/// A tail sum has this many terms added one by one, before its law takes over.
const EXPLICIT_TERMS: u64 = 64;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Above,
    Below,
}

fn fraction(numerator: i32, denominator: i32) -> RBig {
    RBig::from(numerator) / RBig::from(denominator)
}

/// A power of n that makes up for logarithms, and takes at most half of the `room` that there is.
fn allowance(room: RBig) -> RBig {
    (room / RBig::from(2)).min(fraction(1, 8))
}

impl Scale {
    /// A scale with a single falling factor that is in the end no smaller, and falls faster than
    /// n^`limit` if this one does.
    fn single_factor(&self, limit: i32) -> Self {
        let rest = Self::new(self.power.clone(), self.log.clone());
        if !self.growth.is_empty() {
            let geometric = self.over(&rest);
            if rest.trend() == Some(Ordering::Greater) { geometric.pow(&fraction(7, 8)) } else { geometric }
        } else if self.power == limit.into() {
            rest
        } else if self.log > RBig::ZERO {
            Self::new(&self.power + allowance(RBig::from(limit) - &self.power), 0)
        } else {
            Self::new(self.power.clone(), 0)
        }
    }
}

impl Analysis {
    /// The largest scale of a class that is not 0 in the end. `Some(None)` if all are.
    fn leading_scale(&self) -> Option<Option<Scale>> {
        let tails: Vec<_> = self.tails().collect::<Option<_>>()?;
        let scales = tails.into_iter().filter(|tail| !tail.is_zero()).map(|tail| tail.scale);
        Some(scales.reduce(|best, scale| if scale.outgrows(&best) { scale } else { best }))
    }

    /// Proved laws with this scale. A later start may buy a better constant, so there can be several.
    fn laws(&self, scale: &Scale, side: Side) -> Vec<Law> {
        let least = RBig::from(u8::from(!scale.log.is_zero()));
        let mut shifts: Vec<RBig> = Vec::new();
        for shift in self.shifts().filter(|shift| *shift > least) {
            if !shifts.contains(&shift) && shifts.len() < MAX_SHIFTS - 1 {
                shifts.push(shift);
            }
        }
        if scale.power.is_zero() && scale.log.is_zero() {
            shifts.clear();
        }
        shifts.extend(Some(least + RBig::ONE).filter(|shift| !shifts.contains(shift)));

        let law = |constant: RBig, shift: &RBig, from: u64| Law {
            constant,
            scale: scale.clone(),
            shift: shift.clone(),
            from,
            stride: self.stride(),
        };
        let quotients: Vec<Self> = shifts.iter().map(|shift| self.over(scale.formula(shift))).collect();
        let mut laws = Vec::new();
        for (shift, quotient) in shifts.iter().zip(&quotients) {
            match quotient.constant() {
                Some(value) if value > RBig::ZERO => return vec![law(value, shift, 0)],
                Some(value) if side == Side::Above => return vec![law(-value, shift, 0)],
                _ => {}
            }
        }
        for (shift, quotient) in shifts.iter().zip(&quotients) {
            laws.extend(
                quotient.constants(side).into_iter().map(|(from, constant)| law(constant, shift, from)),
            );
        }
        laws
    }

    /// Bounds on the values from some n on, each with the first n for which it is proved.
    fn constants(&self, side: Side) -> Vec<(u64, RBig)> {
        // For a lower bound, the reciprocal is bounded above.
        let size = |range: Enclosure| match side {
            Side::Above => range.abs().upper,
            Side::Below if range.lower > 0.0 => {
                Enclosure::ONE.divide(range).map_or(f64::INFINITY, |size| size.upper)
            }
            Side::Below => f64::INFINITY,
        };
        let pieces = self.cover(0, |range| size(range).is_finite());
        let mut found: Vec<(u64, RBig)> = Vec::new();
        let mut largest = f64::MIN_POSITIVE;
        for (index, piece) in pieces.iter().enumerate().rev() {
            largest = largest.max(size(piece.range));
            let Some(bound) = short_above(largest) else { break };
            let constant = if side == Side::Above { bound } else { RBig::ONE / bound };
            found.pop_if(|(_, later)| *later == constant);
            found.push((if index == 0 { 0 } else { pieces[index - 1].last + 1 }, constant));
        }
        found.reverse();
        found.dedup_by(|later, kept| later.0 < 2 * kept.0);
        found.truncate(MAX_STARTS);
        found
    }

    /// The law of a sequence that is 0 from some n on.
    fn zero_laws(&self) -> Vec<Law> {
        let is_zero = |range: Enclosure| range == Enclosure::ZERO;
        let pieces = self.cover(0, |range| is_zero(range) || range.abs().lower > 0.0);
        let from = pieces
            .iter()
            .rfind(|piece| !is_zero(piece.range))
            .map_or(Some(0), |piece| piece.last.checked_add(1));
        let law =
            |from| Law { constant: RBig::ZERO, scale: Scale::default(), shift: RBig::ONE, from, stride: 1 };
        from.map(law).into_iter().collect()
    }

    /// Upper laws that tend to 0.
    pub fn vanishing_laws(&self) -> Vec<Law> {
        match self.leading_scale() {
            Some(None) => self.zero_laws(),
            Some(Some(scale)) if Scale::default().outgrows(&scale) => {
                self.laws(&scale.single_factor(0), Side::Above)
            }
            _ => Vec::new(),
        }
    }

    /// Upper laws that have a finite sum.
    pub fn summable_laws(&self) -> Vec<Law> {
        match self.leading_scale() {
            Some(None) => self.zero_laws(),
            Some(Some(scale)) if self.is_summable() => self.laws(&scale.single_factor(-1), Side::Above),
            _ => Vec::new(),
        }
    }

    /// Upper laws that hold for every n and never fall.
    pub fn growing_laws(&self) -> Vec<Law> {
        let Some(scale) = self.leading_scale() else { return Vec::new() };
        let rising = scale.filter(|scale| scale.outgrows(&Scale::default())).map(|scale| Scale {
            power: scale.power.max(RBig::ZERO),
            log: scale.log.max(RBig::ZERO),
            growth: scale.growth,
        });
        let mut laws = self.laws(&rising.unwrap_or_default(), Side::Above);
        laws.retain(|law| law.from == 0);
        laws
    }

    /// Lower laws that never rise and have an infinite sum: for all n, or else for one residue class.
    pub fn divergent_laws(&self) -> Vec<Law> {
        let laws_of = |analysis: &Self| {
            let Some(Some(scale)) = analysis.leading_scale() else { return Vec::new() };
            let simpler = if scale.outgrows(&Scale::default()) {
                Scale::default()
            } else if !scale.growth.is_empty() || Scale::new(-1, -1).outgrows(&scale) {
                return Vec::new();
            } else if scale.log >= RBig::ZERO {
                Scale::new(scale.power, 0)
            } else if scale.power == RBig::NEG_ONE {
                scale
            } else {
                Scale::new(&scale.power - allowance(&scale.power + RBig::ONE), 0)
            };
            analysis.laws(&simpler, Side::Below)
        };
        let laws = laws_of(self);
        if laws.is_empty() { self.classes().flat_map(|class| laws_of(&class)).collect() } else { laws }
    }

    /// An upper bound on the sum of the sizes at `first..end`.
    pub fn sum_above(&self, first: u64, end: u64) -> f64 {
        let mut sum = Enclosure::ZERO;
        let mut start = first;
        while start < end {
            let length = ((start - first) / EXPLICIT_TERMS + 1).min(end - start);
            sum = sum + self.range(start, start + length - 1).abs() * Enclosure::count(length);
            start += length;
        }
        sum.upper
    }

    /// The best summable law among those that start about as early as any.
    pub fn law_for_tails(&self) -> Option<Law> {
        let laws = self.summable_laws();
        let start = laws.iter().map(|law| law.from).min()? + EXPLICIT_TERMS;
        let rests = laws.into_iter().filter(|law| law.from <= start).map(|law| (law.sum_after(start), law));
        rests.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, law)| law)
    }

    /// An upper bound on the sum of the sizes at all n ≥ `first`, by a summable law.
    pub fn tail_above(&self, first: u64, law: &Law) -> f64 {
        let last = first.saturating_add(EXPLICIT_TERMS).max(law.from).min(ENDLESS - 1);
        (Enclosure::new(0.0, self.sum_above(first, last + 1)) + Enclosure::new(0.0, law.sum_after(last)))
            .upper
    }
}
