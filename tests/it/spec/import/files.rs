//! The files that are given, however they were saved, and the file that is written.

use std::fs;
use std::process::Command;

use serde_json::Value;

use super::{Lab, assert_says, device, import};
use crate::common::{Run, binary, project, run};
use crate::spec::edited;

#[test]
fn files_of_other_kinds_or_devices_are_refused() {
    assert_says(&import("device-1.yaml"), 2, &["device-1.yaml: no known calibration file"]);
    assert_says(&import("ibm/conf.json quam/state.json"), 2, &["one device at a time"]);
    assert_says(&import("ibm --qubits q0,q9"), 2, &["--qubits", "no qubit `q9`"]);

    let dir = tempfile::tempdir().unwrap();
    let properties = fs::read_to_string(project("tests/data/spec/ibm/props.json")).unwrap();
    fs::copy(project("tests/data/spec/ibm/conf.json"), dir.path().join("conf.json")).unwrap();
    for (old, new, words) in [
        ("toy", "other", "props.json:2: backend_name"),
        ("5.0001", "\"5,0001\"", "qubits[0][2].value: the comma"),
    ] {
        fs::write(dir.path().join("props.json"), edited(&properties, old, new)).unwrap();
        assert_says(&run(dir.path(), &["import", "."]), 2, &[words]);
    }
}

#[test]
fn only_a_device_file_is_replaced_and_only_by_force() {
    let dir = tempfile::tempdir().unwrap();
    let (source, out) = (project("tests/data/spec/ibm"), dir.path().join("device.yaml"));
    let import = |flags: &[&str]| {
        run(
            dir.path(),
            &[&["import", source.to_str().unwrap(), "--out", "device.yaml"], flags].concat(),
        )
    };
    assert_says(&import(&[]), 0, &[]);
    assert_says(&import(&["--levels", "5"]), 2, &["--force"]);
    assert_says(&import(&["--levels", "5", "--force"]), 0, &[]);
    assert!(fs::read_to_string(&out).unwrap().contains("levels: 5"));

    fs::write(&out, "my notes").unwrap();
    assert_says(&import(&["--force"]), 2, &["choose another --out"]);
    assert_eq!(fs::read_to_string(&out).unwrap(), "my notes");
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
    };
    for folder in
        ["runcard", "runcard_yaml", "laboneq", "laboneq_2024", "quam_flux", "qibolab_flux"]
    {
        let lab = Lab::of(folder);
        let (files, clean) = (lab.0.files("lab"), lab.import("--awg qm-opx1000-mw"));
        assert_eq!(clean.code, 0, "{clean:?}");
        for way in 0..4 {
            for (name, content) in &files {
                let text = str::from_utf8(content).unwrap();
                let saved = match way {
                    0 => format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
                    1 => text.replace('\n', "\r").into(),
                    2 => utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
                    _ => utf16(text, u16::to_be_bytes),
                };
                lab.0.write(&format!("lab/{name}"), saved);
            }
            assert_eq!(lab.import("--awg qm-opx1000-mw").stdout, clean.stdout, "{folder}");
        }
    }
}

#[test]
fn yaml_beside_a_platforms_json_is_not_read() {
    let lab = Lab::of("qibolab_flux");
    lab.0.write("lab/old.yml", fs::read(project("tests/data/spec/runcard_yaml/chip.yml")).unwrap());
    lab.0.write("lab/notes.yaml", "{ unfinished");
    assert_eq!(device(&lab.import("--awg qm-opx-plus"))["modes"][0]["name"], "A");
}

#[cfg(unix)]
#[test]
fn the_error_for_an_incomplete_qubit_ends_in_a_command_that_works() {
    let incomplete = Lab::of("qibolab_flux").with(
        "calibration",
        "single_qubits C qubit frequency_12",
        Value::Null,
    );
    let mistaken = Lab::of("qibolab_flux").with("calibration", "single_qubits C t1", "long");
    for (lab, words) in [(incomplete, "the anharmonicity"), (mistaken, "single_qubits.C.t1")] {
        let args =
            ["import", "--awg", "qm-opx-plus", "--name", "Bob's $chip", "--skip=B", "--", "lab"];
        let refused = run(&lab.0.path(""), &args);
        assert_says(&refused, 2, &[words, "--skip C"]);
        let program = binary().get_program().to_owned();
        let mut shell = Command::new("/bin/sh");
        shell.arg("-c").arg(refused.stderr.lines().last().unwrap()).current_dir(lab.0.path(""));
        shell.env("PATH", std::path::Path::new(&program).parent().unwrap());
        let device = device(&Run::from(shell.output().unwrap()));
        assert_eq!(device["name"], "Bob's $chip");
        assert_eq!(device["modes"].as_array().unwrap().len(), 1);
    }
}
