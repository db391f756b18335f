//! The functions that every formula may call.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Builtin {
    If,
    Sqrt,
    Exp,
    Ln,
    Abs,
    Floor,
    Ceil,
    Min,
    Max,
    Sin,
    Cos,
    /// `ilog(base, x)`: the largest m ≥ 0 with base^m ≤ x, or 0. The base is a whole number ≥ 2.
    Ilog,
}

impl Builtin {
    pub const ALL: [Self; 12] = [
        Self::If,
        Self::Sqrt,
        Self::Exp,
        Self::Ln,
        Self::Abs,
        Self::Floor,
        Self::Ceil,
        Self::Min,
        Self::Max,
        Self::Sin,
        Self::Cos,
        Self::Ilog,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|builtin| builtin.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::If => "if",
            Self::Sqrt => "sqrt",
            Self::Exp => "exp",
            Self::Ln => "ln",
            Self::Abs => "abs",
            Self::Floor => "floor",
            Self::Ceil => "ceil",
            Self::Min => "min",
            Self::Max => "max",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Ilog => "ilog",
        }
    }

    pub fn takes(self, arguments: usize) -> bool {
        match self {
            Self::If => arguments == 3,
            Self::Ilog => arguments == 2,
            Self::Min | Self::Max => arguments >= 2,
            _ => arguments == 1,
        }
    }

    /// How a call is written, for messages.
    pub fn usage(self) -> String {
        let arguments = match self {
            Self::If => "condition, then, otherwise",
            Self::Ilog => "base, x",
            Self::Min | Self::Max => "a, b, …",
            _ => "x",
        };
        format!("{}({arguments})", self.name())
    }
}
