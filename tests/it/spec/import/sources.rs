//! What each source's files give.

use std::f64::consts::TAU;

use serde_json::{Value, json};

use super::{Lab, assert_says, assert_silent, device, import};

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
        {"name": "q0", "kind": "transmon", "levels": 4, "frequency": "5.0001 GHz", "anharmonicity": "-330 MHz", "t1": "100 us", "t2": "250 us"},
        {"name": "q1", "kind": "transmon", "levels": 4, "frequency": "5.1 GHz", "anharmonicity": "-320 MHz", "t1": "80 us"},
        {"name": "q2", "kind": "transmon", "levels": 4, "frequency": "4.9 GHz", "anharmonicity": "-310 MHz"},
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
    let device = device(&import("qibolab --anharmonicity B-1=-230MHz"));
    let modes = json!([
        {"name": "q0", "kind": "transmon", "levels": 4, "frequency": "4.5001 GHz", "anharmonicity": "-240 MHz", "t1": "20 us", "t2": "15 us"},
        {"name": "B-1", "kind": "transmon", "levels": 4, "frequency": "4.8 GHz", "anharmonicity": "-230 MHz"},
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
        {"name": "qA", "kind": "transmon", "levels": 4, "frequency": "5 GHz", "anharmonicity": "-210 MHz", "t1": "30 us", "t2": "10 us"},
        {"name": "qB", "kind": "transmon", "levels": 4, "frequency": "6.05 GHz", "anharmonicity": "-200 MHz"},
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
fn a_quantify_edge_with_phase_corrections_gives_an_estimate() {
    let flags = "--awg qcm --anharmonicity -210MHz";
    let cz = json!({"square_amp": 0.3, "square_duration": 5e-8, "q0_phase_correction": 0});
    let lab = Lab::of("quantify").with("device", "data edges q0_q1 data cz", cz);
    assert_eq!(device(&lab.import(flags))["couplings"], Value::Null);
    let lab = lab.with("device", "data edges q0_q1 data cz q0_phase_correction", 41);
    let run = lab.import(flags);
    assert_says(&run, 0, &["is an estimate", "`q0`: the files lack the flux curve"]);
    assert_eq!(device(&run)["couplings"][0]["strength"], "7.071068 MHz");

    let run = lab.with("device", "data elements q0 data rxy amp180", 0.2).import(flags);
    assert_says(&run, 0, &["may be a template", "7.07 MHz, but may never have been calibrated"]);
    assert_eq!(device(&run)["couplings"], Value::Null);
}

#[test]
fn a_runcard_gives_the_same_device_as_json_and_as_yaml() {
    let run = import("runcard");
    assert_says(&run, 0, &["`q1`: the frequency is taken as 5.95 GHz", "5.957 GHz", "7 MHz"]);
    assert_silent(&run, &["`q0`: the frequency", "`RX12`"]);
    let device = device(&run);
    let modes = json!([
        {"name": "q0", "kind": "transmon", "levels": 4, "frequency": "5.1 GHz", "anharmonicity": "-280 MHz", "t1": "12.0005 us", "t2": "800 ns"},
        {"name": "q1", "kind": "transmon", "levels": 4, "frequency": "5.95 GHz", "anharmonicity": "-265 MHz", "t2": "6 us"},
    ]);
    assert_eq!(device["modes"], modes);
    assert_eq!(device["awgs"][0]["model"], "qblox-qcm-rf");
    assert_eq!(device["channels"][1]["intermediate_frequency"], "-150 MHz");
    assert_turns(&device["channels"][1], (0..32).map(|k| 0.4 * gaussian(k, 15.5, 8.0)), 180.0);
    assert_eq!(import("runcard_yaml").stdout, run.stdout);
    let floats =
        Lab::of("runcard").with("parameters", "native_gates two_qubit 0-1 CZ 0 qubit", 1.0);
    assert_eq!(floats.import("").stdout, run.stdout);
}

#[test]
fn laboneq_is_read_in_both_layouts() {
    assert_says(&import("laboneq"), 2, &["the AWG, for `q0`, `q1`:"]);
    let run = import("laboneq --awg shfsg");
    assert_says(&run, 0, &["coupler `c01`", "`q0`: the files lack the flux curve", "`q0,q1`"]);
    let modes = json!([
        {"name": "q0", "kind": "transmon", "levels": 4, "frequency": "5.4 GHz", "anharmonicity": "-210 MHz", "t1": "42 us", "t2": "21 us"},
        {"name": "q1", "kind": "transmon", "levels": 4, "frequency": "5.1 GHz", "anharmonicity": "-220 MHz"},
    ]);
    assert_eq!(device(&run)["modes"], modes);
    assert_eq!(device(&run)["channels"][0]["intermediate_frequency"], "200 MHz");

    // One element, or a list of them, is saved without a QPU around it.
    let lab = Lab::of("laboneq");
    let qpu: Value = serde_json::from_str(&lab.0.read("lab/qpu.json")).unwrap();
    let elements = &qpu["__data__"]["quantum_elements"];
    for saved in [json!({"__data__": elements}), elements[0].clone()] {
        lab.0.write("lab/qpu.json", saved.to_string());
        assert_eq!(device(&lab.import("--awg shfsg"))["modes"][0], modes[0]);
    }

    let older = device(&import("laboneq_2024 --awg shfsg"));
    let mode = json!({"name": "qb1", "kind": "transmon", "levels": 4, "frequency": "6.05 GHz", "anharmonicity": "-170 MHz"});
    assert_eq!(older["modes"], json!([mode]));
}

#[test]
fn a_quam_state_may_hold_its_own_wiring() {
    let run = import("quam_flux/state.json");
    assert_silent(&run, &["wiring.json"]);
    let device = device(&run);
    assert_eq!(device["modes"][0]["frequency"], "4.98 GHz");
    assert_eq!(device["channels"][0]["intermediate_frequency"], "-120 MHz");
    assert_eq!(device["awgs"][0]["model"], "qm-opx-plus");

    let lab = Lab::of("quam_flux").with("state", "wiring", Value::Null);
    assert_says(&lab.import(""), 0, &["wiring.json would supply more"]);
    assert_says(&lab.import("--bare-line"), 2, &["wiring.json says which filters"]);
}
