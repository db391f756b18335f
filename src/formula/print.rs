//! Formulas as text that parses back to the same formula.

use std::fmt;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::{Expr, ExprKind, Formula, Op};

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Lambda,
    Comparison,
    Sum,
    Product,
    Signed,
    Power,
    Atom,
}

impl Op {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Power => "^",
            Self::Remainder => "%",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
        }
    }

    /// The operator's own level, and the least levels of operands that need no brackets.
    pub(super) fn levels(self) -> (Level, Level, Level) {
        match self {
            Self::Add | Self::Subtract => (Level::Sum, Level::Sum, Level::Product),
            Self::Multiply | Self::Divide | Self::Remainder => (Level::Product, Level::Product, Level::Power),
            Self::Power => (Level::Power, Level::Atom, Level::Signed),
            _ => (Level::Comparison, Level::Sum, Level::Sum),
        }
    }
}

/// The size of `value` in decimal digits, if they end.
pub(super) fn decimal(value: &RBig) -> Option<String> {
    let scaled = |places: usize| value * RBig::from(UBig::from(10u8).pow(places));
    // A denominator 2^a·5^b needs max{a, b} places, which is less than its length in bits.
    let places = value.denominator().bit_len() - 1;
    let scaled = Some(scaled(places)).filter(RBig::is_int)?;
    let digits = scaled.numerator().unsigned_abs().to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    Some(match fraction.trim_end_matches('0') {
        "" => whole.to_owned(),
        fraction => format!("{whole}.{fraction}"),
    })
}

impl Expr {
    pub(super) fn level(&self) -> Level {
        match &self.kind {
            ExprKind::Number(value) if decimal(value).is_none() => Level::Product,
            ExprKind::Number(value) if *value < RBig::ZERO => Level::Signed,
            ExprKind::Number(_) | ExprKind::Name(_) | ExprKind::Call(..) => Level::Atom,
            ExprKind::Negate(_) => Level::Signed,
            ExprKind::Binary(op, ..) => op.levels().0,
            ExprKind::Lambda(..) => Level::Lambda,
        }
    }

    fn write(&self, out: &mut fmt::Formatter<'_>, least: Level) -> fmt::Result {
        if self.level() < least { write!(out, "({self})") } else { write!(out, "{self}") }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            ExprKind::Number(value) => match decimal(value) {
                Some(digits) => write!(out, "{}{digits}", if *value < RBig::ZERO { "-" } else { "" }),
                None => write!(out, "{value}"),
            },
            ExprKind::Name(name) => out.write_str(name),
            ExprKind::Negate(inner) => {
                out.write_str("-")?;
                inner.write(out, Level::Power)
            }
            ExprKind::Binary(op, left, right) => {
                let (own, left_level, right_level) = op.levels();
                let gap = if own == Level::Comparison { " " } else { "" };
                left.write(out, left_level)?;
                write!(out, "{gap}{}{gap}", op.symbol())?;
                right.write(out, right_level)
            }
            ExprKind::Call(callee, arguments) => {
                callee.write(out, Level::Atom)?;
                write!(out, "({})", arguments.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
            ExprKind::Lambda(parameters, body) => match parameters.as_slice() {
                [parameter] => write!(out, "{parameter} -> {body}"),
                _ => write!(out, "({}) -> {body}", parameters.join(", ")),
            },
        }
    }
}

/// A formula is shown as it was written.
impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.text.trim())
    }
}
