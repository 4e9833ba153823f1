//! Calibration files become devices.

use std::f64::consts::TAU;
use std::fs;

use serde_json::{Value, json};

use super::{JOB, assert_says, check, edited};
use crate::common::{Run, project, run};

fn import(args: &str) -> Run {
    let args: Vec<&str> = ["import"].into_iter().chain(args.split(' ')).collect();
    run(&project("tests/data/spec"), &args)
}

fn device(run: &Run) -> Value {
    assert_says(&check("device.yaml", JOB, &run.stdout), 0, &[]);
    serde_yaml::from_str(&run.stdout).unwrap()
}

/// Asserts that these samples, in full scales and 1 ns each, turn the channel's qubit by `degrees`.
#[track_caller]
fn assert_turns(channel: &Value, samples: impl Iterator<Item = f64>, degrees: f64) {
    let strength = channel["drives"][0]["strength"].as_str().unwrap();
    let gigahertz = strength.strip_suffix(" MHz").unwrap().parse::<f64>().unwrap() / 1000.0;
    let turned = 360.0 * gigahertz * samples.sum::<f64>();
    assert!((turned / degrees - 1.0).abs() < 5e-4, "{turned} deg");
}

fn gaussian(sample: i32, centre: f64, sigma: f64) -> f64 {
    (-0.5 * ((f64::from(sample) - centre) / sigma).powi(2)).exp()
}

#[test]
fn ibm_properties_take_precedence_over_the_hamiltonian() {
    let run = import("ibm/props.json ibm/conf.json");
    assert_says(&run, 0, &["--bits", "`q1,q2`", "--coupling", "above 2·T1"]);
    let device = device(&run);
    assert_eq!(device["frequencies"], "dressed");
    let modes = json!([
        {"name": "q0", "levels": 4, "frequency": "5.0001 GHz", "anharmonicity": "-330 MHz", "t1": "100 us", "t2": "250 us"},
        {"name": "q1", "levels": 4, "frequency": "5.1 GHz", "anharmonicity": "-320 MHz", "t1": "80 us"},
        {"name": "q2", "levels": 4, "frequency": "4.9 GHz", "anharmonicity": "-310 MHz"},
    ]);
    assert_eq!(device["modes"], modes);
    assert_eq!(
        device["couplings"],
        json!([{"kind": "exchange", "modes": ["q0", "q1"], "strength": "2 MHz"}])
    );
    let awg = json!({"name": "ibm", "sample_rate": "4.5 GS/s", "bits": 16, "granularity": 16, "min_samples": 64});
    assert_eq!(device["awgs"][0], awg);
    assert_eq!(device["channels"][2]["name"], "d2");
    assert_eq!(device["channels"][2]["drives"][0]["strength"], "140 MHz");
}

#[test]
fn what_the_files_lack_is_named_with_its_flag() {
    let words = [
        "the frequency, for `q2`",
        "--anharmonicity",
        "--drive-strength",
        "--awg",
        "configuration",
    ];
    assert_says(&import("ibm/props.json"), 2, &words);
    let flags = "--skip q2 --anharmonicity -0.2GHz --drive-strength 50MHz --awg hdawg --q-sign -1";
    let device = device(&import(&format!("ibm/props.json {flags} --drive-strength q1=60MHz")));
    assert_eq!(device["modes"][0]["anharmonicity"], "-330 MHz");
    assert_eq!(device["modes"][1]["anharmonicity"], "-200 MHz");
    assert_eq!(device["couplings"][0]["strength"], "2 MHz");
    assert_eq!(device["awgs"][0]["sample_rate"], "2.4 GS/s");
    assert_eq!(device["channels"][1]["drives"][0]["strength"], "60 MHz");
    assert_eq!(device["channels"][1]["q_sign"], -1);
}

#[test]
fn qibolab_pulses_give_the_drive_strengths() {
    let device = device(&import("qibolab"));
    let modes = json!([
        {"name": "q0", "levels": 4, "frequency": "4.5 GHz", "anharmonicity": "-240 MHz", "t1": "20 us", "t2": "15 us"},
        {"name": "B-1", "levels": 4, "frequency": "4.8 GHz", "anharmonicity": "-230 MHz"},
    ]);
    assert_eq!(device["modes"], modes);
    assert_eq!(
        device["couplings"],
        json!([{"kind": "exchange", "modes": ["q0", "B-1"], "strength": "4 MHz"}])
    );
    assert_eq!(device["awgs"][0]["model"], "qblox-qcm-rf");
    assert_eq!(device["channels"][0]["carrier"], "4.5001 GHz");
    assert_turns(&device["channels"][0], (0..40).map(|k| 0.3 * gaussian(k, 19.5, 10.0)), 180.0);
    assert_turns(&device["channels"][1], (0..25).map(|_| 0.2), 90.0);
}

#[test]
fn quam_references_are_followed_through_the_wiring() {
    assert_says(&import("quam/state.json"), 2, &["the frequency, for `qB`", "wiring.json"]);
    let run = import("quam/state.json quam/wiring.json");
    assert_says(&run, 0, &["`J2`", "inactive `qC`"]);
    let device = device(&run);
    // The T1 of qB is a loop of references.
    let modes = json!([
        {"name": "qA", "levels": 4, "frequency": "5 GHz", "anharmonicity": "-210 MHz", "t1": "30 us", "t2": "10 us"},
        {"name": "qB", "levels": 4, "frequency": "6.05 GHz", "anharmonicity": "-200 MHz"},
    ]);
    assert_eq!(device["modes"], modes);
    assert_eq!(device["couplings"], Value::Null);
    // 0.1 V is a fifth of an OPX+'s full scale.
    let cosine = (0..32).map(|k| 0.1 * (1.0 - (TAU * f64::from(k) / 31.0).cos()));
    assert_turns(&device["channels"][0], cosine, 180.0);
    let lowered = (0..40).map(|k| 0.2 * (gaussian(k, 19.5, 8.0) - gaussian(39, 19.5, 8.0)));
    assert_turns(&device["channels"][1], lowered, 180.0);
}

#[test]
fn quantify_elements_are_read_in_both_layouts() {
    assert_says(&import("quantify/device.json"), 2, &["the anharmonicity, for `q1`", "--awg"]);
    let flags = "--awg qcm --anharmonicity q1=-210MHz --coupling q1,q0=5MHz";
    let device = device(&import(&format!("quantify/device.json {flags}")));
    assert_eq!(device["modes"][0]["anharmonicity"], "-220 MHz");
    assert_eq!(device["modes"][1]["frequency"], "5.3 GHz");
    assert_eq!(device["couplings"][0]["strength"], "5 MHz");
    let offset = (gaussian(0, 10.0, 2.5) + gaussian(19, 10.0, 2.5)) / 2.0;
    assert_turns(
        &device["channels"][1],
        (0..20).map(|k| 0.2 * (gaussian(k, 10.0, 2.5) - offset)),
        180.0,
    );
}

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
