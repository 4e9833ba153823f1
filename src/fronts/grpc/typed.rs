//! Typed jobs and devices as the documents that files hold, so that one reader judges both.
//!
//! A field is the key of its name, so a key that is added to the protos needs nothing here.

use std::sync::LazyLock;

use prost::Message;
use prost_reflect::{DescriptorPool, DynamicMessage, Kind, ReflectMessage, Value as Typed};
use serde_json::{Map, Value, json};

use super::proto;
use crate::InputError;

/// A field whose name ends so holds another shape of the key before that ending.
const OTHER_SHAPES: [&str; 3] = ["_by_mode", "_by_channel", "_name"];
/// The messages that only stand for the list or the map in them.
const WRAPPERS: [&str; 5] = ["Row", "Factors", "State", "Operator", "OperatorRow"];

static PROTOS: LazyLock<DescriptorPool> =
    LazyLock::new(|| DescriptorPool::decode(proto::DESCRIPTORS).expect("the build wrote them"));

pub fn job(job: &proto::Job) -> Result<Value, InputError> {
    document("riga.v1.Job", job)
}

pub fn device(device: &proto::Device) -> Result<Value, InputError> {
    document("riga.v1.Device", device)
}

pub fn sequence(sequence: &proto::GateSequence) -> Result<Value, InputError> {
    document("riga.v1.GateSequence", sequence)
}

fn document(name: &str, typed: &impl Message) -> Result<Value, InputError> {
    let mut dynamic = DynamicMessage::new(PROTOS.get_message_by_name(name).expect("one of ours"));
    dynamic.transcode_from(typed).expect("the message of that name");
    message(&dynamic)
}

fn message(message: &DynamicMessage) -> Result<Value, InputError> {
    let mut keys = Map::new();
    // These are the fields that are set: an empty or UNSPECIFIED one is a key left out.
    for (field, typed) in message.fields() {
        let name = field.name();
        let key = OTHER_SHAPES.iter().find_map(|end| name.strip_suffix(end)).unwrap_or(name);
        let value = value(typed, &field.kind()).map_err(|error| error.within(key))?;
        if keys.insert(key.into(), value).is_some() {
            return Err(InputError::new(key, format!("set either `{key}` or `{name}`, not both")));
        }
    }
    Ok(match message.descriptor().name() {
        "Complex" => {
            let part = |name| message.get_field_by_name(name).and_then(|part| part.as_f64());
            let [re, im] = ["re", "im"].map(|name| part(name).unwrap_or_default());
            format!("{re:e}{im:+e}j").into()
        }
        "ModeState" if keys.len() == 1 && keys.contains_key("level") => keys["level"].take(),
        "Job" if keys.contains_key("shortest") => {
            let search =
                json!({"shortest": keys.remove("shortest"), "at_most": keys.remove("duration")});
            keys.insert("duration".into(), search);
            keys.into()
        }
        "State" if keys.is_empty() => keys.into(),
        "Term" if !keys.contains_key("state") => json!({"weight": keys.get("weight"), "state": {}}),
        name if WRAPPERS.contains(&name) => match &keys.keys().collect::<Vec<_>>()[..] {
            [one, other, ..] => {
                return Err(InputError::new("", format!("set `{one}` or `{other}`, not both")));
            }
            _ => keys.into_values().next().unwrap_or(json!([])),
        },
        _ => keys.into(),
    })
}

fn value(typed: &Typed, kind: &Kind) -> Result<Value, InputError> {
    Ok(match (typed, kind) {
        (Typed::Message(inner), _) => message(inner)?,
        (Typed::List(items), _) => {
            let item =
                |(index, item)| value(item, kind).map_err(|e| e.within(&format!("[{index}]")));
            items.iter().enumerate().map(item).collect::<Result<_, _>>()?
        }
        (Typed::Map(entries), Kind::Message(entry)) => {
            let (kind, mut map) = (entry.map_entry_value_field().kind(), Map::new());
            for (key, item) in entries {
                let key = key.as_str().unwrap_or_default();
                map.insert(key.into(), value(item, &kind).map_err(|error| error.within(key))?);
            }
            map.sort_keys();
            map.into()
        }
        // `WINDOW_FLAT_TOP` is `flat_top`. An unknown number stays one, for the reader to refuse.
        (&Typed::EnumNumber(number), Kind::Enum(words)) => {
            let prefix = words.default_value().name().trim_end_matches("UNSPECIFIED").len();
            let word = words.get_value(number).map(|word| word.name()[prefix..].to_lowercase());
            word.map_or(number.into(), Value::from)
        }
        // JSON would turn NaN into null, and so into the default. As text it is refused.
        (Typed::F64(number), _) if !number.is_finite() => number.to_string().into(),
        (Typed::F64(number), _) => json!(number),
        (Typed::I32(number), _) => json!(number),
        (Typed::U32(number), _) => json!(number),
        (Typed::U64(number), _) => json!(number),
        (Typed::Bool(flag), _) => json!(flag),
        (Typed::String(text), _) => json!(text),
        _ => return Err(InputError::new("", "no file has a value of this field's type")),
    })
}

#[cfg(test)]
mod tests;
