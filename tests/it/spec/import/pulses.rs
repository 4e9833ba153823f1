//! The lab's own π pulse, sampled as its library samples it, turns the imported qubit by π.

use std::f64::consts::{PI, TAU};

use super::{Lab, assert_close, device, named, value};

fn gaussian(distance: f64, sigma: f64) -> f64 {
    (-0.5 * (distance / sigma).powi(2)).exp()
}

fn sampled(count: u32, shape: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..count).map(|k| shape(f64::from(k))).collect()
}

/// Plays `samples`, in full scales, in place of a compiled pulse, and has `verify` judge them.
#[track_caller]
fn assert_plays_pi(lab: &Lab, flags: &str, [mode, channel]: [&str; 2], samples: &[f64]) {
    let (run, desk) = (lab.import(flags), &lab.0);
    let device = device(&run);
    let entry = named(&device["channels"], channel);
    let awg = named(&device["awgs"], entry["awg"].as_str().unwrap());
    let rate = value(&awg["sample_rate"]);
    let area = samples.iter().sum::<f64>() / rate;
    assert_close(TAU * value(&entry["drives"][0]["strength"]) * area, PI, 1e-3);

    desk.write("device.yaml", &run.stdout);
    let job = format!(
        "device: device.yaml\ngate: {{from: [{{{mode}: 0}}], to: [{{{mode}: 1}}]}}\n\
         model: {{channels: [{channel}], approximation: rwa}}\nduration: {} ns\n",
        samples.len() as f64 / rate
    );
    desk.write("job.yaml", job);
    desk.expect(0, "compile job.yaml --out out --force");
    let path = format!("out/waveforms/{channel}.csv");
    let codes = f64::from((1 << (awg["bits"].as_u64().unwrap() - 1)) - 1);
    // As a lab would, a DRAG quadrature takes out the Stark shift: Q = (dI/dt) / 4πα.
    let drag = rate / (2.0 * TAU * value(&named(&device["modes"], mode)["anharmonicity"]));
    let i = |k: usize| samples.get(k).copied().unwrap_or(0.0);
    let q = |k: usize| {
        if k < samples.len() { drag * (i(k + 1) - i(k.wrapping_sub(1))) / 2.0 } else { 0.0 }
    };
    let coded = |sample: f64| (sample * codes).round() / codes;
    let row = |k: usize| format!("{:.12},{:.12}\n", coded(i(k)), coded(q(k)));
    desk.write(&path, (0..desk.read(&path).lines().count()).map(row).collect::<String>());
    // The bundle's other files still hold the compiled pulse, so it fails, with its figures.
    let missed = desk.expect(1, "verify out --json").json()["infidelity"].as_f64().unwrap();
    let angle = 2.0 * missed.sqrt().acos();
    assert!(angle > 0.98 * PI && missed > 0.0, "{angle} rad");
}

#[test]
fn qibolab_on_an_octave_and_on_a_microwave_module() {
    let shape = |peak: f64| sampled(40, |k| peak * gaussian(k - 19.5, 8.0));
    let lab = Lab::of("qibolab_flux");
    assert_plays_pi(&lab, "--awg qm-opx-plus", ["A", "d_A"], &shape(0.32));

    let lab = lab.with("parameters", "configs A/drive_lo kind", "mw-fem-oscillator");
    assert_plays_pi(&lab, "--qubits A", ["A", "d_A"], &shape(0.16));
    let text = lab.import("--qubits A").stdout;
    assert!(
        text.contains("multiplies each drive amplitude by 0.5, and an MW-FEM's full scale is 1")
    );
}

#[test]
fn a_runcard_in_full_scales_and_in_volts() {
    let shape = |peak: f64| sampled(40, |k| peak * gaussian(k - 19.5, 40.0 / 5.0));
    let lab = Lab::of("runcard");
    assert_plays_pi(&lab, "", ["q0", "d0"], &shape(0.3));
    assert_plays_pi(&lab, "--awg qm-opx-plus", ["q0", "d0"], &shape(0.3 / 0.5));
}

#[test]
fn quam_in_volts_on_each_output() {
    let cosine = |peak: f64| sampled(40, |k| peak * 0.5 * (1.0 - (TAU * k / 39.0).cos()));
    let lab = Lab::of("quam_flux");
    assert_plays_pi(&lab, "", ["qA", "d_qA"], &cosine(0.06 / 0.5));
    let lowered = sampled(40, |k| 0.18 * (gaussian(k - 19.5, 8.0) - gaussian(19.5, 8.0)));
    assert_plays_pi(&lab, "", ["qB", "d_qB"], &lowered);

    let port =
        serde_json::json!({"output_mode": "amplified", "__class__": "LFFEMAnalogOutputPort"});
    let lab = lab.with("state", "ports analog_outputs con1 1", port);
    assert_plays_pi(&lab, "", ["qA", "d_qA"], &cosine(0.06 / 2.5));
    let lab = lab.with("state", "qubits qA xy opx_output", serde_json::json!({"band": 2}));
    assert_plays_pi(&lab, "", ["qA", "d_qA"], &cosine(0.06));
}

#[test]
fn quantify() {
    let lab = Lab::of("quantify").with("device", "data elements q0 data rxy duration", 40e-9);
    let offset = (gaussian(20.0, 5.0) + gaussian(19.0, 5.0)) / 2.0;
    let samples = sampled(40, |k| 0.25 * (gaussian(k - 20.0, 5.0) - offset));
    assert_plays_pi(&lab, "--awg qcm --qubits q0", ["q0", "d0"], &samples);
}

#[test]
fn laboneq_in_both_layouts() {
    // Its x runs from −1 up to, but not onto, 1.
    let shape = |count: u32, of_x: &dyn Fn(f64) -> f64| {
        sampled(count, |k| of_x(2.0 * k / f64::from(count) - 1.0))
    };
    let (lab, flags) = (Lab::of("laboneq"), "--awg shfsg");
    assert_plays_pi(&lab, flags, ["q0", "d0"], &shape(128, &|x| 0.6 * gaussian(x, 0.25)));
    let end = gaussian(1.0 + 2.0 / 96.0, 0.5);
    let lowered = shape(96, &|x| 0.5 * (gaussian(x, 0.5) - end) / (1.0 - end));
    assert_plays_pi(&lab, flags, ["q1", "d1"], &lowered);
    let older = shape(160, &|x| 0.35 * gaussian(x, 0.2));
    assert_plays_pi(&Lab::of("laboneq_2024"), flags, ["qb1", "d_qb1"], &older);
}
