//! Sums, products and powers of magnitudes, rounded one way.
//!
//! Rationals are exact. Larger numbers go through their logarithms, until a tower is so tall that
//! the operation moves it less than a nudge of its top does.

use std::f64::consts::{LN_10, LOG10_2};

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::number::{Magnitude, TOP_LIMIT, Tower};
use super::rounding::{Rounding, power_of_two, rational};

/// From this many exponentials, a nudge outweighs squaring or taking a square root.
const TALL: u8 = 4;

impl Rounding {
    pub fn add(self, a: &Magnitude, b: &Magnitude) -> Magnitude {
        if let (Magnitude::Rational(a), Magnitude::Rational(b)) = (a, b) {
            return self.settle(a + b);
        }
        let (large, small) = (self.max(a, b), self.min(a, b));
        if !small.is_positive() {
            let taken = small.negated().filter(Magnitude::is_positive);
            return taken.map_or(Some(large.clone()), |taken| self.subtract(&large, &taken)).unwrap_or(small);
        }
        if let (Some(high), Some(low)) = (self.short_log10(&large), self.short_log10(&small)) {
            let ratio = self.widen(libm::pow(10.0, self.next(low - high))).max(0.0);
            let sum = self.float_pow10(self.next(high + self.widen(libm::log1p(ratio) / LN_10)));
            return self.max(&sum, &large);
        }
        match &large {
            // A nudge adds only 10⁻⁵ of two exponentials: enough for a rational, not for a tower.
            Magnitude::Tower(_) if self.up && large.exponentials() == 2 && small.rank() > 0 => {
                self.multiply(&large, &Magnitude::exactly(2))
            }
            Magnitude::Tower(tower) if self.up => self.nudge(tower),
            _ => large,
        }
    }

    /// `None` if the difference may be too far below 0 to hold.
    pub fn subtract(self, a: &Magnitude, b: &Magnitude) -> Option<Magnitude> {
        match (a, b) {
            (Magnitude::Rational(a), Magnitude::Rational(b)) => Some(self.settle(a - b)),
            _ if !b.is_positive() => b.negated().map(|added| self.add(a, &added)),
            _ if !a.is_positive() => self.up.then(|| a.clone()),
            (Magnitude::Tower(tower), Magnitude::Rational(_)) if a.exponentials() > 1 => {
                Some(if self.up { a.clone() } else { self.nudge(tower) })
            }
            _ => match self.opposite().divide(b, a) {
                Magnitude::Rational(share) if share < RBig::ONE => {
                    Some(self.multiply(a, &Magnitude::Rational(RBig::ONE - share)))
                }
                _ => self.up.then_some(Magnitude::ZERO),
            },
        }
    }

    /// For factors that are at least 0.
    pub fn multiply(self, a: &Magnitude, b: &Magnitude) -> Magnitude {
        if let (Magnitude::Rational(a), Magnitude::Rational(b)) = (a, b) {
            return self.settle(a * b);
        }
        let (large, small) = (self.max(a, b), self.min(a, b));
        if !small.is_positive() {
            return Magnitude::ZERO;
        }
        let grows = Magnitude::ONE.at_most(&small);
        let product = match &large {
            _ if small == Magnitude::ONE => return large,
            Magnitude::Tower(tower) if large.exponentials() >= TALL => {
                return if grows == self.up { self.nudge(tower) } else { large };
            }
            _ => match (self.short_log10(a), self.short_log10(b)) {
                (Some(a), Some(b)) => self.float_pow10(self.next(a + b)),
                _ => self.pow10(&self.add(&self.log10(a), &self.log10(b))),
            },
        };
        if grows { self.max(&product, &large) } else { self.min(&product, &large) }
    }

    /// For factors of either sign. `None` if the product may be too far below 0 to hold.
    pub fn signed_multiply(self, a: &Magnitude, b: &Magnitude) -> Option<Magnitude> {
        let size =
            |value: &Magnitude| if value.is_negative() { value.negated() } else { Some(value.clone()) };
        if a.is_negative() == b.is_negative() {
            return Some(self.multiply(&size(a)?, &size(b)?));
        }
        let product = self.opposite().multiply(&size(a)?, &size(b)?);
        product.negated().or(self.up.then_some(Magnitude::ZERO))
    }

    /// For `a` ≥ 0 and `b` > 0.
    pub fn divide(self, a: &Magnitude, b: &Magnitude) -> Magnitude {
        if let Magnitude::Rational(b) = b {
            return self.multiply(a, &Magnitude::Rational(RBig::ONE / b));
        }
        if !a.is_positive() {
            return Magnitude::ZERO;
        }
        if let (Some(a), Some(b)) = (self.short_log10(a), self.opposite().short_log10(b)) {
            return self.float_pow10(self.next(a - b));
        }
        let square_at_most =
            |small: &Magnitude, large| self.precision.up().multiply(small, small).at_most(large);
        match a {
            _ if square_at_most(a, b) && b.exponentials() > 1 => self.tiny(),
            _ if a.below(b) => match self.opposite().divide(b, a) {
                Magnitude::Rational(inverse) if inverse >= RBig::ONE => self.settle(RBig::ONE / inverse),
                Magnitude::Rational(_) => Magnitude::ONE,
                inverse => self.divide(&Magnitude::ONE, &inverse),
            },
            _ if a.at_most(b) => self.pick(Magnitude::ZERO, Magnitude::ONE),
            Magnitude::Tower(_) if a.exponentials() >= TALL && self.up => a.clone(),
            Magnitude::Tower(tower) if a.exponentials() >= TALL => {
                if square_at_most(b, a) {
                    self.nudge(tower)
                } else {
                    Magnitude::ONE
                }
            }
            _ => match self.subtract(&self.log10(a), &self.opposite().log10(b)) {
                Some(exponent) => self.pow10(&exponent),
                None => Magnitude::ONE,
            },
        }
    }

    /// For a base and an exponent that are at least 0. Exact for a small whole power of a rational,
    /// and otherwise as precise as an `f64` logarithm.
    pub fn power(self, base: &Magnitude, exponent: &Magnitude) -> Magnitude {
        if *exponent == Magnitude::ZERO {
            return Magnitude::ONE;
        }
        if *exponent == Magnitude::ONE || *base == Magnitude::ONE || *base == Magnitude::ZERO {
            return base.clone();
        }
        if let Magnitude::Rational(value) = base {
            if let Some(power) = exponent.as_rational().and_then(|exponent| self.whole_power(value, exponent))
            {
                return self.settle(power);
            }
            if *value < RBig::ONE {
                let inverse = self.opposite().power(&Magnitude::Rational(RBig::ONE / value), exponent);
                return self.divide(&Magnitude::ONE, &inverse);
            }
        }
        let logarithm = self.max(&self.log10(base), &Magnitude::ZERO);
        self.pow10(&self.multiply(exponent, &logarithm))
    }

    /// The power, if the exponent is whole and the result about within the exact range.
    pub(super) fn whole_power(self, base: &RBig, exponent: &RBig) -> Option<RBig> {
        let times = isize::try_from(exponent.numerator()).ok().filter(|_| exponent.is_int())?;
        let longer = base.numerator().unsigned_abs().max(base.denominator().clone());
        let bits = match u32::try_from(&longer) {
            Ok(short) => libm::log2(short.into()),
            Err(_) => longer.bit_len() as f64,
        };
        (bits * times as f64 <= self.precision.exact_bits as f64).then(|| base.pow(times))
    }

    /// For a positive value.
    pub fn log10(self, value: &Magnitude) -> Magnitude {
        match value {
            Magnitude::Rational(value) => Magnitude::Rational(rational(self.float_log10(value))),
            Magnitude::Tower(_) => self.inverse(1, value),
        }
    }

    pub fn pow10(self, exponent: &Magnitude) -> Magnitude {
        match exponent {
            Magnitude::Rational(small) if self.is_small_exponent(small) => {
                let least = RBig::from(-(self.precision.fraction_bits as i64));
                self.float_pow10(self.float(small.max(&least)))
            }
            _ => self.repeat(1, UBig::ONE, exponent.clone()),
        }
    }

    /// Whether 10^`exponent` is within the exact range.
    pub(super) fn is_small_exponent(self, exponent: &RBig) -> bool {
        *exponent < RBig::from(self.precision.exact_digits() as u64)
    }

    fn float_pow10(self, exponent: f64) -> Magnitude {
        if exponent >= TOP_LIMIT {
            Magnitude::Tower(Tower::new(self.widen(libm::log10(exponent)).max(10.0), vec![UBig::from(2u8)]))
        } else if exponent >= self.precision.exact_digits().floor() {
            Magnitude::Tower(Tower::new(exponent, vec![UBig::ONE]))
        } else if exponent < -(self.precision.fraction_bits as f64 * LOG10_2) - 1.0 {
            self.tiny()
        } else {
            Magnitude::Rational(self.rational_pow10(exponent))
        }
    }

    /// The logarithm of a positive value, if an `f64` below about 10¹⁰ holds it.
    pub(super) fn short_log10(self, value: &Magnitude) -> Option<f64> {
        match value {
            Magnitude::Rational(value) => Some(self.float_log10(value)),
            Magnitude::Tower(tower) => (value.exponentials() == 1).then(|| tower.top()),
        }
    }

    /// Stands for a positive number below the precision.
    fn tiny(self) -> Magnitude {
        let places = self.precision.fraction_bits as isize;
        if self.up { Magnitude::Rational(power_of_two(-places)) } else { Magnitude::ZERO }
    }
}
