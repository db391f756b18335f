//! TOML text to a tree of [`Node`]s.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Node, Value};
use crate::diagnostic::{Error, Place, Result};

/// Parses a whole TOML file.
pub(crate) fn parse_document(whole: &Place) -> Result<Node> {
    let table = DeTable::parse(whole.text()).map_err(|error| {
        let span = error.span().unwrap_or(0..0);
        let help = syntax_remedy(error.message(), line_around(whole.text(), span.start));
        Error::new("this is not valid TOML").at(&whole.at(span)).label(error.message()).help(help)
    })?;
    let mut root = Node::new(convert_table(table.get_ref(), whole)?, whole.clone());
    root.set_path("".into());
    Ok(root)
}

fn line_around(text: &str, offset: usize) -> &str {
    let (before, after) = text.split_at(text.floor_char_boundary(offset));
    let start = before.rfind('\n').map_or(0, |index| index + 1);
    &text[start..before.len() + after.find('\n').unwrap_or(after.len())]
}

/// The likeliest cure for a line that TOML refuses.
fn syntax_remedy(message: &str, line: &str) -> &'static str {
    let line = line.split('#').next().unwrap_or(line);
    let value = line.split_once('=').map_or(line, |(_, value)| value).trim();
    let is_digit = |character: Option<char>| character.is_some_and(|character| character.is_ascii_digit());
    let has_bare_point = value.match_indices('.').any(|(index, _)| {
        is_digit(value[..index].chars().next_back()) != is_digit(value[index + 1..].chars().next())
    });
    let is_numeric = value.chars().all(|character| "0123456789.,;+-eE[]() ".contains(character));
    if message.contains("duplicate") {
        "write each key and each table once"
    } else if message.contains("recurs") {
        "nest lists, tables and dotted keys at most 80 deep"
    } else if line
        .contains(|letter: char| !letter.is_ascii() && (letter.is_whitespace() || letter == '\u{200b}'))
    {
        "this line has a non-breaking or zero-width space, as pasted text often does: retype its spaces"
    } else if line.contains(['“', '”', '‘', '’']) {
        "use straight quotes, \"like these\""
    } else if line.contains(['−', '–']) && !line.contains('"') {
        "write a number's minus sign as a plain hyphen, -"
    } else if line.contains('\\') {
        "put a path with backslashes in single quotes, or write / for them"
    } else if is_numeric && has_bare_point {
        "write a digit on each side of a decimal point, as in 0.5 or 2.0"
    } else if is_numeric && value.starts_with(['(', '[']) {
        "write a list in square brackets with commas, [0, 3], and a matrix as [[1, 0], [0, 1]]"
    } else if is_numeric && value.contains(',') {
        "write `key = value` with no comma in a number: 0.5, 100000 or 1e5"
    } else {
        "write `key = value`, with quotes around words and formulas: alpha = \"1/(n+2)\""
    }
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
        Ok((key.get_ref().to_string(), convert(value, whole)?.with_key_place(whole.part(key.span()))))
    });
    Ok(Value::Table(entries.collect::<Result<_>>()?))
}

fn convert(value: &Spanned<DeValue<'_>>, whole: &Place) -> Result<Node> {
    let place = whole.part(value.span());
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
