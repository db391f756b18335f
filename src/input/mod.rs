//! What users write: TOML values with their places, and points given inline or in data files.

mod array;
mod key;
mod node;
mod point;
mod shape;
mod toml_tree;

pub(crate) use array::{MatrixData, Triplet};
pub(crate) use key::{Key, Kind, Presence};
pub(crate) use node::{Node, Value};
pub(crate) use shape::Shape;
pub(crate) use toml_tree::{parse_document, parse_value};
