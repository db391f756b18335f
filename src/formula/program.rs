//! Formulas evaluated in arithmetics that never round unnoticed: fractions and two kinds of interval.

use std::cmp::Ordering;

use dashu_ratio::RBig;

use super::{Builtin, Expr, ExprKind, Op};

/// Each operation gives `None` where it is undefined, or beyond what the arithmetic can hold.
pub(crate) trait Arithmetic: Clone {
    fn number(value: &RBig) -> Option<Self>;
    fn pi() -> Option<Self>;
    fn binary(op: Op, left: &Self, right: &Self) -> Option<Self>;
    /// A built-in function of one argument.
    fn unary(function: Builtin, argument: &Self) -> Option<Self>;
    /// `min`, `max` or `ilog`.
    fn pair(function: Builtin, left: &Self, right: &Self) -> Option<Self>;
    /// Whether the value is other than 0, if that is certain.
    fn truth(&self) -> Option<bool>;
    /// A value that stands for both.
    fn either(&self, other: &Self) -> Option<Self>;
}

/// The value of the comparison `a op b`, given the signs of the two ends of an enclosure of a − b.
pub(super) fn decide(op: Op, lower: Ordering, upper: Ordering) -> Option<bool> {
    let holds = |sign: Ordering| match op {
        Op::Less => sign.is_lt(),
        Op::LessOrEqual => sign.is_le(),
        Op::Greater => sign.is_gt(),
        Op::GreaterOrEqual => sign.is_ge(),
        Op::Equal => sign.is_eq(),
        _ => sign.is_ne(),
    };
    let middle = Ordering::Equal.clamp(lower, upper);
    (holds(lower) == holds(middle) && holds(middle) == holds(upper)).then(|| holds(lower))
}

/// A formula with its names resolved and its literals converted.
#[derive(Clone, Debug)]
pub(crate) enum Program<T> {
    Constant(Option<T>),
    Variable(usize),
    Binary(Op, Box<[Self; 2]>),
    Call(Builtin, Vec<Self>),
}

impl<T: Arithmetic> Program<T> {
    /// Names and calls that [`super::Compiled`] would refuse are undefined here.
    pub fn new(expr: &Expr, variables: &[&str]) -> Self {
        let part = |inner: &Expr| Self::new(inner, variables);
        let program = match &expr.kind {
            ExprKind::Number(value) => return Self::Constant(T::number(value)),
            ExprKind::Name(name) => {
                return match variables.iter().position(|variable| variable == name) {
                    Some(index) => Self::Variable(index),
                    None => Self::Constant(if name == "pi" { T::pi() } else { None }),
                };
            }
            ExprKind::Negate(inner) => {
                Self::Binary(Op::Subtract, Box::new([Self::Constant(T::number(&RBig::ZERO)), part(inner)]))
            }
            ExprKind::Binary(op, left, right) => Self::Binary(*op, Box::new([part(left), part(right)])),
            ExprKind::Call(..) | ExprKind::Lambda(..) => match expr.as_builtin() {
                Some((function, arguments)) => Self::Call(function, arguments.iter().map(part).collect()),
                None => return Self::Constant(None),
            },
        };
        let parts = match &program {
            Self::Binary(_, parts) => parts.as_slice(),
            Self::Call(_, parts) => parts,
            _ => &[],
        };
        if parts.iter().all(|part| matches!(part, Self::Constant(_))) {
            Self::Constant(program.eval(&[]))
        } else {
            program
        }
    }

    pub fn eval(&self, values: &[T]) -> Option<T> {
        let eval = |part: &Self| part.eval(values);
        match self {
            Self::Constant(value) => value.clone(),
            Self::Variable(index) => Some(values[*index].clone()),
            Self::Binary(op, parts) => T::binary(*op, &eval(&parts[0])?, &eval(&parts[1])?),
            Self::Call(Builtin::If, parts) => match eval(&parts[0])?.truth() {
                Some(holds) => eval(&parts[if holds { 1 } else { 2 }]),
                None => eval(&parts[1])?.either(&eval(&parts[2])?),
            },
            Self::Call(function, parts) if parts.len() == 1 => T::unary(*function, &eval(&parts[0])?),
            Self::Call(function, parts) => parts[1..]
                .iter()
                .try_fold(eval(&parts[0])?, |left, part| T::pair(*function, &left, &eval(part)?)),
        }
    }
}
