//! Orders of growth r^n·n^p·ln(n)^q.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::form::Base;
use crate::formula::{Builtin, Enclosure, Expr};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Scale {
    /// r, as a product of powers. No exponent is 0.
    pub growth: BTreeMap<Base, RBig>,
    /// p.
    pub power: RBig,
    /// q.
    pub log: RBig,
}

impl Base {
    pub fn ln(&self) -> Enclosure {
        match self {
            Self::Euler => Enclosure::ONE,
            Self::Whole(whole) => {
                Enclosure::rational(&whole.clone().into()).ln().unwrap_or(Enclosure::EVERYTHING)
            }
        }
    }
}

impl Scale {
    pub fn new(power: impl Into<RBig>, log: impl Into<RBig>) -> Self {
        Self { growth: BTreeMap::new(), power: power.into(), log: log.into() }
    }

    /// base^n.
    pub fn geometric(base: Base) -> Self {
        Self { growth: [(base, RBig::ONE)].into(), ..Self::default() }
    }

    pub fn is_one(&self) -> bool {
        *self == Self::default()
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut growth = self.growth.clone();
        for (base, exponent) in &other.growth {
            *growth.entry(base.clone()).or_default() += exponent;
        }
        growth.retain(|_, exponent| !exponent.is_zero());
        Self { growth, power: &self.power + &other.power, log: &self.log + &other.log }
    }

    /// For an exponent other than 0.
    pub fn pow(&self, exponent: &RBig) -> Self {
        let growth = self.growth.iter().map(|(base, own)| (base.clone(), own * exponent)).collect();
        Self { growth, power: &self.power * exponent, log: &self.log * exponent }
    }

    pub fn over(&self, other: &Self) -> Self {
        self.times(&other.pow(&RBig::NEG_ONE))
    }

    /// ln r.
    pub fn rate(&self) -> Enclosure {
        self.growth
            .iter()
            .fold(Enclosure::ZERO, |sum, (base, exponent)| sum + base.ln() * Enclosure::rational(exponent))
    }

    /// Whether it tends to 0, is 1, or tends to ∞. `None` if r is too close to 1 to tell.
    pub fn trend(&self) -> Option<Ordering> {
        match self.rate() {
            _ if self.growth.is_empty() => Some(self.power.cmp(&RBig::ZERO).then(self.log.cmp(&RBig::ZERO))),
            rate if rate.lower > 0.0 => Some(Ordering::Greater),
            rate => (rate.upper < 0.0).then_some(Ordering::Less),
        }
    }

    pub fn outgrows(&self, other: &Self) -> bool {
        self.over(other).trend() == Some(Ordering::Greater)
    }

    /// r, as a formula.
    pub fn ratio(&self) -> Expr {
        self.growth.iter().fold(Expr::number(1), |product, (base, exponent)| {
            let exponent = Expr::number(exponent.clone());
            product
                * match base {
                    Base::Euler => exponent.apply(Builtin::Exp),
                    Base::Whole(whole) => Expr::number(whole.clone()).pow(exponent),
                }
        })
    }

    /// r^n·(n + b)^p·ln(n + b)^q.
    pub fn formula(&self, shift: &RBig) -> Expr {
        let x = Expr::name("n") + Expr::number(shift.clone());
        let geometric =
            if self.growth.is_empty() { Expr::number(1) } else { self.ratio().pow(Expr::name("n")) };
        let logarithmic = x.clone().apply(Builtin::Ln).pow(Expr::number(self.log.clone()));
        x.pow(Expr::number(self.power.clone())) * logarithmic * geometric
    }
}
