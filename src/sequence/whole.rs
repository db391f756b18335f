//! Formulas whose values are rounded up to whole numbers, exactly: window ends and rates.

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::Analysis;
use crate::formula::{Enclosure, Expr, ExprKind, Fraction, Interval, Program};

/// Tries the cheapest arithmetic first.
#[derive(Clone, Debug)]
pub(crate) struct WholeValued {
    fraction: Program<Fraction>,
    enclosure: Program<Enclosure>,
    interval: Program<Interval>,
    expr: Expr,
    variables: Vec<&'static str>,
}

impl WholeValued {
    pub fn new(expr: &Expr, variables: &[&'static str]) -> Self {
        Self {
            fraction: Program::new(expr, variables),
            enclosure: Program::new(expr, variables),
            interval: Program::new(expr, variables),
            expr: expr.clone(),
            variables: variables.to_vec(),
        }
    }

    /// The value rounded up and held within `u64`. `None` if it is undefined or cannot be decided.
    pub fn at<const COUNT: usize>(&self, values: [u64; COUNT]) -> Option<u64> {
        if values.iter().all(|value| i64::try_from(*value).is_ok())
            && let Some(value) = self.fraction.eval(&values.map(|value| Fraction::whole(value as i64)))
        {
            return Some(value.ceil().max(0) as u64);
        }
        let rough = self.enclosure.eval(&values.map(Enclosure::count)).map(Enclosure::ceil);
        rough
            .and_then(|value| agreed([value.lower as u64, value.upper as u64]))
            .or_else(|| agreed(rounded_ends(&self.interval.eval(&values.map(Interval::exact))?)))
            .or_else(|| self.by_algebra(&values))
    }

    /// No precision shows that ln(8)/ln(2) is 3, and nearness does not: ln(2^200 + 1)/ln(2) is not 200.
    #[cold]
    fn by_algebra(&self, values: &[u64]) -> Option<u64> {
        let arguments = self.variables.iter().zip(values);
        let expr = simplified(
            &arguments
                .fold(self.expr.clone(), |expr, (name, value)| expr.substitute(name, &Expr::number(*value))),
        );
        let [lower, upper] = rounded_ends(&Interval::of(&expr, &[], &[])?);
        // An excess such as exp(−10⁶) is too small for an interval to keep away from 0.
        let exceeds_lower =
            lower < upper && Analysis::new(&(expr - Expr::number(lower))).is_plainly_positive();
        agreed([lower + u64::from(exceeds_lower), upper])
    }
}

fn agreed([lower, upper]: [u64; 2]) -> Option<u64> {
    (lower == upper).then_some(lower)
}

fn rounded_ends(value: &Interval) -> [u64; 2] {
    [value.lower(), value.upper()]
        .map(|end: &RBig| u64::try_from(end.ceil().max(IBig::ZERO)).unwrap_or(u64::MAX))
}

/// A formula without variables, with a number in place of each part whose normal form is one.
fn simplified(expr: &Expr) -> Expr {
    let expr = match &expr.kind {
        ExprKind::Negate(inner) => Expr::new(ExprKind::Negate(Box::new(simplified(inner)))),
        ExprKind::Binary(op, left, right) => Expr::binary(*op, simplified(left), simplified(right)),
        ExprKind::Call(callee, parts) => {
            Expr::new(ExprKind::Call(callee.clone(), parts.iter().map(simplified).collect()))
        }
        _ => return expr.clone(),
    };
    // The normal form of 0·ln(0) is 0, but it has to stay undefined.
    let is_defined = || Interval::of(&expr, &[], &[]).is_some();
    Analysis::new(&expr).constant().filter(|_| is_defined()).map_or(expr, Expr::number)
}
