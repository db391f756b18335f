//! One number of any size, and the order of such numbers.

use std::cmp::Ordering;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::rounding::{Precision, Rounding, binary_size};

/// The least value of a tower, and the end of the range of its top.
pub(super) const TOP_LIMIT: f64 = 1e10;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Magnitude {
    Rational(RBig),
    Tower(Tower),
}

/// Start from the top, apply T₁(x) = 10^x `counts[0]` times, T₂(x) = 10↑↑x `counts[1]` times, and so on.
///
/// Between whole numbers T_{r+1}(n + t) is T_r applied n times to 10^t, which makes every T_r
/// continuous, increasing, and of slope at least 1 from 0 on. The top is in [10, 10¹⁰), the last
/// count is not 0, counts are below 10^10000 − 4, and T₂ and higher have arguments of at least
/// 10^10000. So each number has one form, and forms are ordered as their values are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tower {
    /// The bits of positive floats are ordered as the floats are.
    top_bits: u64,
    pub(super) counts: Vec<UBig>,
}

impl Tower {
    pub(super) fn new(top: f64, counts: Vec<UBig>) -> Self {
        Self { top_bits: top.to_bits(), counts }
    }

    pub(super) fn top(&self) -> f64 {
        f64::from_bits(self.top_bits)
    }
}

impl Ord for Tower {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.counts.len().cmp(&other.counts.len()))
            .then_with(|| self.counts.iter().rev().cmp(other.counts.iter().rev()))
            .then(self.top_bits.cmp(&other.top_bits))
    }
}

impl PartialOrd for Tower {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Magnitude {
    pub const ZERO: Self = Self::Rational(RBig::ZERO);
    pub const ONE: Self = Self::Rational(RBig::ONE);

    pub fn exactly(value: impl Into<RBig>) -> Self {
        Self::Rational(value.into())
    }

    pub fn ratio(numerator: i64, denominator: u64) -> Self {
        Self::Rational(RBig::from_parts(IBig::from(numerator), UBig::from(denominator)))
    }

    pub fn as_rational(&self) -> Option<&RBig> {
        match self {
            Self::Rational(value) => Some(value),
            Self::Tower(_) => None,
        }
    }

    /// `None` for a tower: there are no negative ones.
    pub fn negated(&self) -> Option<Self> {
        self.as_rational().map(|value| Self::Rational(-value))
    }

    pub fn is_negative(&self) -> bool {
        self.as_rational().is_some_and(|value| *value.numerator() < IBig::ZERO)
    }

    pub fn is_positive(&self) -> bool {
        !self.is_negative() && *self != Self::ZERO
    }

    /// The highest r among its T_r, or 0.
    pub fn rank(&self) -> usize {
        match self {
            Self::Rational(_) => 0,
            Self::Tower(tower) => tower.counts.len(),
        }
    }

    /// How many times 10^x is applied, with 255 for any more.
    pub fn exponentials(&self) -> u8 {
        match self {
            Self::Rational(_) => 0,
            Self::Tower(tower) if tower.counts.len() > 1 => u8::MAX,
            Self::Tower(tower) => u8::try_from(&tower.counts[0]).unwrap_or(u8::MAX),
        }
    }

    /// Whether `self ≤ other` is proved. It is decided unless a rational nearly equals a tower.
    pub fn at_most(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Rational(a), Self::Rational(b)) => a <= b,
            (Self::Tower(a), Self::Tower(b)) => a <= b,
            (Self::Rational(a), Self::Tower(b)) => {
                binary_size(a) < 32 || self.is_negative() || Precision::USUAL.up().tower_form(a) <= *b
            }
            (Self::Tower(a), Self::Rational(b)) => {
                binary_size(b) >= 32 && !other.is_negative() && *a <= Precision::USUAL.down().tower_form(b)
            }
        }
    }

    /// Whether `self < other` is proved.
    pub fn below(&self, other: &Self) -> bool {
        self.at_most(other) && !other.at_most(self)
    }
}

impl Rounding {
    /// A rational as a magnitude: itself, unless it is too large or too long to keep.
    pub fn settle(self, value: RBig) -> Magnitude {
        if binary_size(&value) > self.precision.exact_bits as isize && *value.numerator() > IBig::ZERO {
            Magnitude::Tower(self.tower_form(&value))
        } else {
            Magnitude::Rational(self.shorten(value))
        }
    }

    /// A rational that is at least 0 as a top and counts. Below 10¹⁰ there are no counts.
    pub(super) fn tower_form(self, value: &RBig) -> Tower {
        if binary_size(value) < 36 && self.float(value) < TOP_LIMIT {
            return Tower::new(self.float(value).max(0.0), Vec::new());
        }
        Tower::new(self.float_log10(value).max(10.0), vec![UBig::ONE])
    }

    /// A form that compares exactly with every other tower.
    pub(super) fn to_tower(self, value: &Magnitude) -> Tower {
        match value {
            Magnitude::Rational(value) => self.tower_form(value),
            Magnitude::Tower(tower) => tower.clone(),
        }
    }

    pub fn max(self, a: &Magnitude, b: &Magnitude) -> Magnitude {
        if b.at_most(a) {
            a.clone()
        } else if a.at_most(b) || !self.up {
            b.clone()
        } else {
            Magnitude::Tower(self.to_tower(a).max(self.to_tower(b)))
        }
    }

    pub fn min(self, a: &Magnitude, b: &Magnitude) -> Magnitude {
        if a.at_most(b) {
            a.clone()
        } else if b.at_most(a) || self.up {
            b.clone()
        } else {
            self.nudge(&self.to_tower(a).min(self.to_tower(b)))
        }
    }

    pub fn ceil(self, value: &Magnitude) -> Magnitude {
        match value {
            Magnitude::Rational(value) => Magnitude::exactly(value.ceil()),
            Magnitude::Tower(_) if self.up => self.add(value, &Magnitude::ONE),
            Magnitude::Tower(_) => value.clone(),
        }
    }

    pub fn floor(self, value: &Magnitude) -> Magnitude {
        match value {
            Magnitude::Rational(value) => Magnitude::exactly(value.floor()),
            Magnitude::Tower(_) if self.up => value.clone(),
            Magnitude::Tower(_) => self.add(value, &Magnitude::exactly(-1)),
        }
    }
}
