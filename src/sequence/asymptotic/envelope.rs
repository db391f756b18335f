//! A form on a block of indices, as a scale times an interval.

use std::cmp::Ordering;

use dashu_ratio::RBig;

use super::form::{Atom, Base, Form};
use super::scale::Scale;
use crate::formula::{Arithmetic, Builtin, Enclosure, Op};

/// From here on, powers of n are kept symbolic. Both n and ln n then exceed e.
pub(super) const SYMBOLIC_FROM: u64 = 32;
/// The power of n that stands in for what is steeper than every power, but not geometric.
const STEEP_POWER: i32 = 4;
/// An irrational power of n is replaced by the next multiple of one over this.
const POWER_STEPS: f64 = 16.0;

/// At each n of a block, the value is the scale at n times some number in `factor`.
#[derive(Clone, Debug)]
pub(super) struct Envelope {
    pub scale: Scale,
    pub factor: Enclosure,
}

impl From<Enclosure> for Envelope {
    fn from(factor: Enclosure) -> Self {
        Self { scale: Scale::default(), factor }
    }
}

impl From<Scale> for Envelope {
    fn from(scale: Scale) -> Self {
        Self { scale, factor: Enclosure::ONE }
    }
}

impl Envelope {
    pub fn is_zero(&self) -> bool {
        self.factor == Enclosure::ZERO
    }

    fn by(&self, factor: Enclosure) -> Self {
        Self { scale: self.scale.clone(), factor: self.factor * factor }
    }

    fn times(&self, other: &Self) -> Self {
        Self { scale: self.scale.times(&other.scale), factor: self.factor * other.factor }
    }

    fn grows(&self) -> bool {
        self.scale.trend() == Some(Ordering::Greater)
    }

    pub fn shrinks(&self) -> bool {
        self.scale.trend() == Some(Ordering::Less)
    }
}

/// ln(y)/y, which falls for y ≥ e.
fn log_over(y: Enclosure) -> Option<Enclosure> {
    let at = |y: f64| {
        if y.is_finite() {
            Enclosure::exact(y).ln()?.divide(Enclosure::exact(y))
        } else {
            Some(Enclosure::ZERO)
        }
    };
    Some(at(y.lower)?.hull(at(y.upper)?))
}

/// If p and q have opposite signs, n^p·ln(n)^q turns once, where ln n = −q/p. It stays on one side of
/// its value there.
fn turning_range(scale: &Scale) -> Option<Enclosure> {
    if !scale.growth.is_empty() || &scale.power * &scale.log >= RBig::ZERO {
        return None;
    }
    let ln_n = Enclosure::rational(&-(&scale.log / &scale.power));
    let turn = (Enclosure::rational(&scale.log) * (ln_n.ln()? - Enclosure::ONE)).exp();
    Some(if scale.log > RBig::ZERO {
        Enclosure::new(0.0, turn.upper)
    } else {
        Enclosure::new(turn.lower, f64::INFINITY)
    })
}

/// The real numbers n in an interval, which may be endless.
#[derive(Clone, Copy)]
pub(super) struct Block(pub Enclosure);

impl Block {
    fn is_symbolic(self) -> bool {
        self.0.lower >= SYMBOLIC_FROM as f64
    }

    fn variable(self) -> Envelope {
        if self.is_symbolic() { Scale::new(1, 0).into() } else { self.0.into() }
    }

    /// The logarithm of a scale, with its leading part taken out.
    fn log_of_scale(self, scale: &Scale) -> Option<Envelope> {
        let (power, log) = (Enclosure::rational(&scale.power), Enclosure::rational(&scale.log));
        if scale.power.is_zero() && scale.log.is_zero() {
            return Some(self.variable().by(scale.rate()));
        }
        let ln_n = self.0.ln()?;
        let per_ln_n = power + log * log_over(ln_n)?;
        Some(if !scale.growth.is_empty() {
            self.variable().by(scale.rate() + per_ln_n * log_over(self.0)?)
        } else if !scale.power.is_zero() {
            Envelope { scale: Scale::new(0, 1), factor: per_ln_n }
        } else {
            (log * ln_n.ln()?).into()
        })
    }

    /// The values that an envelope allows on the block.
    pub fn range(self, envelope: &Envelope) -> Option<Enclosure> {
        let scale = &envelope.scale;
        let size = if scale.is_one() || envelope.is_zero() {
            Enclosure::ONE
        } else if scale.growth.is_empty() && scale.log.is_zero() {
            self.0.pow(Enclosure::rational(&scale.power))?
        } else if scale.growth.is_empty() && scale.power.is_zero() {
            self.0.ln()?.pow(Enclosure::rational(&scale.log))?
        } else {
            self.range(&self.log_of_scale(scale)?)?
                .exp()
                .meet(turning_range(scale).unwrap_or(Enclosure::NONNEGATIVE))
        };
        Some(size * envelope.factor)
    }

    /// Combines the factors of two envelopes, after bringing both to the scale of `leader`.
    fn beside(
        self,
        leader: &Envelope,
        other: &Envelope,
        combine: fn(Enclosure, Enclosure) -> Enclosure,
    ) -> Option<Envelope> {
        let relative =
            self.range(&Envelope { scale: other.scale.over(&leader.scale), factor: other.factor })?;
        Some(Envelope { scale: leader.scale.clone(), factor: combine(leader.factor, relative) })
    }

    /// For a symmetric `combine` that commutes with positive multiples. The larger scale is kept, except
    /// where the result is in the end the smaller value, as with min(1, 1/n).
    fn combined(
        self,
        a: &Envelope,
        b: &Envelope,
        combine: fn(Enclosure, Enclosure) -> Enclosure,
    ) -> Option<Envelope> {
        let b_leads = a.is_zero() || (!b.is_zero() && b.scale.outgrows(&a.scale));
        let (larger, smaller) = if b_leads { (b, a) } else { (a, b) };
        let larger_drops_out =
            combine(larger.factor, Enclosure::ZERO) == Enclosure::ZERO && !smaller.is_zero();
        if larger_drops_out {
            self.beside(smaller, larger, combine)
        } else {
            self.beside(larger, smaller, combine)
        }
    }

    fn sum(self, a: &Envelope, b: &Envelope) -> Option<Envelope> {
        self.combined(a, b, |a, b| a + b)
    }

    pub fn envelope(self, form: &Form) -> Option<Envelope> {
        let mut terms = Vec::new();
        for (monomial, ratio) in form.terms.iter() {
            let mut term = if self.is_symbolic() {
                Envelope { scale: Scale::new(ratio.order(), 0), factor: ratio.range_beside_order(self.0)? }
            } else {
                ratio.range(self.0)?.into()
            };
            for (atom, exponent) in monomial {
                term = term.times(&self.power(atom, exponent)?);
            }
            terms.push(term);
        }
        terms.iter().try_fold(Enclosure::ZERO.into(), |sum, term| self.sum(&sum, term))
    }

    fn values(self, form: &Form) -> Option<Enclosure> {
        self.range(&self.envelope(form)?)
    }

    fn power(self, atom: &Atom, exponent: &RBig) -> Option<Envelope> {
        // An exponential may be enclosed from above only, which its reciprocal would lose.
        if let Atom::Call(Builtin::Exp, forms) = atom {
            return self.exp(&self.envelope(&forms[0])?.by(Enclosure::rational(exponent)));
        }
        let Envelope { scale, factor } = self.atom(atom)?;
        Some(Envelope { scale: scale.pow(exponent), factor: factor.pow(Enclosure::rational(exponent))? })
    }

    fn atom(self, atom: &Atom) -> Option<Envelope> {
        Some(match atom {
            Atom::Pi => Enclosure::pi()?.into(),
            Atom::Constant(Base::Euler) => Enclosure::ONE.exp().into(),
            Atom::Constant(Base::Whole(whole)) => Enclosure::rational(&whole.clone().into()).into(),
            Atom::Growth(base) => Scale::geometric(base.clone()).into(),
            Atom::Group(form) => self.envelope(form)?,
            Atom::Call(function, forms) => self.call(*function, forms)?,
            Atom::Binary(Op::Remainder, _, divisor) if divisor.as_constant().is_none() => {
                self.envelope(divisor)?.by(Enclosure::new(0.0, 1.0))
            }
            Atom::Binary(op @ (Op::Remainder | Op::Power), left, right) => {
                Enclosure::binary(*op, &self.values(left)?, &self.values(right)?)?.into()
            }
            // A scale is positive, so the factor has the sign.
            Atom::Binary(op, difference, _) => {
                Enclosure::binary(*op, &self.envelope(difference)?.factor, &Enclosure::ZERO)?.into()
            }
        })
    }

    fn call(self, function: Builtin, forms: &[Form]) -> Option<Envelope> {
        let first = self.envelope(&forms[0])?;
        let below_one = Envelope::from(Enclosure::new(-1.0, 0.0));
        match function {
            Builtin::If => match first.factor.truth() {
                Some(holds) => self.envelope(&forms[if holds { 1 } else { 2 }]),
                None => {
                    self.combined(&self.envelope(&forms[1])?, &self.envelope(&forms[2])?, Enclosure::hull)
                }
            },
            Builtin::Min | Builtin::Max => {
                let combine = if function == Builtin::Min { Enclosure::min } else { Enclosure::max };
                forms[1..]
                    .iter()
                    .try_fold(first, |result, form| self.combined(&result, &self.envelope(form)?, combine))
            }
            Builtin::Ilog => {
                let (base, x) = (self.range(&first)?, self.envelope(&forms[1])?);
                let whole = Enclosure::pair(function, &base, &self.range(&x)?)?;
                if whole.is_bounded() || whole.lower == 0.0 {
                    return Some(whole.into());
                }
                self.sum(&self.ln(&x)?.by(Enclosure::ONE.divide(base.ln()?)?), &below_one)
            }
            Builtin::Abs => Some(Envelope { factor: first.factor.abs(), ..first }),

            Builtin::Ln => self.ln_near_one(&forms[0], &first).or_else(|| self.ln(&first)),
            Builtin::Floor if first.grows() => self.sum(&first, &below_one),
            // sin(x)/x lies in [1 − x²/6, 1].
            Builtin::Sin if first.shrinks() => {
                let size = self.range(&first)?.abs();
                let loss = (size * size).divide(Enclosure::exact(6.0))?;
                Some(first.by((Enclosure::ONE - loss).hull(Enclosure::ONE).max(-Enclosure::ONE)))
            }
            _ => Enclosure::unary(function, &self.range(&first)?).map(Envelope::from),
        }
    }

    fn ln(self, argument: &Envelope) -> Option<Envelope> {
        self.sum(&self.log_of_scale(&argument.scale)?, &argument.factor.ln()?.into())
    }

    /// ln(1 + x)/x lies between 1 and 1/(1 + x).
    fn ln_near_one(self, form: &Form, argument: &Envelope) -> Option<Envelope> {
        if !(self.is_symbolic() && argument.scale.is_one() && argument.factor.lower > 0.0)
            || form.as_constant().is_some()
        {
            return None;
        }
        let excess = self.envelope(&form.minus(&Form::number(1))?).filter(Envelope::shrinks)?;
        Some(excess.by(Enclosure::ONE.divide(argument.factor)?.hull(Enclosure::ONE)))
    }

    /// e^x = s·e^(x − ln s) for any scale s. One is chosen that makes the second factor tame.
    fn exp(self, x: &Envelope) -> Option<Envelope> {
        let sign = RBig::from(if x.factor.upper < 0.0 { -1 } else { 1 });
        let scale = if !(self.is_symbolic() && x.grows() && x.factor.truth() == Some(true)) {
            Scale::default()
        } else if x.scale.outgrows(&Scale::new(1, 0)) {
            Scale::geometric(Base::Euler).pow(&sign)
        } else if x.scale.outgrows(&Scale::new(0, 1)) {
            Scale::new(STEEP_POWER, 0).pow(&sign)
        } else if x.scale == Scale::new(0, 1) {
            Scale::new(
                RBig::try_from((x.factor.upper * POWER_STEPS).ceil() / POWER_STEPS).unwrap_or_default(),
                0,
            )
        } else {
            Scale::default()
        };
        let rest = self.sum(x, &self.log_of_scale(&scale)?.by(-Enclosure::ONE))?;
        Some(Envelope { scale, factor: self.range(&rest)?.exp() })
    }
}
