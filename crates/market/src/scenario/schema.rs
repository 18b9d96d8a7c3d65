//! The scenario file as a JSON Schema, for editors.

use serde_json::{Map, Value, json};

use super::{Registry, keys};
use crate::key::{ChoiceKind, FieldType, IfAbsent, Key, MAX_LABELS, MAX_NAME_LENGTH, MAX_TABLES};

pub fn json_schema(registry: &Registry) -> Value {
    let mut schema = object(&keys::ScenarioKeys::keys(registry));
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("peerprice scenario");
    schema
}

fn object(keys: &[Key]) -> Value {
    let property = |key: &Key| {
        let mut schema = of_type(&key.field_type);
        schema["description"] = json!(key.about);
        if let IfAbsent::Use(default) = &key.if_absent {
            schema["default"] = json!(default);
        }
        (key.name.to_owned(), schema)
    };
    let required: Vec<_> = keys.iter().filter(|key| is_required(key)).map(|key| key.name).collect();
    let properties: Map<_, _> = keys.iter().map(property).collect();
    json!({
        "type": "object",
        "properties": properties,
        "required": required,
        "additionalProperties": false,
    })
}

fn is_required(key: &Key) -> bool {
    matches!(key.if_absent, IfAbsent::Refuse)
}

fn of_type(field_type: &FieldType) -> Value {
    let list = |items: Value| json!({ "type": "array", "items": items });
    let share = || of_type(&FieldType::SHARE);
    match field_type {
        FieldType::Real(low, high) => json!({ "type": "number", "minimum": low, "maximum": high }),
        FieldType::Whole(low, high) => {
            json!({ "type": "integer", "minimum": low, "maximum": high })
        }
        FieldType::WholeOr(low, high, word) => {
            json!({ "anyOf": [of_type(&FieldType::Whole(*low, *high)), { "const": word }] })
        }
        FieldType::Flag => json!({ "type": "boolean" }),
        FieldType::Name => {
            json!({ "type": "string", "minLength": 1, "maxLength": MAX_NAME_LENGTH })
        }
        FieldType::Label => json!({ "type": ["string", "integer"] }),
        FieldType::Labels => list(of_type(&FieldType::Label)),
        FieldType::LabelSet => {
            let count = FieldType::Whole(2, MAX_LABELS as u64);
            json!({ "anyOf": [of_type(&count), of_type(&FieldType::Labels)] })
        }
        FieldType::Shares => json!({ "anyOf": [share(), list(share())] }),
        FieldType::Confusion => json!({ "anyOf": [share(), list(list(share()))] }),
        FieldType::Word(words) => json!({ "enum": words }),
        FieldType::Points => {
            let pair = [json!({ "type": "number", "minimum": 0 }), of_type(&FieldType::SHARE)];
            let point = json!({ "type": "array", "items": pair, "minItems": 2, "maxItems": 2 });
            json!({ "type": "array", "minItems": 1, "items": point })
        }
        FieldType::Command => {
            json!({ "type": "array", "minItems": 1, "items": { "type": "string" } })
        }
        FieldType::Table(keys) => object(keys),
        FieldType::Tables(keys) => {
            json!({ "type": "array", "minItems": 1, "maxItems": MAX_TABLES, "items": object(keys) })
        }
        FieldType::Choice(kinds) => {
            let needs_keys = |kind: &&ChoiceKind| kind.keys.iter().flatten().any(is_required);
            let names: Vec<_> =
                kinds.iter().filter(|kind| !needs_keys(kind)).map(|kind| &kind.name).collect();
            let forms: Vec<_> =
                [json!({ "enum": names })].into_iter().chain(kinds.iter().map(of_kind)).collect();
            json!({ "anyOf": forms })
        }
        FieldType::TableOf(values) => {
            json!({ "type": "object", "additionalProperties": of_type(values) })
        }
        FieldType::Columns => {
            let columns = json!({ "type": "object", "additionalProperties": list(json!({ "type": "number" })) });
            json!({ "anyOf": [{ "type": "string" }, columns] })
        }
        FieldType::FlagOr(choice) => {
            let settings = json!({ "type": "object", "not": { "required": ["kind"] } });
            json!({ "anyOf": [{ "type": "boolean" }, settings, of_type(choice)] })
        }
        FieldType::AnyTable => json!({ "type": "object" }),
        FieldType::AnyList => json!({ "type": "array" }),
    }
}

fn of_kind(kind: &ChoiceKind) -> Value {
    let mut schema = kind
        .keys
        .as_deref()
        .map_or_else(|| json!({ "type": "object", "required": ["kind"] }), object);
    schema["properties"]["kind"] = json!({ "const": kind.name });
    schema["description"] = json!(kind.about);
    schema
}
