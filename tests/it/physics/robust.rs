//! A robust verdict against a dense scan in closed form.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{fault, played};
use crate::common::{Desk, assert_mentions, run};

/// A spin's infidelity against a turn by `angle` about x, under samples that are held for 1 ns.
/// `strength` and `detuning` are in GHz.
fn infidelity(samples: &[Complex64], angle: f64, strength: f64, detuning: f64) -> f64 {
    let (mut a, mut b) = (Complex64::ONE, Complex64::ZERO);
    for sample in samples {
        let (w, z) = (PI * strength * sample, -PI * detuning);
        let size = (w.norm_sqr() + z * z).sqrt().max(1e-300);
        let (cos, sin) = (size.cos(), -Complex64::I * size.sin() / size);
        (a, b) = (cos * a + sin * (z * a + w * b), cos * b + sin * (w.conj() * a - z * b));
    }
    1.0 - ((angle / 2.0).cos() * a.re - (angle / 2.0).sin() * b.im).powi(2)
}

fn across(range: f64, points: i32) -> impl Iterator<Item = f64> + Clone {
    let side = if range > 0.0 { points / 2 } else { 0 };
    (-side..=side).map(move |k| range * f64::from(k) / f64::from(side.max(1)))
}

/// Compiles `count` seeded jobs, holds each figure against a scan, and counts the passes.
fn sweep(count: usize) -> usize {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let passes = |_: &usize| {
        let (duration, strength) = (rng.random_range(60..240), rng.random_range(0.02..0.06));
        let detuning = 10_f64.powf(rng.random_range(-1.3..0.2)) / f64::from(duration);
        let amplitude = if rng.random() { rng.random_range(0.005..0.08) } else { 0.0 };
        let angle = rng.random_range(0.1..0.5) * TAU;
        let desk = Desk::with_job(&format!(
            "device:
  modes: [{{name: s, levels: 2, exact: true, frequency: 5 GHz}}]
  awgs: [{{name: awg, sample_rate: 1 GS/s, bits: 16}}]
  channels: [{{name: d, awg: awg, carrier: 5 GHz, drives: [{{mode: s, strength: {strength} GHz}}]}}]
gate: {{name: rx, angle: {angle} rad, modes: [s]}}
model: {{approximation: rwa}}
duration: {duration} ns
pulse: {{minimise: none}}
robust: {{detuning: {detuning} GHz, amplitude: {} %}}
",
            100.0 * amplitude
        ));
        let command = ["compile", "job.yaml", "--out", "out", "--json", "--time-limit", "2s"];
        let (verdict, samples) = (run(&desk.path("."), &command).json(), played(&desk).remove(0));
        let points = across(detuning, 101).flat_map(|d| across(amplitude, 21).map(move |a| (d, a)));
        let worst = points
            .map(|(d, a)| infidelity(&samples, angle, strength * (1.0 + a), d))
            .fold(0.0, f64::max);
        let passed = verdict["passed"] == true;
        let stated = verdict["robust"]["infidelity"].as_f64().unwrap();
        assert!(
            !passed || (worst <= 1e-3 && worst < 1.2 * stated),
            "{worst:e} on {}: {verdict}",
            desk.read("job.yaml")
        );
        passed
    };
    (0..count).filter(passes).count()
}

#[test]
fn a_wide_range_holds_between_any_points() {
    let desk = fault("robust_between_points");
    desk.expect(0, "compile job.yaml --out out");
    let samples = played(&desk).remove(0);
    let worst = across(0.008, 401).map(|d| infidelity(&samples, PI, 0.015, d)).fold(0.0, f64::max);
    assert!(worst <= 1.002e-3, "{worst:e}");
}

#[test]
fn no_seeded_pass_is_contradicted_by_a_dense_scan() {
    assert!(sweep(10) >= 5);
}

#[test]
#[ignore = "takes minutes"]
fn no_pass_among_two_hundred_is_contradicted_by_a_dense_scan() {
    let passes = sweep(200);
    println!("{passes} of 200 passed");
    assert!(passes >= 100);
}

#[test]
fn a_range_that_is_too_wide_to_check_does_not_pass() {
    let desk = Desk::with_bundle();
    let wide = "robust: {detuning: 400 GHz, amplitude: 90 %}\n";
    desk.write("out/job.yaml", desk.read("out/job.yaml") + wide);
    desk.mend_hash("job.yaml");
    assert_mentions(&desk.expect(1, "verify out --json").stdout, "too wide to be checked");
}
