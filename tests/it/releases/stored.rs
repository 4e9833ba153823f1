//! A release's flags, printed keys and stored files, under today's binary.

use serde_json::Value;

use super::later_releases;
use crate::common::{Desk, Server, files_under, run};

/// A scratch copy of each release's data.
fn copies() -> impl Iterator<Item = Desk> {
    later_releases().into_iter().map(|release| {
        let desk = Desk::with_job("");
        std::fs::remove_file(desk.path("job.yaml")).unwrap();
        files_under(&release.join("data")).iter().for_each(|(path, file)| desk.write(path, file));
        desk
    })
}

fn json(desk: &Desk, path: &str) -> Value {
    serde_json::from_str(&desk.read(path)).unwrap()
}

/// The places where `released` has a value, and `found` has none of that kind.
fn lost(found: &Value, released: &Value, place: &str) -> Vec<String> {
    match (found, released) {
        (Value::Object(_), Value::Object(keys)) => {
            keys.iter().flat_map(|(k, v)| lost(&found[k], v, &format!("{place}.{k}"))).collect()
        }
        (Value::Array(found), Value::Array(released)) => {
            let firsts = found.iter().zip(released).take(1);
            firsts.flat_map(|(found, released)| lost(found, released, place)).collect()
        }
        (_, Value::Null)
        | (Value::Bool(_), Value::Bool(_))
        | (Value::Number(_), Value::Number(_))
        | (Value::String(_), Value::String(_)) => Vec::new(),
        _ => vec![place.into()],
    }
}

#[test]
fn each_command_takes_its_released_flags_and_variables() {
    for desk in copies() {
        for line in desk.read("flags.txt").lines().filter(|line| !line.starts_with('#')) {
            let words: Vec<_> = line.split(' ').collect();
            let help = desk.expect(0, &format!("{} --help", words[0])).stdout;
            for word in &words[1..] {
                // With `--help` nothing runs, and only the made-up value may be refused.
                let is_known = if word.starts_with('-') {
                    let tried = run(&desk.path(""), &[words[0], &word.replace('=', "=1"), "-h"]);
                    tried.code == 0 || tried.stderr.contains("invalid value")
                } else {
                    help.contains(word)
                };
                assert!(is_known, "{} has lost {word}", words[0]);
            }
        }
    }
}

#[test]
fn each_stored_bundle_is_whole_and_keeps_its_infidelity() {
    for desk in copies() {
        let files = desk.files("");
        let bundles: Vec<_> =
            files.keys().filter_map(|path| path.strip_suffix("/manifest.json")).collect();
        assert!(!bundles.is_empty());
        for bundle in bundles {
            let found = desk.expect(0, &format!("verify {bundle} --json")).json();
            let stated = &json(&desk, &format!("{bundle}/manifest.json"))["verification"];
            for key in ["infidelity", "leakage"] {
                let apart = found[key].as_f64().unwrap() - stated[key].as_f64().unwrap();
                assert!(apart.abs() < 1e-7, "{bundle}: {key} has moved by {apart}");
            }
            assert_eq!(found["uncertainty"], stated["uncertainty"], "{bundle}");
        }
    }
}

#[test]
fn each_stored_input_is_read_and_each_command_prints_its_keys() {
    for desk in copies() {
        for (path, file) in desk.files("") {
            if path.ends_with(".yaml") && file.starts_with(b"format: ") {
                desk.expect(0, &format!("check {path}"));
            }
        }
        let samples = desk.files("gates");
        for (line, printed) in json(&desk, "printed/commands.json").as_object().unwrap() {
            let lost = lost(&desk.expect(0, line).json(), printed, "");
            assert!(lost.is_empty(), "{line} no longer prints {lost:?}");
        }
        for (path, file) in samples.iter().filter(|(path, _)| path.contains("waveforms/")) {
            assert_eq!(&desk.files("gates")[path], file, "the batch has not kept {path}");
        }
    }
}

/// Another version or kind of machine may choose other experiments, and then cannot go on from the
/// counts. It must still read them all, and know them for those of these bundles.
#[test]
fn a_stored_tuning_is_resumed_or_left_as_it_is() {
    for desk in copies() {
        let lab = desk.path("lab.yaml");
        let lab = Server::start(&["mock-device", lab.to_str().unwrap()]);
        let (before, printed) = (desk.files("tuned"), json(&desk, "printed/tuning.json"));
        let gates = printed["gates"].as_object().unwrap().keys();
        let gates: String = gates.map(|name| format!("gates/{name} ")).collect();
        let header: Value =
            serde_json::from_str(desk.read("tuned/counts.jsonl").lines().next().unwrap()).unwrap();
        let (address, shots) = (&lab.address, &header["shots"]);
        let line = format!("tune {gates}--on {address} --out tuned --shots {shots} --json");
        let resumed = run(&desk.path(""), &line.split(' ').collect::<Vec<_>>());
        if resumed.stderr.contains("another version or machine chose") {
            assert_eq!(desk.files("tuned"), before);
        } else {
            assert_eq!(resumed.code, 0, "{resumed:?}");
            assert_eq!(lost(&resumed.json(), &printed, ""), [""; 0]);
            assert_eq!(desk.files("tuned")["counts.jsonl"], before["counts.jsonl"]);
        }
    }
}
