//! What the user says about a table, in the keys beside `file`.

use super::{COMMA, Delimiter};
use crate::diagnostic::Result;
use crate::input::Node;

/// `None` leaves the matter to the file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::input) struct Options {
    pub(super) header: Option<bool>,
    pub(super) row_labels: Option<bool>,
    pub(super) delimiter: Option<Delimiter>,
    pub(super) decimal: Option<char>,
    pub(super) skip_lines: usize,
}

impl Options {
    pub fn of(table: &Node) -> Result<Self> {
        Ok(Self {
            header: table.optional("header", Node::flag)?,
            row_labels: table.optional("row_labels", Node::flag)?,
            delimiter: table.optional("delimiter", delimiter)?,
            decimal: table.optional("decimal", decimal)?,
            skip_lines: table
                .optional("skip_lines", Node::count)?
                .unwrap_or(0)
                .try_into()
                .unwrap_or(usize::MAX),
        })
    }

    /// Whether nothing that was said tells a decimal comma from a comma between cells.
    pub(super) fn leaves_commas_open(self) -> bool {
        self.delimiter.is_none() && self.decimal.is_none()
    }
}

fn delimiter(node: &Node) -> Result<Delimiter> {
    let named = match node.text()?.to_lowercase().as_str() {
        "tab" | "\\t" => Some(Delimiter::Character('\t')),
        "space" | "spaces" | "whitespace" => Some(Delimiter::Spaces),
        "comma" => Some(COMMA),
        "semicolon" => Some(Delimiter::Character(';')),
        text => Delimiter::written(text),
    };
    named.ok_or_else(|| node.must_be("\"tab\", \"space\" or one character, such as \";\""))
}

fn decimal(node: &Node) -> Result<char> {
    match node.text()? {
        "." => Ok('.'),
        "," => Ok(','),
        _ => Err(node.must_be("\".\" or \",\"")),
    }
}
