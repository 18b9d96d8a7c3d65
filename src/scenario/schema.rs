//! The scenario file as a JSON Schema, for editors.

use std::ops::Bound::{Excluded, Included, Unbounded};

use serde_json::{Map, Value, json};

use super::{Registry, keys};
use crate::key::{IfAbsent, Key, Kind, LONGEST_NAME, MOST_TABLES, Shape};

pub(crate) fn json_schema(registry: &Registry) -> Value {
    let mut schema = object(&keys::scenario(registry));
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("peerprice scenario");
    schema
}

fn object(keys: &[Key]) -> Value {
    let property = |key: &Key| {
        let mut schema = of_shape(&key.shape);
        schema["description"] = json!(key.about);
        if let IfAbsent::Use(default) = &key.if_absent {
            schema["default"] = json!(default);
        }
        (key.name.to_owned(), schema)
    };
    let required: Vec<_> = keys.iter().filter(|key| is_required(key)).map(|key| key.name).collect();
    let properties: Map<_, _> = keys.iter().map(property).collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn is_required(key: &Key) -> bool {
    matches!(key.if_absent, IfAbsent::Refuse)
}

fn of_shape(shape: &Shape) -> Value {
    match shape {
        Shape::Real(low, high) => {
            let mut schema = json!({ "type": "number" });
            for (bound, within, beyond) in [(low, "minimum", "exclusiveMinimum"), (high, "maximum", "exclusiveMaximum")]
            {
                match bound {
                    Included(limit) => schema[within] = json!(limit),
                    Excluded(limit) => schema[beyond] = json!(limit),
                    Unbounded => {}
                }
            }
            schema
        }
        Shape::Whole(low, high) => json!({ "type": "integer", "minimum": low, "maximum": high }),
        Shape::WholeOr(low, high, word) => {
            json!({ "anyOf": [of_shape(&Shape::Whole(*low, *high)), { "const": word }] })
        }
        Shape::Flag => json!({ "type": "boolean" }),
        Shape::Name => json!({ "type": "string", "minLength": 1, "maxLength": LONGEST_NAME }),
        Shape::Label => json!({ "enum": [1, -1] }),
        Shape::Word(words) => json!({ "enum": words }),
        Shape::Points => {
            let pair = [json!({ "type": "number", "minimum": 0 }), of_shape(&Shape::SHARE)];
            let point = json!({ "type": "array", "items": pair, "minItems": 2, "maxItems": 2 });
            json!({ "type": "array", "minItems": 1, "items": point })
        }
        Shape::Command => json!({ "type": "array", "minItems": 1, "items": { "type": "string" } }),
        Shape::Table(keys) => object(keys),
        Shape::Tables(keys) => {
            json!({ "type": "array", "minItems": 1, "maxItems": MOST_TABLES, "items": object(keys) })
        }
        Shape::Choice(kinds) => {
            let needs_keys = |kind: &&Kind| kind.keys.iter().flatten().any(is_required);
            let names: Vec<_> = kinds.iter().filter(|kind| !needs_keys(kind)).map(|kind| kind.name).collect();
            let forms: Vec<_> = [json!({ "enum": names })].into_iter().chain(kinds.iter().map(of_kind)).collect();
            json!({ "anyOf": forms })
        }
        Shape::AnyTable => json!({ "type": "object" }),
        Shape::AnyList => json!({ "type": "array" }),
    }
}

fn of_kind(kind: &Kind) -> Value {
    let mut schema = kind.keys.as_deref().map_or_else(|| json!({ "type": "object", "required": ["kind"] }), object);
    schema["properties"]["kind"] = json!({ "const": kind.name });
    schema["description"] = json!(kind.about);
    schema
}
