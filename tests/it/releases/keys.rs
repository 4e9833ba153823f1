//! Earlier clients refuse a key that they do not know, so a job never gains one unasked.

use serde_json::Value;

use crate::common::{project, run};

/// The schema states a default exactly where a job is written with it.
#[test]
fn a_key_that_the_first_release_lacks_is_left_out_at_its_default() {
    let first = std::fs::read(project("tests/released/schemas/job.schema.json")).unwrap();
    let first: Value = serde_json::from_slice(&first).unwrap();
    let today = run(&project(""), &["schema", "job"]).json();
    let types = first["definitions"].as_object().unwrap().iter();
    let types = types.map(|(name, then)| (name.as_str(), then, &today["definitions"][name]));
    for (name, then, now) in types.chain([("Job", &first, &today)]) {
        let Some(known) = then["properties"].as_object() else { continue };
        let keys = now["properties"].as_object().unwrap_or_else(|| panic!("{name} is gone"));
        for (key, property) in keys.iter().filter(|(key, _)| !known.contains_key(*key)) {
            let is_required =
                now["required"].as_array().is_some_and(|all| all.contains(&key.as_str().into()));
            let is_written = is_required || property.get("default").is_some();
            assert!(!is_written, "give {name}.{key} a default, and `skip_serializing_if` that");
        }
    }
}
