//! The expression language: parse, print and evaluate.

mod expr;

pub(crate) use expr::{Expr, ExprKind, Formula, Op};
