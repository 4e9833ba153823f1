//! The numbers in `report.json`, against closed forms and exact propagators.

use std::f64::consts::{LN_2, PI};

use nalgebra::Matrix2;
use num_complex::Complex64;
use riga_plugin::{CompileOptions, Job, compile};
use serde_json::Value;

use super::{IDLE, Lab, SPIN, TRANSMON, assert_near, compiled, numbers, points, rotation, samples};
use crate::common::project;

type Gate = Matrix2<Complex64>;

fn x_gate() -> Gate {
    Matrix2::new(0.0, 1.0, 1.0, 0.0).cast()
}

/// What a spin makes of `samples`, held for 1 ns each.
fn played(samples: &[Complex64], detuning: f64, gain: f64) -> Gate {
    samples.iter().fold(Gate::identity(), |gate, x| rotation(x * gain, detuning, 1.0) * gate)
}

fn infidelity(a: &Gate, b: &Gate) -> f64 {
    1.0 - a.dotc(b).norm_sqr() / 4.0
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn idle_spins_dephase_under_a_detuning_as_their_closed_form_says() {
    // Six spins have 64 inputs, for which random combinations stand in.
    for (spins, tolerance) in [(1, 1e-3), (3, 1e-2), (6, 0.1)] {
        let report = numbers(&compiled(&Lab::new(spins, SPIN).job("i", 50, IDLE)));
        assert_eq!(report["method"]["combinations"].is_null(), spins < 6);
        let exact = |detuning: f64| 1.0 - (PI * detuning * 50.0).cos().powi(2 * spins as i32);
        let curve = points(&report["detuning"]["infidelity"]);
        for (detuning, found) in curve.into_iter().filter(|(detuning, _)| *detuning != 0.0) {
            assert_near(found, exact(detuning), tolerance);
        }
        for edge in report["detuning"]["tolerance"].as_array().unwrap() {
            assert_near(exact(number(edge)), 1e-3, tolerance);
        }
    }
}

#[test]
fn both_sensitivities_are_those_of_the_exact_propagator() {
    for rest in ["", "robust: {detuning: 1 MHz, amplitude: 3 %}"] {
        let pulse = compiled(&Lab::new(1, SPIN).job("x", 60, rest));
        let (report, samples) = (numbers(&pulse), samples(&pulse));
        let check = |found: f64, detuning: f64, gain: f64| {
            let exact = infidelity(&x_gate(), &played(&samples, detuning, gain));
            // Verification's own figure is good to a share of the goal, 1e-3.
            assert!((found - exact).abs() < 0.02 * exact + 5e-6, "{found:e} is not {exact:e}");
        };
        for (detuning, found) in points(&report["detuning"]["infidelity"]) {
            check(found, detuning, 1.0);
        }
        for (error, found) in points(&report["amplitude"]["infidelity"]) {
            check(found, 0.0, 1.0 + error);
        }
        assert_eq!(
            report["amplitude"]["robust_range"].as_f64(),
            (!rest.is_empty()).then_some(0.03)
        );
    }
}

#[test]
fn every_curve_passes_through_the_verified_figure() {
    let pulse = compiled(&Lab::new(1, TRANSMON).job("sx, virtual_z: true", 20, ""));
    let (report, verdict) = (numbers(&pulse), &pulse.verification);
    for sweep in ["detuning", "amplitude"] {
        let curve = points(&report[sweep]["infidelity"]);
        let centre = curve.len() / 2;
        assert_eq!(curve[centre].0, 0.0);
        assert_near(curve[centre].1, verdict.infidelity, 1e-5);
        let beside = f64::midpoint(curve[centre - 1].1, curve[centre + 1].1);
        assert!((beside - verdict.infidelity).abs() < 1e-4);
    }
    let forbidden = points(&report["populations"]["forbidden"]).into_iter().map(|(_, p)| p);
    assert_near(forbidden.fold(0.0, f64::max), verdict.forbidden_population, 0.1);
}

#[test]
fn a_truncations_estimate_is_what_a_verification_there_gives() {
    let lab = Lab::new(1, "levels: 2, anharmonicity: -100 MHz");
    let job = |extra: u32| {
        let verify = format!("verify: {{extra_levels: {extra}, forbidden_from: {{q0: 2}}}}");
        let seed = "{period: 1 ms, amplitude: 0.8, coefficients: {d0: {b: [1]}}}";
        let pulse = format!("pulse: {{refine: false, max_steps: 1, harmonics: {seed}}}");
        compiled(&lab.job("x", 12, &format!("{verify}\n{pulse}")))
    };
    let report = numbers(&job(3));
    for extra in [1, 2] {
        let rung = &report["truncation"][extra as usize];
        assert_eq!(rung["levels"][0], 2 + extra);
        assert_near(number(&rung["infidelity"]), job(extra).verification.infidelity, 0.01);
    }
}

#[test]
fn populations_and_the_gate_are_those_of_the_exact_propagator() {
    let pulse = compiled(&Lab::new(1, SPIN).job("x", 16, ""));
    let (report, samples) = (numbers(&pulse), samples(&pulse));
    for (time, found) in points(&report["populations"]["good"]) {
        let whole = (time as usize).min(15);
        let rest = rotation(samples[whole], 0.0, time - whole as f64);
        let gate = rest * played(&samples[..whole], 0.0, 1.0);
        assert!((found - gate.m21.norm_sqr()).abs() < 1e-3, "{found} at {time} ns");
    }
    let gate = played(&samples, 0.0, 1.0);
    let gate = gate * Complex64::cis(-x_gate().dotc(&gate).arg());
    for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let entry = &report["gate"]["achieved"][row][column];
        let found = Complex64::new(number(&entry[0]), number(&entry[1]));
        assert!((found - gate[(row, column)]).norm() < 1e-4);
    }
}

/// A narrow pulse 100 MHz from its carrier: to it, hold and filter are each a plain loss of gain.
#[test]
fn hold_and_filter_cost_what_their_droop_does() {
    let lab = Lab { awg: "bits: 16, bandwidth: 400 MHz", carrier: "4.9 GHz", ..Lab::new(1, SPIN) };
    let seed = "{period: 10 ns, amplitude: 0.025, coefficients: {d0: {a: [\"1j\"], b: [1]}}}";
    let pulse = format!("pulse: {{refine: false, max_steps: 1, gain: 1e-9 ns, harmonics: {seed}}}");
    let report = numbers(&compiled(&lab.job("x", 400, &pulse)));

    // The seed is a π pulse on resonance, so a gain g more or less costs sin²(πg/2).
    let (hold, filter) = ((0.1 * PI).sin() / (0.1 * PI), (-LN_2 / 2.0 / 16.0).exp());
    let cost = |gain: f64| (PI * gain / 2.0).sin().powi(2);
    assert_near(number(&report["budget"]["hold"]), cost(1.0 - hold), 0.05);
    assert_near(number(&report["budget"]["filter"]), cost(hold * (1.0 - filter)), 0.05);
    assert_eq!(report["budget"]["truncation"], Value::Null);

    let spectrum = &report["spectra"][0];
    let peak = points(&spectrum["pulse"]).into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    assert_near(peak.0, 0.1, 0.03);
    assert_near(number(&spectrum["transitions"][0]["frequency_ghz"]), 0.1, 1e-9);
}

#[test]
fn quantisation_costs_what_the_rounded_area_does() {
    let lab = Lab { awg: "bits: 5", ..Lab::new(1, SPIN) };
    let seed = "{period: 1 ms, amplitude: 0.25, coefficients: {d0: {b: [1]}}}";
    let pulse = format!("pulse: {{window: none, refine: false, max_steps: 1, harmonics: {seed}}}");
    let report = numbers(&compiled(&lab.job("x", 20, &pulse)));
    // A flat π pulse of 1/4 is played as 4/15.
    let cost = (PI / 2.0 * (16.0 / 15.0 - 1.0)).sin().powi(2);
    assert_near(number(&report["budget"]["quantisation"]), cost, 1e-3);
    assert!(number(&report["budget"]["resampling"]) < 1e-9);
}

#[test]
fn a_long_waveform_keeps_its_extremes_and_its_gate() {
    let pulse = compiled(&Lab::new(1, SPIN).job("x", 20_001, ""));
    let report = numbers(&pulse);
    assert!(number(&report["method"]["defect"]) < 1e-5);
    let shown = points(&report["signals"][0]["samples"][0]);
    assert!(shown.len() < 1000);
    for extreme in [f64::min, f64::max] {
        let found = shown.iter().map(|(_, value)| *value).reduce(extreme).unwrap();
        assert_near(found, samples(&pulse).iter().map(|x| x.re).reduce(extreme).unwrap(), 1e-5);
    }
}

/// The top levels of a strongly driven transmon oscillate far faster than any that the gate uses.
#[test]
fn estimates_stay_stable_at_verifications_truncation() {
    let job = Job::load(project("examples/manila_cnot.yaml")).unwrap();
    let pulse = compile(&job, &CompileOptions::default()).unwrap();
    let (report, verdict) = (numbers(&pulse), &pulse.verification);
    assert!(number(&report["method"]["defect"]) < 0.03);
    let below = report["truncation"].as_array().unwrap().iter().nth_back(1).unwrap();
    assert!((number(&below["infidelity"]) - verdict.infidelity).abs() < 3e-5);
    let forbidden = points(&report["populations"]["forbidden"]).into_iter().map(|(_, p)| p);
    assert_near(forbidden.fold(0.0, f64::max), verdict.forbidden_population, 0.1);
}
