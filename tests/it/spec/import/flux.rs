//! Flux lines, couplers, and the coupling that a CZ implies.

use std::f64::consts::SQRT_2;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::{Lab, assert_close, assert_says, assert_silent, device, named, value};

const QM: &str = "--awg qm-opx-plus";
const CZ: &str = "native_gates two_qubit A-B CZ";

fn platform() -> Lab {
    Lab::of("qibolab_flux")
}

fn strengths(channel: &Value) -> Vec<(&str, f64)> {
    let drives = channel["drives"].as_array().unwrap();
    assert!(drives.iter().all(|drive| drive["operator"] == "flux"));
    drives.iter().map(|d| (d["mode"].as_str().unwrap(), d["strength"].as_f64().unwrap())).collect()
}

/// The flux in the middle of each sample, after a step of full scale.
fn step_response(channel: &Value, samples: usize) -> Vec<f64> {
    let list = |key: &str| channel["line"][key].as_array().cloned().unwrap_or_default();
    let (tails, taps) = (list("exponentials"), list("taps"));
    let tail =
        |t: f64, e: &Value| e["amplitude"].as_f64().unwrap() * (-t / value(&e["time"])).exp();
    let step = |n: usize| 1.0 + tails.iter().map(|e| tail(n as f64 + 0.5, e)).sum::<f64>();
    let through_taps = |n: usize| match taps.is_empty() {
        true => step(n),
        false => taps.iter().zip(0..=n).map(|(tap, k)| tap.as_f64().unwrap() * step(n - k)).sum(),
    };
    (0..samples).map(|n| strengths(channel)[0].1 * through_taps(n)).collect()
}

fn through_taps(taps: &[f64], signal: &[f64]) -> Vec<f64> {
    (0..signal.len())
        .map(|n| taps.iter().zip(0..=n).map(|(b, k)| b * signal[n - k]).sum())
        .collect()
}

/// y[n] = x[n] + p y[n − 1].
fn through_pole(pole: f64, mut signal: Vec<f64>) -> Vec<f64> {
    (1..signal.len()).for_each(|n| signal[n] += pole * signal[n - 1]);
    signal
}

#[test]
fn qibolab_gives_curves_crosstalk_and_an_estimated_coupling() {
    let run = platform().import(QM);
    let words = ["`A,B` is an estimate", "`C`: the files lack the flux curve", "`coupler_0`"];
    assert_says(&run, 0, &words);
    assert_says(&run, 0, &["`A,C`: the lab's CZ pulses a coupler"]);
    assert_silent(&run, &["11 meets 02", "flux_crosstalk_matrix"]);
    assert!(run.stdout.contains("# An estimate, from the lab's CZ of 40 ns"));
    let device = device(&run);
    assert_eq!(device["modes"][1]["tuning"], json!({"polynomial": ["10 MHz", "-2.4 GHz"]}));
    assert_eq!(device["modes"][2]["tuning"], Value::Null);
    assert_eq!(device["couplings"].as_array().unwrap().len(), 1);
    assert_close(value(&device["couplings"][0]["strength"]), 1.0 / (2.0 * SQRT_2 * 40.0), 1e-4);
    let line = named(&device["channels"], "z_B");
    assert_eq!(strengths(line), [("B", 1.0), ("A", 0.01 / 0.5)]);
    assert_eq!(strengths(named(&device["channels"], "z_A")), [("A", 1.0), ("B", -0.01)]);
    assert_eq!((&line["limit"], &line["line"]), (&json!(0.88), &Value::Null));
    assert_eq!(named(&device["channels"], "d_B")["intermediate_frequency"], "80 MHz");
}

#[test]
fn crosstalk_that_is_not_of_this_chip_is_not_used() {
    let lab = platform().with("calibration", "single_qubits D", json!({}));
    let run = lab.import(&format!("{QM} --skip D"));
    assert_says(&run, 0, &["it is 3 by 3, for 4 qubits"]);
    assert_eq!(strengths(named(&device(&run)["channels"], "z_B")), [("B", 1.0)]);
    let lab = platform().with("calibration", "flux_crosstalk_matrix", "bm8gYXJyYXk=");
    assert_says(&lab.import(QM), 0, &["no square array"]);
}

#[test]
fn a_flux_curve_is_in_the_full_scales_of_its_own_output() {
    let curve = |run: &_, mode: usize| {
        let device = device(run);
        let line = device["channels"]
            .as_array()
            .unwrap()
            .iter()
            .rfind(|c| c["drives"][0]["mode"] == device["modes"][mode]["name"]);
        let model = named(&device["awgs"], line.unwrap()["awg"].as_str().unwrap())["model"].clone();
        json!([device["modes"][mode]["tuning"]["polynomial"][1], model])
    };
    let quam = Lab::of("quam_flux");
    assert_eq!(curve(&quam.import(""), 1), json!(["-12.75 GHz", "qm-opx-plus"]));
    let port = json!({"output_mode": "amplified", "__class__": "ports.LFFEMAnalogOutputPort"});
    let quam = quam.with("state", "ports analog_outputs con1 10", port);
    assert_eq!(curve(&quam.import(""), 1), json!(["-318.75 GHz", "qm-opx1000-amplified"]));
    let given = quam.import("--flux-curve qB=0MHz,-3GHz");
    assert_eq!(curve(&given, 1), json!(["-3 GHz", "qm-opx1000-amplified"]));

    let lab = platform().with("parameters", "configs B/flux output_mode", "amplified");
    let run = lab.import("--awg qm-opx1000-mw");
    assert_eq!(curve(&run, 0), json!(["-1.8 GHz", "qm-opx1000"]));
    assert_eq!(curve(&run, 1), json!(["-2.4 GHz", "qm-opx1000-amplified"]));
    let run = Lab::of("runcard").import("--flux-curve 0MHz,-2GHz");
    assert_eq!(curve(&run, 1), json!(["-2 GHz", "qblox-qcm"]));
    let run = Lab::of("runcard").import("--flux-curve 1=0MHz,-2GHz --flux-awg hdawg");
    assert_eq!(curve(&run, 1), json!(["-2 GHz", "zurich-hdawg"]));
}

#[test]
fn a_cz_gives_a_coupling_only_if_it_was_calibrated() {
    let lab = platform().with("parameters", &format!("{CZ} 0 1 amplitude"), 0.4);
    let run = lab.import(QM);
    assert_says(&run, 0, &["by -380 MHz, but 11 meets 02 at -580 MHz", "is an estimate"]);
    let lab = (1..3).fold(lab, |lab, k| lab.with("parameters", &format!("{CZ} {k} 1 phase"), 0));
    let run = lab.import(QM);
    assert_says(&run, 0, &["placeholder", "lack the exchange coupling of `A,B`"]);
    assert_eq!(device(&run)["couplings"], Value::Null);

    let run =
        platform().with("calibration", "two_qubits A-B coupling", json!([5e6, 1e5])).import(QM);
    assert_says(&run, 0, &["taken as 5 MHz", "gives 8.839 MHz"]);
    assert_silent(&run, &["is an estimate"]);
    let run = Lab::of("quam_flux").import("");
    assert_silent(&run, &["11 meets 02", "phi0_voltage", "wiring.json"]);
    assert_close(value(&device(&run)["couplings"][0]["strength"]), 0.0125 / SQRT_2, 1e-4);
}

#[test]
fn a_curve_is_held_against_the_flux_period_and_the_bias() {
    let quam = || Lab::of("quam_flux");
    let run = quam().with("state", "qubits qA phi0_voltage", 0.8).import("");
    assert_says(&run, 0, &["`qA`: the flux curve is taken as -80 GHz", "-20.03 GHz"]);
    let run = quam().with("state", "qubits qA z flux_point", "min").import("");
    assert_says(&run, 0, &["holds only at the sweet spot"]);
    assert_eq!(device(&run)["modes"][0]["tuning"], Value::Null);
    // At 0.288 of full scale, −20 GHz a² is a third of the qubit's 4.98 GHz.
    assert_eq!(named(&device(&quam().import(""))["channels"], "z_qA")["limit"], 0.289);
    let run = platform().with("parameters", "configs B/flux offset", -0.35).import(QM);
    assert_says(&run, 0, &["leaves only -0.3 to 1 of full scale"]);
}

#[test]
fn a_coupler_becomes_a_mode_once_its_figures_are_given() {
    let flags = format!("{QM} --frequency coupler_0=6.5GHz");
    assert_says(&platform().import(&flags), 2, &["the anharmonicity, for `coupler_0`"]);
    let flags = format!(
        "{flags} --anharmonicity -150MHz --flux-curve coupler_0=-1GHz,-2GHz --coupling A,coupler_0=70MHz"
    );
    let run = platform().import(&flags);
    assert_says(&run, 0, &["lack the exchange coupling of `A,C`, `C,coupler_0`"]);
    let device = device(&run);
    let tuning = json!({"polynomial": ["-1 GHz", "-2 GHz"], "scales_couplings": true});
    assert_eq!(named(&device["modes"], "coupler_0")["tuning"], tuning);
    assert_eq!(named(&device["channels"], "z_coupler_0")["limit"], 0.6);
    assert_eq!(named(&device["channels"], "d_coupler_0"), &Value::Null);

    let coupler = json!({"id": "cAB", "decouple_offset": 0.1, "opx_output": ["con1", 8]});
    let quam = Lab::of("quam_flux").with("state", "qubit_pairs qA-qB coupler", coupler).with(
        "state",
        "qubit_pairs qA-qB gates Cz_unipolar coupler_flux_pulse amplitude",
        0.2,
    );
    assert_says(&quam.import(""), 0, &["coupler `cAB`", "lack the exchange coupling of `qA,qB`"]);
}

#[test]
fn the_instruments_taps_and_poles_undo_the_bare_line() {
    let lab =
        Lab::of("quam_flux").with("state", "ports analog_outputs con1 9 crosstalk", json!({}));
    let state: Value = serde_json::from_str(&lab.0.read("lab/state.json")).unwrap();
    let taps = &state["ports"]["analog_outputs"]["con1"]["10"]["feedforward_filter"];
    let taps: Vec<f64> = serde_json::from_value(taps.clone()).unwrap();
    let device = device(&lab.import("--bare-line"));
    let line = step_response(named(&device["channels"], "z_qB"), 1000);
    assert!(line[0] < 0.95 * line[999]);
    for flux in through_pole(0.9, through_pole(0.995, through_taps(&taps, &line))) {
        assert_close(flux, 1.0, 1e-3);
    }
    assert_eq!(named(&device["channels"], "z_qA")["line"], Value::Null);
}

#[test]
fn the_bare_crosstalk_is_the_inverse_of_the_correction() {
    let lab = Lab::of("quam_flux");
    assert_eq!(strengths(named(&device(&lab.import(""))["channels"], "z_qA")), [("qA", 1.0)]);
    let device = device(&lab.import("--bare-line"));
    let drives = strengths(named(&device["channels"], "z_qA"));
    assert_close(drives[0].1, 1.0 / (1.0 + 0.02 * 0.03), 1e-6);
    assert_close(drives[1].1, -0.02 * drives[0].1, 1e-5);
}

#[test]
fn exponentials_describe_the_line_and_stand_in_series() {
    // Two stages 1 + A exp(−t/τ), each integrated in fine steps.
    const FINE: usize = 200;
    let stage = |signal: Vec<f64>, (amplitude, time): (f64, f64)| -> Vec<f64> {
        let mut settled = 0.0;
        let follow = |x: f64| {
            settled += (x - settled) / (time * FINE as f64);
            x + amplitude * (x - settled)
        };
        signal.into_iter().map(follow).collect()
    };
    let expected = [(-0.04, 300.0), (-0.08, 12.0)].into_iter().fold(vec![1.0; 500 * FINE], stage);
    let undone = |flags: &str| {
        let device = device(&platform().import(&format!("--bare-line {flags}")));
        through_taps(&[0.98, 0.03, -0.01], &step_response(named(&device["channels"], "z_B"), 500))
    };
    let found = undone("--awg qm-opx1000");
    (0..500).for_each(|n| assert_close(found[n], expected[n * FINE + FINE / 2], 2e-4));
    // An OPX+ gets one set of taps, whose largest would be −2.0931 and is scaled down to −2.
    assert_close(undone(QM)[100] / found[100], 2.0931 / 2.0, 1e-3);
}

#[test]
fn filters_without_an_inverse_are_named() {
    let taps = "ports analog_outputs con1 10 feedforward_filter";
    let lab = Lab::of("quam_flux").with("state", taps, json!([0.3, 1.0]));
    assert_says(&lab.import(""), 0, &[]);
    assert_says(&lab.import("--bare-line"), 2, &["--bare-line", "`qB`", "does not settle"]);
    let lab = lab.with("state", taps, json!([0.3, null]));
    assert_says(&lab.import("--bare-line"), 2, &["feedforward_filter[1]: write a number"]);
}

#[test]
fn an_imported_pair_compiles_a_cz_at_the_labs_amplitude() {
    for (lab, flags, [low, high], amplitude) in
        [(platform(), QM, ["A", "B"], 0.494), (Lab::of("quam_flux"), "", ["qA", "qB"], 0.1 / 0.5)]
    {
        assert_says(&lab.import(&format!("{flags} --out device.yaml")), 0, &[]);
        let gate = format!("{{name: cz, modes: [{low}, {high}], virtual_z: true}}");
        lab.0.write("job.yaml", format!("device: device.yaml\ngate: {gate}\nduration: 52 ns\n"));
        lab.0.expect(0, "compile job.yaml --out out");
        let samples = lab.0.read(&format!("out/waveforms/z_{high}.csv"));
        let mut sizes: Vec<f64> =
            samples.lines().map(|s| s.parse::<f64>().unwrap().abs()).collect();
        sizes.sort_by(f64::total_cmp);
        assert_close(sizes[sizes.len() / 2], amplitude, 0.03);
    }
}

#[test]
fn a_rising_curve_is_doubted() {
    let curve = json!([69.8268, -0.03465, 0.00036]);
    let lab = platform().with("calibration", "single_qubits B qubit flux_coefficients", curve);
    assert_says(&lab.import(QM), 0, &["`B`: the flux curve rises, by 69.83 GHz"]);
    assert_silent(&lab.import(&format!("{QM} --flux-curve B=0MHz,-2.4GHz")), &["rises"]);
}

#[test]
fn a_cz_of_samples_has_their_level_and_the_time_of_their_flat_top() {
    let samples = [&[0.0, 0.1, 0.55][..], &[0.494; 39], &[0.0; 6]].concat();
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (48,), }";
    let mut saved = [&b"\x93NUMPY\x01\0\x76\0"[..], format!("{header:117}\n").as_bytes()].concat();
    saved.extend(samples.iter().flat_map(|sample: &f64| sample.to_le_bytes()));
    for i in [json!(samples), json!(BASE64_STANDARD.encode(saved))] {
        let pulse =
            json!({"duration": 48, "amplitude": 1, "envelope": {"kind": "custom", "i_": i}});
        let run = platform().with("parameters", &format!("{CZ} 0 1"), pulse).import(QM);
        assert_silent(&run, &["11 meets 02"]);
        assert!(run.stdout.contains("0.494 of full scale") && run.stdout.contains("CZ of 40 ns"));
    }
}

#[test]
fn each_port_keeps_its_own_rate() {
    let rate = |device: &Value, channel: &str| {
        let awg = named(&device["channels"], channel)["awg"].as_str().unwrap();
        value(&named(&device["awgs"], awg)["sample_rate"])
    };
    let port = |rate: f64| json!({"sampling_rate": rate, "__class__": "LFFEMAnalogOutputPort"});
    let lab = Lab::of("quam_flux").with("state", "qubits qA xy opx_output_I", port(2e9)).with(
        "state",
        "qubits qA z opx_output",
        port(1e9),
    );
    for flags in ["", "--awg qm-opx1000"] {
        let device = device(&lab.import(flags));
        assert_eq!(["d_qA", "z_qA", "d_qB"].map(|name| rate(&device, name)), [2.0, 1.0, 1.0]);
    }
    // LabOne Q runs an HDAWG at the rate of the SHF instruments beside it.
    let run = Lab::of("laboneq").import("--awg shfqc --flux-curve q0=0MHz,-2GHz");
    assert_eq!(rate(&device(&run), "z0"), 2.0);
}

#[test]
fn an_lf_fem_gets_a_filters_time_unchanged_at_either_rate() {
    let lab = platform().with("parameters", "configs B/flux sampling_rate", 2e9).with(
        "parameters",
        "configs B/flux filters",
        json!([{"amplitude": -0.1, "tau": 40}]),
    );
    let run = lab.import("--awg qm-opx1000 --bare-line");
    assert_says(&run, 0, &["`B`: the filters' `tau` is read as ns"]);
    assert_eq!(named(&device(&run)["channels"], "z_B")["line"]["exponentials"][0]["time"], "40 ns");
}
