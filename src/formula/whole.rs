//! Formulas whose values are rounded up to whole numbers, exactly: window ends and rates.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::program::{Arithmetic, Program, decide};
use super::{Builtin, Enclosure, Expr, Interval, Op};

/// An enclosure narrower than 2 to minus this power, with a whole number strictly inside, is taken for
/// that number. No precision would show that ln(8)/ln(2) is 3.
const SETTLED_BITS: usize = 128;

/// Tries the cheapest arithmetic first.
#[derive(Clone, Debug)]
pub(crate) struct WholeValued {
    fraction: Program<Fraction>,
    enclosure: Program<Enclosure>,
    interval: Program<Settled>,
}

impl WholeValued {
    pub fn new(expr: &Expr, variables: &[&str]) -> Self {
        Self {
            fraction: Program::new(expr, variables),
            enclosure: Program::new(expr, variables),
            interval: Program::new(expr, variables),
        }
    }

    /// The value rounded up and held within `u64`. `None` if it is undefined or cannot be decided.
    pub fn at<const COUNT: usize>(&self, values: [u64; COUNT]) -> Option<u64> {
        if values.iter().all(|value| i64::try_from(*value).is_ok())
            && let Some(value) = self.fraction.eval(&values.map(|value| Fraction::whole(value as i64)))
        {
            return Some(value.ceil().max(0) as u64);
        }
        let agreed = |lower: u64, upper: u64| (lower == upper).then_some(lower);
        let rough = self.enclosure.eval(&values.map(Enclosure::count)).map(Enclosure::ceil);
        rough.and_then(|value| agreed(value.lower as u64, value.upper as u64)).or_else(|| {
            let Settled(value) = self.interval.eval(&values.map(|value| Settled(Interval::exact(value))))?;
            let held = |end: &RBig| u64::try_from(end.ceil().max(IBig::ZERO)).unwrap_or(u64::MAX);
            agreed(held(value.lower()), held(value.upper()))
        })
    }
}

/// A fraction of machine integers, not reduced, with a positive denominator.
#[derive(Clone, Copy, Debug)]
struct Fraction(i64, i64);

impl Fraction {
    fn whole(value: i64) -> Self {
        Self(value, 1)
    }

    fn floor(self) -> i64 {
        if self.1 == 1 { self.0 } else { self.0.div_euclid(self.1) }
    }

    fn ceil(self) -> i64 {
        self.floor() + i64::from(self.as_whole().is_none())
    }

    fn as_whole(self) -> Option<i64> {
        (self.1 == 1 || self.0 % self.1 == 0).then(|| self.floor())
    }

    fn inverse(self) -> Option<Self> {
        (self.0 != 0).then_some(Self(self.1 * self.0.signum(), self.0.checked_abs()?))
    }

    fn pow(self, power: i64) -> Option<Self> {
        if matches!(self, Self(-1, 1)) {
            return Some(Self::whole(1 - 2 * (power & 1)));
        }
        let base = if power < 0 { self.inverse()? } else { self };
        let count = u32::try_from(power.unsigned_abs()).ok()?;
        Some(Self(base.0.checked_pow(count)?, base.1.checked_pow(count)?))
    }
}

impl Arithmetic for Fraction {
    fn number(value: &RBig) -> Option<Self> {
        Some(Self(value.numerator().try_into().ok()?, value.denominator().try_into().ok()?))
    }

    fn pi() -> Option<Self> {
        None
    }

    #[inline]
    fn binary(op: Op, left: &Self, right: &Self) -> Option<Self> {
        let denominator = left.1.checked_mul(right.1)?;
        match op {
            Op::Multiply => return Some(Self(left.0.checked_mul(right.0)?, denominator)),
            Op::Power => return left.pow(right.as_whole()?),
            _ => {}
        }
        let (a, b) = (left.0.checked_mul(right.1)?, right.0.checked_mul(left.1)?);
        Some(match op {
            Op::Add => Self(a.checked_add(b)?, denominator),
            Op::Subtract => Self(a.checked_sub(b)?, denominator),
            Op::Divide if b > 0 => Self(a, b),
            Op::Remainder if b > 0 => Self(a.rem_euclid(b), denominator),
            Op::Divide | Op::Remainder => return None,
            _ => Self::whole(decide(op, a.cmp(&b), a.cmp(&b))?.into()),
        })
    }

    fn unary(function: Builtin, argument: &Self) -> Option<Self> {
        match function {
            Builtin::Abs => Some(Self(argument.0.checked_abs()?, argument.1)),
            Builtin::Floor => Some(Self::whole(argument.floor())),
            Builtin::Ceil => Some(Self::whole(argument.ceil())),
            _ => None,
        }
    }

    fn pair(function: Builtin, left: &Self, right: &Self) -> Option<Self> {
        if function == Builtin::Ilog {
            return Some(Self::whole(right.floor().max(1).checked_ilog(left.as_whole()?)?.into()));
        }
        let is_less = Self::binary(Op::Less, left, right)?.truth()?;
        Some(if is_less == (function == Builtin::Min) { *left } else { *right })
    }

    fn truth(&self) -> Option<bool> {
        Some(self.0 != 0)
    }

    fn either(&self, _: &Self) -> Option<Self> {
        None
    }
}

/// Rational intervals in which what cannot be told from a whole number is that number.
#[derive(Clone, Debug)]
struct Settled(Interval);

impl Settled {
    fn new(value: Interval) -> Self {
        let whole = RBig::from(value.lower().ceil());
        let settles = *value.lower() < whole
            && whole < *value.upper()
            && (value.upper() - value.lower()) * RBig::from(UBig::ONE << SETTLED_BITS) < RBig::ONE;
        Self(if settles { Interval::exact(whole) } else { value })
    }
}

impl Arithmetic for Settled {
    fn number(value: &RBig) -> Option<Self> {
        Interval::number(value).map(Self)
    }

    fn pi() -> Option<Self> {
        Interval::pi().map(Self)
    }

    fn binary(op: Op, left: &Self, right: &Self) -> Option<Self> {
        Interval::binary(op, &left.0, &right.0).map(Self::new)
    }

    fn unary(function: Builtin, argument: &Self) -> Option<Self> {
        Interval::unary(function, &argument.0).map(Self::new)
    }

    fn pair(function: Builtin, left: &Self, right: &Self) -> Option<Self> {
        Interval::pair(function, &left.0, &right.0).map(Self)
    }

    fn truth(&self) -> Option<bool> {
        self.0.truth()
    }

    fn either(&self, other: &Self) -> Option<Self> {
        self.0.either(&other.0).map(Self)
    }
}
