//! The pulse that is delivered: its energy, its window, its silent channels and its duration.

use num_complex::Complex64;
use serde_json::Value;

use super::{peak, played};
use crate::common::{Desk, assert_mentions, on_manila};

const SPIN: &str = "
format: riga-job/1
device:
  format: riga-device/1
  modes: [{name: s, levels: 2, exact: true, frequency: 2.87 GHz}]
  awgs: [{name: awg, sample_rate: 1 GS/s, bits: 14}]
  channels: [{name: d0, awg: awg, carrier: 2.87 GHz, drives: [{mode: s, strength: 15 MHz}]}]
gate: {name: x, modes: [s]}
";

fn compile(desk: &Desk, options: &str) -> Value {
    desk.expect(0, format!("compile job.yaml --out out --force --json {options}").trim_end()).json()
}

fn of_channels(verdict: &Value, key: &str) -> impl Iterator<Item = f64> {
    verdict["channels"]
        .as_array()
        .unwrap()
        .iter()
        .map(move |channel| channel[key].as_f64().unwrap())
}

#[test]
fn a_rotation_takes_no_more_energy_than_a_hann_pulse_of_its_area() {
    for (seed, degrees) in [1.0, 10.0, 90.0, 170.0, 180.0].into_iter().enumerate() {
        let gate = format!("gate: {{name: rx, angle: {degrees} deg, modes: [q0]}}\n");
        let desk =
            Desk::with_job(&on_manila(&(gate + "duration: 30 ns\ngoal: {infidelity: 1.0e-6}\n")));
        let energy: f64 =
            of_channels(&compile(&desk, &format!("--seed {seed}")), "energy_ns").sum();
        let samples: f64 = played(&desk)[0].iter().map(Complex64::norm_sqr).sum();
        assert!((energy / (samples / 2.4) - 1.0).abs() < 1e-4);
        // A square pulse has area² / T, and a Hann pulse half as much again.
        let square = (degrees / 360.0 / 0.151788_f64).powi(2) / 30.0;
        assert!(square < energy && energy < 1.5 * square, "{degrees}°: {}", energy / square);
    }
}

#[test]
fn the_identity_and_a_virtual_z_are_silent() {
    for gate in ["name: i", "name: rz, angle: 40 deg, virtual_z: true"] {
        let desk = Desk::with_job(&on_manila(&format!(
            "gate: {{{gate}, modes: [q0]}}\nduration: 30 ns\n"
        )));
        assert!(compile(&desk, "")["infidelity"].as_f64().unwrap() < 1e-10);
        assert_eq!(peak(&played(&desk)[0]), 0.0);
    }
}

#[test]
fn a_cnot_is_gentle() {
    let desk = Desk::with_job(&on_manila(
        "gate: {name: cnot, modes: [q0, q1], virtual_z: true}\nduration: 320 ns\n\
         model: {approximation: rwa}\ngoal: {infidelity: 1.0e-4, forbidden_population: 1.0e-2}\n",
    ));
    let verdict = compile(&desk, "--seed 1");
    assert!(of_channels(&verdict, "energy_ns").sum::<f64>() < 24.0);
    assert!(of_channels(&verdict, "peak").all(|peak| peak < 0.4));
    assert!((1e-3..0.03).contains(&verdict["outside_population"].as_f64().unwrap()));
}

#[test]
fn a_flux_line_is_silent_in_a_one_qubit_gate() {
    for minimise in ["energy", "none"] {
        let desk = Desk::with_job(&format!(
            "
format: riga-job/1
device:
  format: riga-device/1
  modes: [{{name: q, levels: 4, frequency: 5.8 GHz, anharmonicity: -220 MHz}}]
  awgs: [{{name: awg, sample_rate: 1 GS/s, bits: 16, bandwidth: 400 MHz}}]
  channels:
    - {{name: d, awg: awg, carrier: 5.8 GHz, drives: [{{mode: q, strength: 100 MHz}}]}}
    - {{name: z, awg: awg, drives: [{{mode: q, operator: number, strength: -1 GHz}}]}}
gate: {{name: h, modes: [q]}}
duration: 32 ns
goal: {{infidelity: 1.0e-5}}
pulse: {{minimise: {minimise}}}"
        ));
        compile(&desk, "");
        assert_eq!(peak(&played(&desk)[1]), 0.0);
    }
}

#[test]
fn the_shortest_pulse_keeps_its_window_from_any_seed_and_from_a_long_pulse() {
    let desk = Desk::with_job(&format!("{SPIN}duration: {{shortest: true, at_most: 200 ns}}"));
    desk.write("long.yaml", format!("{SPIN}duration: 150 ns"));
    desk.expect(0, "compile long.yaml --out long");
    let durations = ["--seed 0", "--seed 1", "--from long"].map(|options| {
        compile(&desk, options);
        let samples = &played(&desk)[0];
        assert!(peak(&[samples[0], samples[samples.len() - 1]]) < 0.15 * peak(samples));
        samples.len()
    });
    // A square pulse takes 33.3 ns.
    assert!(
        durations.iter().all(|&other| other == durations[0]) && (35..42).contains(&durations[0])
    );
}

#[test]
fn a_wide_robust_range_holds_between_the_points_that_it_was_designed_on() {
    let desk = Desk::with_job(&format!("{SPIN}duration: 600 ns\nrobust: {{detuning: 8 MHz}}"));
    compile(&desk, "");
    let samples = &played(&desk)[0];
    for point in -200..=200 {
        // Exact rotations of |0⟩, each by 2π · 1 ns about (15 MHz · s, the detuning).
        let (z, mut state) = (0.008 * f64::from(point) / 200.0, [Complex64::ONE, Complex64::ZERO]);
        for plane in samples.iter().map(|sample| 0.015 * sample) {
            let rate = z.hypot(plane.norm()).max(1e-300);
            let (sin, cos) = (std::f64::consts::PI * rate).sin_cos();
            let turned = [plane * state[1] - z * state[0], plane.conj() * state[0] + z * state[1]];
            state = [0, 1].map(|k| cos * state[k] - Complex64::I * sin / rate * turned[k]);
        }
        assert!(1.0 - state[1].im.powi(2) <= 1e-3, "at {z} GHz");
    }
}

#[test]
fn an_excited_state_is_prepared_late_to_spare_it_from_decay() {
    let [energy, decoherence] = ["energy", "decoherence"].map(|minimise| {
        let job = SPIN.replace("exact: true", "exact: true, t1: 20 us");
        let job = job.replace("{name: x, modes: [s]}", "{from: [{s: 0}], to: [{s: 1}]}");
        let desk =
            Desk::with_job(&format!("{job}duration: 200 ns\npulse: {{minimise: {minimise}}}"));
        compile(&desk, "")["decoherence_error"].as_f64().unwrap()
    });
    assert!(decoherence < 0.5 * energy, "{decoherence} against {energy}");
}

#[test]
fn decoherence_cannot_be_minimised_without_t1_or_t2() {
    let desk = Desk::with_job(&format!("{SPIN}duration: 60 ns\npulse: {{minimise: decoherence}}"));
    assert_mentions(&desk.expect(2, "compile job.yaml --out out").stderr, "pulse.minimise");
}
