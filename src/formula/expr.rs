//! The syntax tree of a formula.

use std::ops::Range;

use dashu_ratio::RBig;

use crate::diagnostic::{Error, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Remainder,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// A literal, exactly as written: 0.1 is one tenth.
    Number(RBig),
    Name(String),
    Negate(Box<Expr>),
    Binary(Op, Box<Expr>, Box<Expr>),
    /// Also `if`, `iter` and the built-in functions. `g(a)(b)` calls the result of a call.
    Call(Box<Expr>, Vec<Expr>),
    /// `n -> body` or `(k, f) -> body`.
    Lambda(Vec<String>, Box<Expr>),
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    /// Bytes of the formula's text.
    pub span: Range<usize>,
}

/// A parsed formula, with its text and the place where it was written.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub expr: Expr,
    pub text: String,
    pub place: Place,
}

impl Formula {
    /// An error that points at one part of this formula.
    pub fn error(&self, part: &Expr, message: impl Into<String>) -> Error {
        Error::new(message).at(&self.place.within(&self.text, part.span.clone()))
    }
}
