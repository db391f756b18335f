//! The JSON schema of a config, for editors, made from the descriptions of the keys.

use serde_json::{Map, Value, json};

use super::CONFIG_KEYS;
use crate::diagnostic::Place;
use crate::input::{self, Key, Kind, Presence};
use crate::operator;

pub(crate) fn schema() -> Value {
    let operators: Vec<Value> = operator::entries()
        .map(|entry| {
            let mut table = table(entry.keys);
            table["description"] = entry.definition.into();
            table["properties"]["type"] = json!({ "const": entry.name });
            table["required"] = required_names(entry.keys).chain(["type"]).collect();
            table
        })
        .collect();
    let number = json!({ "anyOf": [{ "type": "number" }, { "enum": ["inf", "-inf"] }] });
    let mut root = table(CONFIG_KEYS);
    root["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    root["title"] = "marun config".into();
    let mut arrays = vec![
        number.clone(),
        json!({ "type": "array", "items": { "anyOf": [number, { "type": "array", "items": number }] } }),
    ];
    arrays.extend(input::POINT_FORMS.iter().map(|keys| table(keys)));
    root["definitions"] = json!({ "array": { "anyOf": arrays }, "operator": { "oneOf": operators } });
    root
}

fn required_names(keys: &[Key]) -> impl Iterator<Item = &'static str> {
    keys.iter().filter(|key| matches!(key.presence, Presence::Required)).map(|key| key.name)
}

fn table(keys: &[Key]) -> Value {
    let properties: Map<String, Value> =
        keys.iter().map(|key| (key.name.to_owned(), property(key))).collect();
    let required: Vec<&str> = required_names(keys).collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn property(key: &Key) -> Value {
    let mut property = of_kind(key.kind);
    property["description"] = key.meaning.into();
    if let Presence::Default(text) = key.presence {
        property["default"] = input::parse_value(&Place::whole("default", text)).to_json();
    }
    property
}

fn of_kind(kind: Kind) -> Value {
    // Draft 7 ignores whatever stands beside a bare `$ref`.
    let reference = |name: &str| json!({ "allOf": [{ "$ref": format!("#/definitions/{name}") }] });
    match kind {
        Kind::Number => json!({ "anyOf": [{ "type": "number" }, { "enum": ["inf", "-inf"] }] }),
        Kind::Count => json!({ "type": "integer", "minimum": 0 }),
        Kind::CountOr(word) => json!({ "anyOf": [of_kind(Kind::Count), { "const": word }] }),
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::Text => json!({ "type": "string" }),
        Kind::Choice(words) => json!({ "enum": words }),
        Kind::Formula => json!({ "type": ["string", "number"] }),
        Kind::Point | Kind::Matrix | Kind::Array => reference("array"),
        Kind::Operator => reference("operator"),
        Kind::Table(keys) => table(keys),
        Kind::Variations => json!({ "type": "object" }),
        Kind::List(item) => json!({ "type": "array", "items": of_kind(*item) }),
        Kind::OneOrMore(item) => json!({ "anyOf": [of_kind(*item), of_kind(Kind::List(item))] }),
        Kind::Either(first, second) => json!({ "anyOf": [of_kind(*first), of_kind(*second)] }),
    }
}
