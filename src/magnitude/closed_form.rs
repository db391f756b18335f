//! Closed forms for a growth bound applied many times.
//!
//! Each lower form has a threshold. Past it the step never decreases its argument, so the orbit
//! stays where the bounds on the step hold, and more steps never give less.

use super::Refusal;
use super::growth::{Growth, Side};
use super::number::Magnitude;
use super::rounding::Rounding;

/// A bound on a step, valid from `from` ≥ 1 on, to be applied `count` ≥ 0 times to `start` ≥ `from`.
/// The count and the start are bounds in the outer symbol, or constants.
struct Orbit<'a> {
    outer: Side<'a>,
    inner: Side<'a>,
    count: &'a Growth,
    start: &'a Growth,
}

/// `None` is a lower bound whose threshold is not met.
type Closed = Result<Option<Growth>, Refusal>;

impl Side<'_> {
    /// A bound on `step` applied `count` times to `start`. The step is a bound for Y ≥ `from` ≥ 1, and
    /// the start is at least `from`. A lower bound is `None` if the orbit may fall below `from`.
    pub fn iterate(self, step: &Growth, from: &Magnitude, count: &Growth, start: &Growth) -> Closed {
        let orbit = Orbit { outer: self, inner: Side { from, ..self }, count, start };
        let up = self.rounding.up;
        let closed = match step {
            Growth::Constant(value) if up => Some(Growth::Constant(value.clone())),
            Growth::Constant(_) => None,
            Growth::Power { scale, degree, shift } if Magnitude::ONE.below(degree) => {
                orbit.polynomial(&orbit.inner.coefficient(scale, degree, shift), degree)?
            }
            Growth::Power { scale, degree, shift } if up || *degree == Magnitude::ONE => {
                orbit.affine(&orbit.inner.rescaled(scale, degree, &Magnitude::ONE), shift)?
            }
            Growth::Power { .. } => None,
            Growth::Tower { rank, height, inner } => {
                let start =
                    if up { Some(orbit.raised_start(*rank, inner)) } else { orbit.lowered_start(inner) };
                start.map(|start| orbit.tower(*rank, height, start))
            }
        };
        Ok(match closed {
            Some(closed) => Some(self.max(&closed, start)),
            // A step that maps `from` above itself keeps the orbit there, although it may not grow.
            None => from.at_most(&orbit.inner.least(step)).then(|| Growth::Constant(from.clone())),
        })
    }
}

impl Orbit<'_> {
    /// aY + b.
    fn affine(&self, slope: &Magnitude, shift: &Magnitude) -> Closed {
        let (outer, rounding) = (self.outer, self.outer.rounding);
        let (up, down) = (rounding.precision.up(), rounding.precision.down());
        let gain = up.max(shift, &Magnitude::ZERO);
        if !rounding.up && (slope.below(&Magnitude::ONE) || (*slope == Magnitude::ONE && shift.is_negative()))
        {
            return Ok(None);
        }
        if *slope == Magnitude::ONE {
            return Ok(Some(outer.add(self.start, &outer.scale(self.count, &gain))));
        }
        if let Some(room) = down.subtract(&Magnitude::ONE, slope).filter(Magnitude::is_positive) {
            // The step takes nothing above its fixed point b/(1 − a) any higher.
            return Ok(Some(Growth::Constant(up.divide(&gain, &room))));
        }
        // With q = b/(a − 1) the step multiplies Y + q by a. The threshold is Y + q ≥ 0.
        let excess = |side: Rounding| side.subtract(slope, &Magnitude::ONE).filter(Magnitude::is_positive);
        let offset = match shift.negated().filter(Magnitude::is_positive) {
            None => excess(rounding.opposite()).map(|excess| rounding.divide(shift, &excess)),
            Some(taken) => excess(rounding)
                .map(|excess| rounding.opposite().divide(&taken, &excess))
                .filter(|size| size.at_most(self.inner.from))
                .and_then(|size| size.negated())
                .or(rounding.up.then_some(Magnitude::ZERO)),
        };
        let Some(offset) = offset else {
            return if rounding.up { Err("the slope of this step is too near 1") } else { Ok(None) };
        };
        // A tower cannot be taken away again: an upper bound keeps it, a lower one does without it.
        let (offset, back) = match offset.negated() {
            Some(back) => (offset, back),
            None => (rounding.pick(Magnitude::ZERO, offset), Magnitude::ZERO),
        };
        let factor = outer.power(&Growth::Constant(slope.clone()), self.count);
        Ok(Some(outer.shift(&outer.multiply(&factor, &outer.shift(self.start, &offset)), &back)))
    }

    /// C·Y^d with d > 1. With K = C^(1/(d−1)) the step raises K·Y to the power d. An upper bound takes
    /// K ≥ 1 and a lower one K ≤ 1, so that the last division by K can be left out. The threshold is K·Y ≥ 1.
    fn polynomial(&self, coefficient: &Magnitude, degree: &Magnitude) -> Closed {
        let (outer, rounding) = (self.outer, self.outer.rounding);
        let (up, down) = (rounding.precision.up(), rounding.precision.down());
        let excess = down.subtract(degree, &Magnitude::ONE).filter(Magnitude::is_positive);
        let Some(excess) = excess.filter(|_| coefficient.is_positive()) else {
            return if rounding.up { Err("the degree of this step is too near 1") } else { Ok(None) };
        };
        let outwards =
            if rounding.up { coefficient.clone() } else { up.divide(&Magnitude::ONE, coefficient) };
        let root = up.power(&up.max(&outwards, &Magnitude::ONE), &up.divide(&Magnitude::ONE, &excess));
        if !rounding.up && !root.at_most(self.inner.from) {
            return Ok(None);
        }
        let factor = if rounding.up { root } else { down.divide(&Magnitude::ONE, &root) };
        let exponent = outer.power(&Growth::Constant(degree.clone()), self.count);
        Ok(Some(outer.power(&outer.scale(self.start, &factor), &exponent)))
    }

    /// For the step T^h(G(Y)): φ(start), where φ(Y) ≥ Y and φ(T^h(G(Y))) ≤ T^h(φ(Y)).
    fn raised_start(&self, rank: usize, inner: &Growth) -> Growth {
        let (outer, up) = (self.outer, self.outer.rounding);
        if let (1, Growth::Power { scale, degree, shift }) = (rank, inner) {
            // G ≤ C·Y^d with C, d ≥ 1, and φ = K·Y^d with K = (2dC)² ≥ (d + log K)·C. For z ≥ 1,
            // K·T₁(z)^d ≤ T₁((d + log K)·z), and a factor above 1 only grows on moving inside a T₁.
            let coefficient = up.max(&self.inner.coefficient(scale, degree, shift), &Magnitude::ONE);
            let degree = up.max(degree, &Magnitude::ONE);
            let root = up.multiply(&Magnitude::exactly(2), &up.multiply(&degree, &coefficient));
            let power = outer.power(self.start, &Growth::Constant(degree));
            return outer.scale(&power, &up.multiply(&root, &root));
        }
        // From a Y above 10 and every constant of G, each class under rank r − 1 is outgrown by two
        // applications of T_{r−1}, so G ≤ T_{r−1}^j. Then φ = T_{r−1}^(j+1) will do: it moves inside
        // T_r^h as the summand j + 1, and z + j + 1 ≤ T_{r−1}(z) for z ≥ j.
        let mut floor = Magnitude::exactly(10);
        let mut applications = Magnitude::exactly(2 * rank - 1);
        let mut layer = inner;
        while let Growth::Tower { rank: own, height, inner } = layer {
            if own + 1 == rank {
                applications = up.add(&applications, height);
            } else {
                floor = up.max(&floor, height);
            }
            layer = inner;
        }
        if let Growth::Power { scale, degree, shift } = layer {
            floor =
                [scale, degree, shift].into_iter().fold(floor, |floor, constant| up.max(&floor, constant));
        }
        outer.tower(rank - 1, &applications, outer.max(self.start, &Growth::Constant(floor)))
    }

    /// For the step T^h(G(Y)): ψ(start), where ψ(Y) ≤ Y and ψ(T^h(G(Y))) ≥ T^h(ψ(Y)).
    ///
    /// G ≥ C·Y^d with C, d ≤ 1, and ψ = κ·Y^d with κ = dC/2. The threshold is ψ(Y) ≥ max{1, −log κ}.
    /// Then ψ(10^w) ≥ 10^(dw/2), and the factor d/2 only shrinks on moving further inside.
    fn lowered_start(&self, mut inner: &Growth) -> Option<Growth> {
        let (outer, down) = (self.outer, self.outer.rounding);
        while let Growth::Tower { inner: further, .. } = inner {
            inner = further;
        }
        let Growth::Power { scale, degree, shift } = inner else { return None };
        let coefficient = down.min(&self.inner.coefficient(scale, degree, shift), &Magnitude::ONE);
        let degree = down.min(degree, &Magnitude::ONE);
        let factor = down.multiply(&Magnitude::ratio(1, 2), &down.multiply(&degree, &coefficient));
        if !factor.is_positive() {
            return None;
        }
        let least = down.multiply(&factor, &down.power(self.inner.from, &degree));
        let digits = down.log10(&factor).negated();
        if !Magnitude::ONE.at_most(&least) || !digits.is_some_and(|digits| digits.at_most(&least)) {
            return None;
        }
        let lowered = outer.scale(&outer.power(self.start, &Growth::Constant(degree)), &factor);
        Some(outer.max(&lowered, &Growth::Constant(least)))
    }

    /// T_r applied height·count times to `start` ≥ 1. A count that grows moves up to T_{r+1}.
    fn tower(&self, rank: usize, height: &Magnitude, start: Growth) -> Growth {
        let (outer, rounding) = (self.outer, self.outer.rounding);
        let applications = outer.scale(self.count, height);
        if let Some(applications) = applications.as_constant() {
            return outer.tower(rank, applications, start);
        }
        // T_r applied c times to T_{r+1}(z) is T_{r+1}(z + c), and 1 = T_{r+1}(0) ≤ start ≤ T_{r+1}(start).
        let argument = match &start {
            Growth::Constant(value) => Growth::Constant(rounding.inverse(rank + 1, value)),
            Growth::Tower { rank: own, height, inner } if *own == rank + 1 => {
                outer.lowered(*own, height, inner)
            }
            _ if rounding.up => start,
            _ => Growth::Constant(Magnitude::ZERO),
        };
        outer.tower(rank + 1, &Magnitude::ONE, outer.add(&argument, &applications))
    }
}
