//! The larger and the smaller of two growth bounds.

use super::growth::{Growth, Side};
use super::number::Magnitude;

impl Growth {
    /// Whether this is the larger one for large X. It only chooses between bounds that are both sound.
    pub fn outgrows(&self, other: &Self) -> bool {
        let first_above = |pairs: &[(&Magnitude, &Magnitude)]| {
            pairs.iter().find(|(own, others)| own != others).map(|(own, others)| others.at_most(own))
        };
        match (self, other) {
            (Self::Constant(own), Self::Constant(others)) => others.below(own),
            (Self::Power { scale, degree, shift }, Self::Power { scale: a, degree: d, shift: b }) => {
                first_above(&[(degree, d), (scale, a), (shift, b)]).unwrap_or(false)
            }
            (Self::Tower { rank, height, inner }, Self::Tower { rank: r, height: h, inner: g })
                if rank == r =>
            {
                first_above(&[(height, h)]).unwrap_or_else(|| inner.outgrows(g))
            }
            (_, Self::Constant(_)) => true,
            _ => self.rank() > other.rank(),
        }
    }
}

impl Side<'_> {
    /// The C for which C·X^`shared` bounds `scale`·X^`degree`. The shared degree is the higher one
    /// for an upper bound, and the lower one for a lower bound.
    pub(super) fn rescaled(self, scale: &Magnitude, degree: &Magnitude, shared: &Magnitude) -> Magnitude {
        if degree == shared {
            return scale.clone();
        }
        let down = self.rounding.precision.down();
        let (high, low) = if self.rounding.up { (shared, degree) } else { (degree, shared) };
        match down.subtract(high, low).filter(Magnitude::is_positive) {
            Some(gap) if self.rounding.up => self.largest_share(scale, &gap),
            Some(gap) => down.multiply(scale, &down.power(self.from, &gap)),
            None => scale.clone(),
        }
    }

    pub fn max(self, a: &Growth, b: &Growth) -> Growth {
        let rounding = self.rounding;
        let (slow, fast) = if a.outgrows(b) { (b, a) } else { (a, b) };
        match (slow, fast) {
            (Growth::Constant(a), Growth::Constant(b)) => Growth::Constant(rounding.max(a, b)),
            _ if !rounding.up || slow == fast => fast.clone(),
            (Growth::Constant(value), _) if !value.is_positive() && self.is_nonnegative(fast) => fast.clone(),
            (Growth::Constant(value), _) if value.at_most(&self.least(fast)) => fast.clone(),
            (Growth::Constant(value), Growth::Power { scale, degree, shift }) => Growth::Power {
                scale: scale.clone(),
                degree: degree.clone(),
                shift: rounding.max(shift, value),
            },
            (Growth::Tower { rank, height, inner }, Growth::Tower { rank: r, height: h, inner: g })
                if rank == r =>
            {
                Growth::Tower {
                    rank: *rank,
                    height: rounding.max(height, h),
                    inner: Box::new(self.max(inner, g)),
                }
            }
            // T_r(z) ≥ z, and what is added inside is of lower rank.
            (_, Growth::Tower { rank, height, inner }) => {
                Growth::Tower { rank: *rank, height: height.clone(), inner: Box::new(self.max(inner, slow)) }
            }
            _ => self.outermost_power(slow, fast),
        }
    }

    pub fn min(self, a: &Growth, b: &Growth) -> Growth {
        let rounding = self.rounding;
        let (slow, fast) = if a.outgrows(b) { (b, a) } else { (a, b) };
        match (slow, fast) {
            (Growth::Constant(a), Growth::Constant(b)) => Growth::Constant(rounding.min(a, b)),
            _ if rounding.up || slow == fast => slow.clone(),
            (Growth::Constant(value), _) => Growth::Constant(rounding.min(value, &self.least(fast))),
            (Growth::Tower { rank, height, inner }, Growth::Tower { rank: r, height: h, inner: g })
                if rank == r =>
            {
                self.tower(*rank, &rounding.min(height, h), self.min(inner, g))
            }
            (_, Growth::Tower { inner, .. }) => self.min(slow, &self.demoted(inner, slow)),
            _ => self.outermost_power(slow, fast),
        }
    }

    /// A lower bound on a tower over `inner`: of lower rank, and as fast as `rival` if it can be.
    fn demoted(self, inner: &Growth, rival: &Growth) -> Growth {
        let rounding = self.rounding;
        match (rival, inner) {
            // T_r(z) = T_{r−1} applied h times to T_r(z − h), for z ≥ h.
            (Growth::Tower { rank: lower, height: wanted, .. }, _) => {
                let rest = wanted.negated().map(|taken| self.shift(inner, &taken));
                match rest.filter(|rest| self.is_nonnegative(rest)) {
                    Some(rest) => self.tower(*lower, wanted, rest),
                    None => inner.clone(),
                }
            }
            // 10^z ≥ (z/p)^p for z ≥ 0 and p > 0, because 10^u ≥ u.
            (Growth::Power { degree: wanted, .. }, Growth::Power { degree, .. }) => {
                let times = rounding.opposite().ceil(&rounding.opposite().divide(wanted, degree));
                let times = rounding.opposite().add(&times, &Magnitude::ONE);
                let share = self.scale(inner, &rounding.divide(&Magnitude::ONE, &times));
                let power = self.power(&share, &Growth::Constant(times));
                if power.outgrows(inner) { power } else { inner.clone() }
            }
            _ => inner.clone(),
        }
    }

    /// One power that bounds both.
    fn outermost_power(self, a: &Growth, b: &Growth) -> Growth {
        let (
            Growth::Power { scale, degree, shift },
            Growth::Power { scale: own, degree: other, shift: also },
        ) = (a, b)
        else {
            unreachable!("constants and towers are handled by the callers");
        };
        let rounding = self.rounding;
        let outermost =
            |a: &Magnitude, b: &Magnitude| if rounding.up { rounding.max(a, b) } else { rounding.min(a, b) };
        let shared = outermost(degree, other);
        let scale = outermost(&self.rescaled(scale, degree, &shared), &self.rescaled(own, other, &shared));
        Growth::power(scale, shared, outermost(shift, also))
    }
}
