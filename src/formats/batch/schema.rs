//! A batch file's JSON Schema, from that of the jobs that it stands for.

use serde_json::{Map, Value, json};

use super::file::{FORMAT, JOB_KEYS};

pub fn schema(mut job: Value) -> Value {
    let of_job = |key: &str| (key.to_owned(), job["properties"][key].clone());
    let with_job_keys = |own: Value| -> Map<_, _> {
        own.as_object().cloned().into_iter().flatten().chain(JOB_KEYS.map(of_job)).collect()
    };
    let names = json!({"type": "array", "items": {"type": "string"}, "minItems": 1});
    let pair = json!({"type": "array", "items": {"type": "string"}, "minItems": 2, "maxItems": 2});
    let gate = with_job_keys(json!({
        "name": {"description": "A named gate, or any label beside `gate`.", "type": "string"},
        "qubits": {"anyOf": [{"const": "all"}, names]},
        "pairs": {"anyOf": [{"const": "coupled"}, {"type": "array", "items": pair, "minItems": 1}]},
        "gate": job["properties"]["gate"],
    }));
    let gate = json!({
        "type": "object", "properties": gate, "additionalProperties": false, "required": ["name"],
    });
    let properties = with_job_keys(json!({
        "format": {"const": FORMAT},
        "device": job["properties"]["device"],
        "gates": {"type": "array", "items": gate, "minItems": 1},
    }));
    job["title"] = "Batch".into();
    job["description"] = "Gates to compile on a device's qubits and pairs.".into();
    job["properties"] = properties.into();
    job["required"] = json!(["gates"]);
    job
}
