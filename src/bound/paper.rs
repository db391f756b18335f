//! The formulas that are part of the program, and the list of named bounds that they declare.

use std::sync::LazyLock;

use serde::Serialize;

use crate::diagnostic::Place;
use crate::formula::{Definition, parse_definitions};

pub(super) static PAPER: LazyLock<Vec<Definition>> =
    LazyLock::new(|| embedded("paper.bounds", include_str!("paper.bounds")));

pub(super) static HPPA2: LazyLock<Vec<Definition>> =
    LazyLock::new(|| embedded("hppa2.bounds", include_str!("hppa2.bounds")));

/// The prefixes under which [`HPPA2`] uses [`PAPER`] with other rates.
pub(super) const VARIANTS: [&str; 2] = ["shifted_", "swapped_"];

/// A bound that `--name` accepts.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Name {
    pub name: &'static str,
    /// Some of `k`, `n` and `f`.
    pub parameters: &'static [String],
    /// Where the paper has it.
    pub place: &'static str,
    pub meaning: &'static str,
}

/// The bounds that most people ask for.
pub(crate) const FIRST_NAMES: [&str; 12] = [
    "mu",
    "mu_suzuki",
    "mu_mainge",
    "eta_step",
    "eta",
    "theta",
    "mu_inexact",
    "eta_inexact",
    "rho",
    "rho_product",
    "mu_hppa2",
    "gamma",
];

/// Every named bound: [`FIRST_NAMES`], and then the others in the order of the embedded text.
pub(crate) static NAMES: LazyLock<Vec<Name>> = LazyLock::new(|| {
    let name = |definition: &'static Definition| {
        let (place, meaning) = definition.comment.strip_prefix("[name] ")?.split_once(": ")?;
        Some(Name { name: &definition.name, parameters: &definition.parameters, place, meaning })
    };
    let mut names: Vec<Name> = PAPER.iter().chain(HPPA2.iter()).filter_map(name).collect();
    names
        .sort_by_key(|named| FIRST_NAMES.iter().position(|&first| first == named.name).unwrap_or(usize::MAX));
    names
});

/// The place in the paper of a definition that `--explain` shows.
pub(super) fn shown_place(definition: &Definition) -> Option<&str> {
    let comment = ["[name] ", "[part] "].iter().find_map(|mark| definition.comment.strip_prefix(mark))?;
    comment.split(": ").next()
}

fn embedded(name: &str, text: &str) -> Vec<Definition> {
    parse_definitions(&Place::whole(name, text)).expect("the embedded formulas parse")
}
