//! The weights α, λ and the step sizes β, μ.

use super::{Domain, Sequence};
use crate::diagnostic::Result;
use crate::input::{Key, Kind, Node};

#[derive(Clone, Debug)]
pub(crate) struct Parameters {
    pub alpha: Sequence,
    pub lambda: Sequence,
    pub beta: Sequence,
    pub mu: Sequence,
}

impl Parameters {
    pub const KEYS: &'static [Key] = &[
        Key::defaulting("alpha", Kind::Formula, "\"1/(n+2)\"", "the weight of the anchor before A, in n"),
        Key::defaulting("lambda", Kind::Formula, "\"1/(n+2)\"", "the weight of the anchor before B, in n"),
        Key::defaulting("beta", Kind::Formula, "1", "the step size of A, in n"),
        Key::defaulting("mu", Kind::Formula, "1", "the step size of B, in n"),
    ];

    /// Reads the table `[parameters]`. Keys that are left out have their defaults.
    pub fn read(table: &Node) -> Result<Self> {
        let mut table = table.clone();
        table.complete(Self::KEYS)?;
        let read = |key: &str, domain: Domain| Sequence::read(table.field(key)?, domain);
        Ok(Self {
            alpha: read("alpha", Domain::Weight)?,
            lambda: read("lambda", Domain::Weight)?,
            beta: read("beta", Domain::StepSize)?,
            mu: read("mu", Domain::StepSize)?,
        })
    }
}
