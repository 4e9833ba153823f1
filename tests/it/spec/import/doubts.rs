//! Figures that contradict each other, or that no transmon has.

use serde_json::{Value, json};

use super::{Lab, assert_says, assert_silent, device, named};

const QM: &str = "--awg qm-opx-plus";

fn platform() -> Lab {
    Lab::of("qibolab_flux")
}

#[test]
fn the_frequency_is_the_one_that_the_lab_plays() {
    let lab = platform().with("parameters", "configs C/drive frequency", 4.63e9);
    let run = lab.import(QM);
    let words = ["`C`: the frequency is taken as 4.63 GHz", "4.6 GHz", "30 MHz", "out of date"];
    assert_says(&run, 0, &words);
    assert_silent(&run, &["`A`: the frequency", "`B`: the frequency"]);
    let mode = named(&device(&run)["modes"], "C").clone();
    assert_eq!([&mode["frequency"], &mode["anharmonicity"]], ["4.63 GHz", "-210 MHz"]);

    let run = lab.import(&format!("{QM} --frequency C=4.631GHz --anharmonicity C=-210MHz"));
    assert_silent(&run, &["is taken as", "out of date"]);
    assert_says(&lab.import(&format!("{QM} --frequency C=4.6GHz")), 0, &["stays at 4.63 GHz"]);

    let run = Lab::of("quam_flux").with("state", "qubits qA f_01", 4.9e9).import("");
    assert_says(&run, 0, &["taken as 4.98 GHz", "`f_01` gives 4.9 GHz"]);
    let run = Lab::of("ibm").with("props", "qubits 1 1 value", 5.12).import("");
    assert_says(&run, 0, &["taken as 5.12 GHz", "`wq1` / 2 pi gives 5.1 GHz"]);
}

#[test]
fn a_frequency_in_another_unit_or_copied_is_not_believed() {
    let lab = Lab::of("quantify").with("device", "data elements q0 data clock_freqs f01", 5.0);
    assert_says(&lab.import("--awg qcm"), 2, &["the frequency, for `q0`", "`f01` gives 5 Hz"]);
    let lab = platform().with("parameters", "configs C/drive frequency", 4.9e9);
    assert_says(&lab.import(QM), 0, &["`C`: the frequency is exactly that of `A`"]);
}

#[test]
fn an_anharmonicity_is_never_taken_from_a_placeholder() {
    let lab = platform().with("calibration", "single_qubits B qubit frequency_12", Value::Null);
    let words = ["the anharmonicity, for `B`", "--anharmonicity", "-220 MHz, unconfirmed"];
    assert_says(&lab.import(QM), 2, &words);
    // An `RX12` on the 0→1 channel shows only how stale `frequency_01` is.
    let lab = lab
        .with("parameters", "native_gates single_qubit B RX12 0 0", "B/drive")
        .with("parameters", "configs B/drive12 frequency", 5.7e9)
        .with("calibration", "single_qubits B qubit frequency_01", 5.9e9);
    assert_says(&lab.import(QM), 2, &["the anharmonicity, for `B`"]);
    assert_silent(&lab.import(QM), &["unconfirmed"]);
    let run = lab.import(&format!("{QM} --anharmonicity -225MHz"));
    assert_eq!(device(&run)["modes"][1]["anharmonicity"], "-225 MHz");
}

#[test]
fn an_anharmonicity_is_held_against_a_transmons() {
    let with = |f12: f64| platform().with("calibration", "single_qubits C qubit frequency_12", f12);
    for f12 in [4.6e9, 4.63e9, 4.59e9, 3.0e9] {
        assert_says(&with(f12).import(QM), 2, &["for `C`", "no transmon's anharmonicity"]);
    }
    assert_says(&with(4.49e9).import(QM), 0, &["-110 MHz is small", "-220 MHz", "two-photon"]);
    assert_says(&with(4.18e9).import(QM), 0, &["-420 MHz is large"]);
    let lab = platform().with("parameters", "configs B/drive12 frequency", 5.42e9);
    assert_says(&lab.import(QM), 0, &["taken as -220 MHz", "`B/drive12` gives -280 MHz"]);

    // The user's word holds, but no cos φ potential has such levels.
    let device = device(&with(3e9).import(&format!("{QM} --anharmonicity C=-1.6GHz")));
    assert_eq!(device["modes"][0]["kind"], "transmon");
    assert_ne!(device["modes"][2]["kind"], "transmon");
}

#[test]
fn the_size_of_a_time_tells_its_unit() {
    let run = Lab::of("quam_flux").with("state", "qubits qA T1", 100).import("");
    assert_says(&run, 0, &["`qA`, `qB`", "ns are assumed", "`T2ramsey`", "above 2·T1"]);
    let modes = &device(&run)["modes"];
    assert_eq!([&modes[0]["t1"], &modes[0]["t2"], &modes[1]["t2"]], ["100 ns", "12.5 us", "19 us"]);

    let lab = platform().with("calibration", "single_qubits A t1 0", 2.5e-5).with(
        "calibration",
        "single_qubits B t1 0",
        3e8,
    );
    let run = lab.import(QM);
    assert_says(&run, 0, &["seconds are assumed", "300 ms, which is no coherence time", "--t1"]);
    assert_eq!(device(&run)["modes"][0]["t1"], "25 us");
    assert_eq!(device(&run)["modes"][1]["t1"], Value::Null);
    let modes = &device(&lab.import(&format!("{QM} --t1 30us --t2 A=5us")))["modes"];
    assert_eq!([&modes[0]["t1"], &modes[0]["t2"], &modes[1]["t1"]], ["25 us", "5 us", "30 us"]);
}

#[test]
fn a_strength_must_allow_the_labs_own_gates() {
    let length = json!([{"name": "gate_length", "unit": "ns", "value": 50}]);
    let gate = |name: &str, q: u32| json!({"gate": name, "qubits": [q], "parameters": length});
    let gates = json!([gate("sx", 0), gate("x", 0), gate("x", 1), gate("x", 2)]);
    let lab = Lab::of("ibm").with("props", "gates", gates);
    assert_silent(&lab.import(""), &["needs", "--sample-rate"]);

    let lab = lab.with("conf", "hamiltonian vars omegad0", 0.0125664).with("conf", "dt", 4.0);
    let words = ["for `q0`: give --drive-strength", "2 MHz", "50 ns needs 10 MHz", "--sample-rate"];
    assert_says(&lab.import(""), 2, &words);
    assert_says(&lab.import("--skip q0"), 0, &["250 MS/s", "--sample-rate"]);
    let lab = lab.with("conf", "hamiltonian vars omegad1", 0.01);
    assert_says(&lab.import(""), 2, &["for `q0`, `q1`, `q2`: give --drive-strength"]);
    let run = lab.import("--drive-strength 90MHz --sample-rate 2GS/s");
    assert_silent(&run, &["250 MS/s"]);
    assert_eq!(device(&run)["channels"][2]["drives"][0]["strength"], "90 MHz");
}

#[test]
fn a_pi_pulse_must_be_playable_calibrated_and_twice_its_half() {
    let lab =
        Lab::of("runcard").with("parameters", "native_gates single_qubit 0 RX amplitude", 0.7);
    assert_says(&lab.import(QM), 2, &["cannot play", "1.4 of full scale", "--drive-strength"]);

    let lab =
        platform().with("parameters", "native_gates single_qubit A RX 0 1 amplitude", 0.3141593);
    assert_says(&lab.import(QM), 0, &["`C`: `RX` has an amplitude of exactly 0.2"]);

    let pulse = |pi: f64, half: f64| {
        Lab::of("laboneq_2024")
            .with("qubit_parameters", "qb1 drive_parameters_ge amplitude_pi", pi)
            .with("qubit_parameters", "qb1 drive_parameters_ge amplitude_pi2", half)
            .import("--awg shfsg")
    };
    assert_says(&pulse(0.2, 0.1), 2, &["defaults", "--drive-strength"]);
    assert_says(&pulse(0.35, 0.1), 0, &["the 180 deg pulse", "but the 90 deg pulse"]);
}

#[test]
fn an_intermediate_frequency_is_neither_guessed_nor_beyond_the_awg() {
    let intermediate = |run: &_| device(run)["channels"][0]["intermediate_frequency"].clone();
    let lab = Lab::of("runcard").with("parameters", "instruments qcm_rf0 o2 lo_frequency", 5.0e9);
    let run = lab.import("");
    assert_says(&run, 0, &["`q0`: the files do not say which local oscillator"]);
    assert_eq!(intermediate(&run), Value::Null);
    assert_eq!(intermediate(&lab.import("--intermediate-frequency -100MHz")), "-100 MHz");

    for flag in ["--sample-rate 200MS/s", "--bandwidth 30MHz"] {
        let run = Lab::of("quam_flux").import(flag);
        assert_says(&run, 0, &["-120 MHz is beyond the AWG's band"]);
        assert_eq!(intermediate(&run), Value::Null);
    }
}

#[test]
fn a_round_anharmonicity_may_be_a_placeholder() {
    let with = |f12: f64| platform().with("calibration", "single_qubits C qubit frequency_12", f12);
    assert_says(&with(4.3e9).import(QM), 0, &["`C`: an anharmonicity of exactly -300 MHz"]);
    assert_silent(&with(4.3012e9).import(&format!("{QM} --qubits C")), &["exactly -"]);
    let given = with(4.3e9).import(&format!("{QM} --qubits C --anharmonicity C=-300MHz"));
    assert_silent(&given, &["exactly -"]);
}

#[test]
fn drives_that_are_left_out_are_named() {
    let line = json!({"opx_output_I": ["con1", 1], "intermediate_frequency": 3e8});
    let quam =
        Lab::of("quam_flux").with("state", "qubit_pairs qA-qB cross_resonance", line.clone());
    let run = quam.with("state", "qubit_pairs qA-qB zz_drive", line).import("");
    assert_says(&run, 0, &["`qA-qB.cross_resonance`, `qA-qB.zz_drive` are not imported"]);
    let pulse = json!({"duration": 200, "amplitude": 0.3, "envelope": {"kind": "rectangular"}});
    let lab = platform()
        .with("parameters", "configs A-B/drive", json!({"kind": "iq", "frequency": 5.7e9}))
        .with("parameters", "native_gates two_qubit A-B CNOT", json!([["A-B/drive", pulse]]));
    assert_says(&lab.import(QM), 0, &["`A-B/drive` are not imported"]);
    for run in [platform().import(QM), Lab::of("quam_flux").import(""), Lab::of("quam").import("")]
    {
        assert_silent(&run, &["further drives"]);
    }
}

#[test]
fn the_frequencies_settle_the_unit_of_a_hamiltonian() {
    let expected = device(&Lab::of("ibm").import(""));
    for (factor, unit) in [(1e9, "in rad/s"), (1e9 / std::f64::consts::TAU, "in Hz")] {
        let lab = Lab::of("ibm");
        let conf: Value = serde_json::from_str(&lab.0.read("lab/conf.json")).unwrap();
        let mut variables = conf["hamiltonian"]["vars"].as_object().unwrap().clone();
        variables.values_mut().for_each(|value| *value = json!(value.as_f64().unwrap() * factor));
        let run = lab.with("conf", "hamiltonian vars", variables).import("");
        assert_eq!(device(&run), expected);
        assert!(run.stdout.contains(unit), "{}", run.stdout);
    }
}

#[test]
fn a_digital_upconverter_of_unknown_bandwidth_still_gets_a_filter() {
    let run = platform().import("--awg qm-opx1000-mw");
    assert_says(&run, 0, &["MW-FEM is not known, and 500 MHz is assumed"]);
    assert_eq!(named(&device(&run)["awgs"], "qm-opx1000-mw")["bandwidth"], "500 MHz");
}
