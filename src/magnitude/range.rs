//! Interval arithmetic on magnitudes.

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::Refusal;
use super::number::Magnitude;
use super::rounding::{Precision, Rounding};

pub(super) const TOO_NEGATIVE: Refusal = "this may be a negative number too large to hold";

/// Two magnitudes with a real number between them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Range {
    pub lower: Magnitude,
    pub upper: Magnitude,
}

impl Range {
    pub fn exactly(value: impl Into<RBig>) -> Self {
        let value = Magnitude::exactly(value);
        Self { lower: value.clone(), upper: value }
    }

    /// `value`, rounded outwards if it is too large or too long to keep.
    pub fn around(value: RBig, precision: Precision) -> Self {
        Self { lower: precision.down().settle(value.clone()), upper: precision.up().settle(value) }
    }

    pub fn exact(&self) -> Option<&RBig> {
        self.lower.as_rational().filter(|_| self.lower == self.upper)
    }

    pub fn exact_whole(&self) -> Option<&IBig> {
        self.exact().filter(|value| value.is_int()).map(RBig::numerator)
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.lower.at_most(&other.lower) && other.upper.at_most(&self.upper)
    }

    pub fn end(&self, rounding: Rounding) -> &Magnitude {
        rounding.pick(&self.lower, &self.upper)
    }

    /// The range whose ends `end` gives, one for each direction.
    pub fn from_ends(precision: Precision, end: impl Fn(Rounding) -> Magnitude) -> Self {
        Self { lower: end(precision.down()), upper: end(precision.up()) }
    }

    fn try_from_ends(
        precision: Precision,
        end: impl Fn(Rounding) -> Option<Magnitude>,
    ) -> Result<Self, Refusal> {
        let ends = end(precision.down()).zip(end(precision.up()));
        ends.map(|(lower, upper)| Self { lower, upper }).ok_or(TOO_NEGATIVE)
    }

    pub fn negate(&self) -> Result<Self, Refusal> {
        let ends = self.upper.negated().zip(self.lower.negated());
        ends.map(|(lower, upper)| Self { lower, upper }).ok_or(TOO_NEGATIVE)
    }

    pub fn abs(&self, precision: Precision) -> Self {
        let flipped = |end: &Magnitude| end.negated().unwrap_or(Magnitude::ZERO);
        let lower = precision.down().max(&self.lower, &flipped(&self.upper));
        Self {
            lower: precision.down().max(&lower, &Magnitude::ZERO),
            upper: precision.up().max(&self.upper, &flipped(&self.lower)),
        }
    }

    pub fn subtract(&self, other: &Self, precision: Precision) -> Result<Self, Refusal> {
        Self::try_from_ends(precision, |side| side.subtract(self.end(side), other.end(side.opposite())))
    }

    pub fn multiply(&self, other: &Self, precision: Precision) -> Result<Self, Refusal> {
        if let (Some(a), Some(b)) = (self.exact(), other.exact()) {
            let product = Self::around(a * b, precision);
            if !product.lower.is_negative() {
                return Ok(product);
            }
        }
        if !self.lower.is_negative() && !other.lower.is_negative() {
            return Ok(Self::from_ends(precision, |side| side.multiply(self.end(side), other.end(side))));
        }
        Self::try_from_ends(precision, |side| {
            let mut outermost = side.signed_multiply(&self.lower, &other.lower)?;
            for (a, b) in
                [(&self.lower, &other.upper), (&self.upper, &other.lower), (&self.upper, &other.upper)]
            {
                let corner = side.signed_multiply(a, b)?;
                outermost =
                    if side.up { side.max(&outermost, &corner) } else { side.min(&outermost, &corner) };
            }
            Some(outermost)
        })
    }

    pub fn divide(&self, other: &Self, precision: Precision) -> Result<Self, Refusal> {
        if other.upper.is_negative() {
            return self.divide(&other.negate()?, precision)?.negate();
        }
        if !other.lower.is_positive() {
            return Err(if other.exact().is_some() { "this divides by 0" } else { "this may divide by 0" });
        }
        if self.lower.is_negative() {
            return self.multiply(&Self::exactly(1).divide(other, precision)?, precision);
        }
        Ok(Self::from_ends(precision, |side| side.divide(self.end(side), other.end(side.opposite()))))
    }

    /// With the sign of the divisor.
    pub fn remainder(&self, other: &Self, precision: Precision) -> Result<Self, Refusal> {
        match self.exact().zip(other.exact()) {
            Some((_, divisor)) if divisor.is_zero() => Err("this divides by 0"),
            Some((value, divisor)) => {
                Ok(Self::around(value - divisor * RBig::from((value / divisor).floor()), precision))
            }
            None => Err("a remainder is not monotone, and these numbers are not known exactly"),
        }
    }

    pub fn power(&self, exponent: &Self, precision: Precision) -> Result<Self, Refusal> {
        if self.lower.is_negative() {
            let whole = exponent.exact_whole().ok_or("a negative number has only exact, whole powers")?;
            let is_odd = whole % 2i8 != 0;
            if is_odd && !self.upper.is_negative() {
                return Err("the sign of this base is not known");
            }
            let size = self.abs(precision).power(exponent, precision)?;
            return if is_odd { size.negate() } else { Ok(size) };
        }
        if exponent.lower.is_negative() {
            if exponent.upper.is_positive() {
                return Err("the sign of this exponent is not known");
            }
            return Self::exactly(1).divide(&self.power(&exponent.negate()?, precision)?, precision);
        }
        if let Some((base, times)) = self.exact().zip(exponent.exact())
            && let Some(power) = precision.down().whole_power(base, times)
        {
            return Ok(Self::around(power, precision));
        }
        Ok(Self::from_ends(precision, |side| {
            let base = self.end(side);
            let towards = if Magnitude::ONE.at_most(base) { side } else { side.opposite() };
            side.precise_power(base, exponent.end(towards))
        }))
    }

    pub fn exp(&self, precision: Precision) -> Self {
        Self::from_ends(precision, |side| side.exp(self.end(side)))
    }

    pub fn ln(&self, precision: Precision) -> Result<Self, Refusal> {
        if !self.lower.is_positive() {
            return Err("this takes the logarithm of a number that may not be positive");
        }
        Ok(Self::from_ends(precision, |side| side.ln(self.end(side))))
    }

    /// ln(`self`)/ln(`base`). It is exact at the whole powers of the base, where rounding would
    /// leave its ceiling open at every precision.
    pub fn logarithm(&self, base: &Self, precision: Precision) -> Result<Self, Refusal> {
        let ratio = self.ln(precision)?.divide(&base.ln(precision)?, precision)?;
        if let (Some(value), Some(base), Some(upper)) =
            (self.exact(), base.exact(), ratio.upper.as_rational())
        {
            let nearest = RBig::from(upper.round());
            let (base, times) = if upper < &RBig::ZERO {
                (RBig::ONE / base, -&nearest)
            } else {
                (base.clone(), nearest.clone())
            };
            if precision.down().whole_power(&base, &times).is_some_and(|power| power == *value) {
                return Ok(Self::exactly(nearest));
            }
        }
        Ok(ratio)
    }

    /// The largest m ≥ 0 with `base`^m ≤ `self`, or 0. The base is at least 2.
    pub fn integer_logarithm(&self, base: &UBig, precision: Precision) -> Self {
        Self::from_ends(precision, |side| match self.end(side) {
            Magnitude::Rational(value) if *value < RBig::ONE => Magnitude::ZERO,
            Magnitude::Rational(value) => Magnitude::exactly(value.floor().unsigned_abs().ilog(base)),
            tower => {
                let per_digit = side.opposite().log10(&Magnitude::exactly(base.clone()));
                side.floor(&side.divide(&side.log10(tower), &per_digit))
            }
        })
    }
}
