//! The expression language: parse, print and evaluate.

mod builtin;
mod compiled;
mod definitions;
mod expr;
mod float;
mod latex;
mod parse;
mod print;
mod token;

pub(crate) use builtin::Builtin;
pub(crate) use compiled::Compiled;
pub(crate) use definitions::{Definition, parse_definitions};
pub(crate) use expr::{Expr, ExprKind, Formula, Op};
