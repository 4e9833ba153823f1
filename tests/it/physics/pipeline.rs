use std::f64::consts::TAU;

use num_complex::Complex64;

use super::{example, peak, played, stage};
use crate::common::{Desk, assert_mentions, on_manila, waveforms};

#[test]
fn the_examples_pass_for_three_seeds() {
    for name in [
        "bell",
        "cnot",
        "cnot_ideal",
        "chain3",
        "chain4",
        "chain5",
        "chain6",
        "chain7",
        "manila_qutrit",
    ] {
        let desk = example(name);
        for seed in 0..3 {
            let compiled =
                desk.expect(0, &format!("compile job.yaml --out out --force --json --seed {seed}"));
            assert_eq!(
                desk.expect(0, "verify out --json").json()["infidelity"],
                compiled.json()["infidelity"]
            );
        }
    }
}

#[test]
fn windowed_pulses_stay_smooth_through_refinement() {
    for (name, seed) in ["manila_ry90", "manila_cnot", "cat"]
        .into_iter()
        .flat_map(|name| [0, 1, 2].map(|seed| (name, seed)))
    {
        let desk = example(name);
        desk.expect(0, &format!("compile job.yaml --out out --seed {seed}"));
        for samples in played(&desk) {
            let n = samples.len();
            assert!(peak(&[samples[0], samples[n - 1]]) < 0.05 * peak(&samples), "{name}");
            let power = |bin: usize| {
                let turned = samples
                    .iter()
                    .enumerate()
                    .map(|(k, x)| x * Complex64::cis(TAU * (k * bin) as f64 / n as f64));
                turned.sum::<Complex64>().norm_sqr()
            };
            let high: f64 = (n / 4..=n - n / 4).map(power).sum();
            assert!(high < 0.01 * (0..n).map(power).sum::<f64>(), "{name}, seed {seed}");
        }
    }
}

#[test]
fn the_samples_do_not_depend_on_the_number_of_threads() {
    // Tiles of spins, and members of a robust ensemble.
    for name in ["chain7", "manila_x_robust"] {
        let desk = example(name);
        for threads in [1, 3] {
            desk.expect(0, &format!("compile job.yaml --out on{threads} --threads {threads}"));
        }
        assert!(waveforms(desk.files("on1")) == waveforms(desk.files("on3")), "{name}");
    }
}

#[test]
fn three_transmons_get_a_three_qubit_gate() {
    let verdict = example("toffoli").expect(0, "compile job.yaml --out out --json").json();
    assert_eq!(verdict["levels"].as_array().unwrap().len(), 3);
}

#[test]
fn a_drive_that_is_far_too_weak_fails_at_the_best_angle_that_it_can_reach() {
    let job = on_manila("gate: {name: x, modes: [q0]}\nduration: 20 ns\n")
        .replace("151.788 MHz", "2 MHz");
    let desk = Desk::with_job(&job);
    let run = desk.expect(1, "compile job.yaml --out out --json");
    assert_mentions(&run.json()["reasons"].to_string(), "too weak");
    assert!(peak(&played(&desk)[0]) <= 1.0);
    // A square pulse at the limit turns the qubit by 2π · 2 MHz · 20 ns.
    let (infidelity, square) =
        (run.json()["infidelity"].as_f64().unwrap(), (TAU * 0.04 / 2.0).cos().powi(2));
    assert!(square < infidelity && infidelity < 1.0 - 0.5 * (1.0 - square), "{infidelity}");
}

#[test]
fn a_failure_names_what_stands_in_the_way() {
    let x = "gate: {name: x, modes: [q0]}\ngoal: {infidelity: 1.0e-6}\n";
    let uncoupled = "gate: {name: cnot, modes: [q0, q1]}\nduration: 20 ns\n";
    for (job, reason) in [
        (on_manila(uncoupled), "too short"),
        (
            on_manila(&format!(
                "{x}duration: 20 ns\nmodel: {{spectators: [q1]}}\nrobust: {{detuning: 1 MHz}}\n"
            )),
            "no channel drives q1",
        ),
        (
            on_manila(&format!("{x}duration: 10 ns\nmodel: {{levels: {{q0: 3}}}}\n")),
            "needs levels that are forbidden",
        ),
        (
            on_manila(&format!("{x}duration: 20 ns\n")).replace("bits: 16", "bits: 3"),
            "too few bits",
        ),
        (on_manila(&format!("{x}duration: 20 ns\npulse: {{bandwidth: 10 MHz}}\n")), "band"),
    ] {
        let verdict = Desk::with_job(&job).expect(1, "compile job.yaml --out out --json").json();
        assert_mentions(
            verdict["reasons"].as_array().unwrap().last().unwrap().as_str().unwrap(),
            reason,
        );
    }
}

#[test]
fn without_refinement_the_verdict_shows_what_playback_costs() {
    let desk = example("bell");
    desk.write(
        "job.yaml",
        desk.read("job.yaml") + "pulse: {refine: false}\ngoal: {infidelity: 3.0e-4}\n",
    );
    let verdict = desk.expect(1, "compile job.yaml --out out --json").json();
    assert!(stage(&desk, "riga").unwrap().1 <= 1e-3 && stage(&desk, "refine").is_none());
    assert_mentions(&verdict["reasons"].to_string(), "pulse.refine");
}

#[test]
fn a_cross_resonance_tone_beyond_a_quarter_of_the_rate_is_found() {
    let job = "gate: {name: cnot, modes: [q0, q1]}\nduration: 400 ns\ngoal: {forbidden_population: 1.0e-2}\n";
    let job = on_manila(job)
        .replace("2.4 GS/s", "400 MS/s")
        .replace("bandwidth: 750 MHz", "bandwidth: 300 MHz");
    Desk::with_job(&job).expect(0, "compile job.yaml --out out");
}
