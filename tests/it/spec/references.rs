//! The schemas and the docs follow the program.

use std::fs::read_to_string;

use serde_json::Value;

use crate::common::{project, run};

fn keys(schema: &Value) -> Vec<&String> {
    let definitions = schema["definitions"].as_object().unwrap().values();
    let objects = definitions.chain([schema]).filter_map(|object| object["properties"].as_object());
    objects.flat_map(|properties| properties.keys()).collect()
}

#[test]
fn the_shipped_schemas_are_those_of_the_types() {
    for kind in ["device", "job", "batch", "sequence"] {
        let file = format!("schemas/{kind}.schema.json");
        let shipped: Value =
            serde_json::from_str(&read_to_string(project(&file)).unwrap()).unwrap();
        let generated = run(&project(""), &["schema", kind]).json();
        assert!(shipped == generated, "run `riga-plugin schema {kind} > {file}`");
    }
}

#[test]
fn the_docs_name_every_key() {
    let docs =
        ["docs/devices.md", "docs/jobs.md"].map(|page| read_to_string(project(page)).unwrap());
    for key in keys(&run(&project(""), &["schema", "job"]).json()) {
        let is_named =
            |page: &String| page.contains(&format!("{key}`")) || page.contains(&format!("{key}:"));
        assert!(docs.iter().any(is_named), "`{key}` is not documented");
    }
}

#[test]
fn the_docs_show_the_presets_as_the_command_lists_them() {
    let listed = run(&project(""), &["presets"]).stdout;
    let page = read_to_string(project("docs/awgs.md")).unwrap();
    assert_eq!(listed.lines().filter(|line| line.contains("GS/s")).count(), 17);
    for line in listed.lines() {
        assert!(page.contains(line), "docs/awgs.md lacks: {line}");
    }
}
