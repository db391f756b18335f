//! Operators on [`Expr`] for building formulas. They fold numbers and leave out what changes nothing,
//! so that derived formulas read as one would write them.

use std::ops::{Add, Div, Mul, Sub};

use dashu_ratio::RBig;

use super::{Builtin, Expr, ExprKind, Interval, Op};

/// A power of two numbers is folded only if that gives a number this short, in characters.
const SHORT_NUMBER: usize = 12;

impl Expr {
    pub fn as_number(&self) -> Option<&RBig> {
        match &self.kind {
            ExprKind::Number(value) => Some(value),
            _ => None,
        }
    }

    fn is(&self, value: u8) -> bool {
        self.as_number() == Some(&value.into())
    }

    pub fn apply(self, function: Builtin) -> Self {
        Self::call(function.name(), vec![self])
    }

    pub fn with(self, function: Builtin, other: Self) -> Self {
        Self::call(function.name(), vec![self, other])
    }

    pub fn pow(self, exponent: Self) -> Self {
        if exponent.is(1) {
            return self;
        } else if exponent.is(0) {
            return Self::number(1);
        }
        let is_root = exponent.as_number().is_some_and(|value| (value + value).is_one());
        let is_constant = self.as_number().is_some() && exponent.as_number().is_some();
        let power = if is_root { self.apply(Builtin::Sqrt) } else { Self::binary(Op::Power, self, exponent) };
        let exact = is_constant.then(|| Interval::of(&power, &[], &[])?.value().cloned()).flatten();
        exact.filter(|value| value.to_string().len() <= SHORT_NUMBER).map_or(power, Self::number)
    }

    /// Splits off a number that is added or subtracted last.
    fn without_offset(self) -> (Option<Self>, RBig) {
        match self.kind {
            ExprKind::Number(value) => (None, value),
            ExprKind::Binary(op @ (Op::Add | Op::Subtract), left, right) if right.as_number().is_some() => {
                let offset = right.as_number().cloned().unwrap_or_default();
                (Some(*left), if op == Op::Add { offset } else { -offset })
            }
            _ => (Some(self), RBig::ZERO),
        }
    }
}

impl Add for Expr {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let ((left, first), (right, second)) = (self.without_offset(), other.without_offset());
        let offset = first + second;
        match [left, right].into_iter().flatten().reduce(|left, right| Self::binary(Op::Add, left, right)) {
            None => Self::number(offset),
            Some(sum) if offset.is_zero() => sum,
            Some(sum) if offset < RBig::ZERO => Self::binary(Op::Subtract, sum, Self::number(-offset)),
            Some(sum) => Self::binary(Op::Add, sum, Self::number(offset)),
        }
    }
}

impl Sub for Expr {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        match other.as_number() {
            Some(value) => self.add(Self::number(-value)),
            None => Self::binary(Op::Subtract, self, other),
        }
    }
}

impl Mul for Expr {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        match (self.as_number(), other.as_number()) {
            (Some(left), Some(right)) => Self::number(left * right),
            (None, Some(_)) => other.mul(self),
            _ if self.is(1) => other,
            _ if self.is(0) => self,
            (Some(factor), _) if factor.numerator().is_one() => {
                Self::binary(Op::Divide, other, Self::number(factor.denominator().clone()))
            }
            _ => Self::binary(Op::Multiply, self, other),
        }
    }
}

impl Div for Expr {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        match other.as_number() {
            Some(value) if !value.is_zero() => Self::number(RBig::ONE / value).mul(self),
            _ => Self::binary(Op::Divide, self, other),
        }
    }
}
