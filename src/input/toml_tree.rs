//! TOML text to a tree of [`Node`]s.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Node, Value};
use crate::diagnostic::{Error, Place, Result};

/// Parses a whole TOML file.
pub(crate) fn parse_document(whole: &Place) -> Result<Node> {
    let table = DeTable::parse(whole.text()).map_err(|error| {
        Error::new("this is not valid TOML")
            .at(&whole.at(error.span().unwrap_or(0..0)))
            .label(error.message())
            .help("write each key once, as `key = value`, with quotes around words and formulas: alpha = \"1/(n+2)\"")
    })?;
    let mut root = Node::new(convert_table(table.get_ref(), whole)?, whole.clone());
    root.set_path("".into());
    Ok(root)
}

/// Parses one TOML value. Anything that is not one is a string.
pub(crate) fn parse_value(whole: &Place) -> Node {
    DeValue::parse(whole.text())
        .ok()
        .and_then(|value| convert(&value, whole).ok())
        .unwrap_or_else(|| Node::new(Value::Text(whole.text().to_owned()), whole.clone()))
}

fn convert_table(table: &DeTable<'_>, whole: &Place) -> Result<Value> {
    let entries = table.iter().map(|(key, value)| {
        Ok((key.get_ref().to_string(), convert(value, whole)?.with_key_place(whole.at(key.span()))))
    });
    Ok(Value::Table(entries.collect::<Result<_>>()?))
}

fn convert(value: &Spanned<DeValue<'_>>, whole: &Place) -> Result<Node> {
    let place = whole.at(value.span());
    let too_large = |help: &str| Error::new("this number is too large").at(&place).help(help);
    let value = match value.get_ref() {
        DeValue::Boolean(flag) => Value::Flag(*flag),
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Integer(number) => Value::Integer(
            i64::from_str_radix(number.as_str(), number.radix())
                .map_err(|_| too_large("write it with an exponent, such as 1e20"))?,
        ),
        DeValue::Float(number) => match number.as_str().parse::<f64>() {
            Ok(float) if !float.is_infinite() || number.as_str().ends_with("inf") => Value::Float(float),
            _ => return Err(too_large("keep numbers below 1.7e308")),
        },
        DeValue::Datetime(_) => {
            return Err(Error::new("TOML reads this as a date or time").at(&place).help("put it in quotes"));
        }
        DeValue::Array(items) => {
            Value::List(items.iter().map(|item| convert(item, whole)).collect::<Result<_>>()?)
        }
        DeValue::Table(table) => convert_table(table, whole)?,
    };
    Ok(Node::new(value, place))
}
