//! What a verdict leaves out, against the same samples in a job that lifts the simplification.

use serde_json::Value;

use super::fault;
use crate::common::{Desk, assert_mentions};

const SX: &str = "device:
  modes: [{name: q, levels: 4, frequency: 5 GHz, anharmonicity: -250 MHz}]
  awgs: [{name: awg, sample_rate: 1 GS/s, bits: 16, bandwidth: 400 MHz}]
  channels: [{name: d, awg: awg, carrier: 5 GHz, drives: [{mode: q, strength: 100 MHz}]}]
gate: {name: sx, modes: [q]}
duration: 30 ns
";

fn compile(desk: &Desk) -> Value {
    desk.expect(0, "compile job.yaml --out out --json").json()
}

fn warnings(verdict: &Value) -> String {
    let notes = verdict["notes"].as_array().unwrap().iter().filter_map(Value::as_str);
    notes.filter(|note| note.starts_with("warning: ")).collect()
}

/// The infidelity of the bundle's samples, once its job has had these replacements.
fn lifted(desk: &Desk, edits: &[(&str, &str)]) -> f64 {
    let job = desk.read("out/job.yaml");
    let edited = edits.iter().fold(job.clone(), |job, (from, to)| job.replace(from, to));
    assert_ne!(job, edited);
    desk.write("out/job.yaml", edited);
    let run = crate::common::run(&desk.path("."), &["verify", "out", "--json"]);
    desk.write("out/job.yaml", job);
    run.json()["infidelity"].as_f64().unwrap()
}

#[track_caller]
fn assert_estimates(estimate: &Value, truth: f64) {
    let estimate = estimate.as_f64().unwrap();
    assert!((estimate / truth).ln().abs() < 1.5_f64.ln(), "{estimate:e} against {truth:e}");
}

#[test]
fn an_ordinary_gate_gets_its_figures_and_no_warning() {
    let verdict = compile(&Desk::with_job(SX));
    assert_eq!(warnings(&verdict), "");
    for key in ["rotating_wave", "transmon_ladder", "truncation"] {
        assert!(verdict["omitted"][key].as_f64().unwrap() < 1e-3, "{verdict}");
    }
    assert!(verdict["omitted"]["neighbours"].is_null() && verdict["omitted"]["padding"].is_null());
}

#[test]
fn the_rwa_is_dropped_where_it_costs_the_goal_unless_the_job_asks_for_it() {
    let desk = fault("low_frequency_qubit");
    assert!(compile(&desk)["omitted"]["rotating_wave"].is_null());
    assert!(!desk.read("out/job.yaml").contains("approximation: rwa"));
    let again = desk.expect(0, "compile job.yaml --from out --out again");
    assert_eq!(desk.read("again/waveforms/d.csv"), desk.read("out/waveforms/d.csv"), "{again:?}");

    desk.write("job.yaml", desk.read("job.yaml") + "model: {approximation: rwa}\n");
    desk.expect(0, "compile job.yaml --out out --force");
    let verdict = desk.expect(0, "verify out --json").json();
    assert_mentions(&warnings(&verdict), "approximation: none");
    assert_estimates(
        &verdict["omitted"]["rotating_wave"],
        lifted(&desk, &[("approximation: rwa", "approximation: none")]),
    );
    assert_mentions(&desk.expect(1, "verify out --strict --json").stdout, "omitted.rotating_wave");
}

#[test]
fn a_cnot_is_warned_of_its_transmons_and_its_neighbours() {
    let desk = fault("neighbours");
    let device = desk.read("manila5.yaml").replace("kind: transmon, ", "");
    desk.write("manila5.yaml", &device);
    desk.write("job.yaml", desk.read("job.yaml") + "model: {approximation: rwa}\n");
    let verdict = compile(&desk);
    assert_mentions(&warnings(&verdict), "kind: transmon");
    assert_mentions(&warnings(&verdict), "model.spectators");
    // Each neighbour's ZZ of some 50 kHz turns a qubit by about 0.1 rad in 320 ns.
    assert!(
        (1e-3..3e-2).contains(&verdict["omitted"]["neighbours"].as_f64().unwrap()),
        "{verdict}"
    );
    desk.write("true.yaml", device.replace("levels: 4,", "levels: 4, kind: transmon,"));
    let truth = desk.expect(1, "verify out --device true.yaml --json").json();
    assert_estimates(&verdict["omitted"]["transmon_ladder"], truth["infidelity"].as_f64().unwrap());
}

#[test]
fn a_step_that_is_too_long_for_the_lifted_model_gives_no_false_warning() {
    let desk = fault("false_ladder_warning");
    let verdict = desk.expect(0, "compile job.yaml --out out --strict --json").json();
    assert_estimates(
        &verdict["omitted"]["truncation"],
        lifted(&desk, &[("{c: 3, q: 3}", "{c: 5, q: 5}")]),
    );
    assert_estimates(
        &verdict["omitted"]["transmon_ladder"],
        lifted(&desk, &[("name: q, levels", "name: q, kind: transmon, levels")]),
    );
}

#[test]
fn padding_turns_a_qutrits_top_level_by_its_anharmonicity() {
    let desk = fault("padding");
    let verdict = compile(&desk);
    // 5 ns at 250 MHz is a quarter turn on one of three states: 1 − |2 + i|² / 9.
    assert!(
        (verdict["omitted"]["padding"].as_f64().unwrap() - 4.0 / 9.0).abs() < 0.02,
        "{verdict}"
    );
    assert_mentions(&warnings(&verdict), "40 ns");
    desk.expect(1, "compile job.yaml --out strict --strict");
}

#[test]
fn a_pulse_that_fits_the_top_level_shows_under_two_more() {
    let desk = fault("truncation");
    desk.write(
        "job.yaml",
        desk.read("job.yaml").replace("model: {", "model: {approximation: rwa, "),
    );
    let verdict = compile(&desk);
    assert_estimates(
        &verdict["omitted"]["truncation"],
        lifted(&desk, &[("{q0: 1, q1: 1}", "{q0: 3, q1: 3}")]),
    );
}

#[test]
fn what_would_make_a_pass_mislead_is_refused_with_its_mend() {
    let other = "    - {name: r, levels: 3, frequency: 6 GHz}\n  awgs";
    let pair = SX
        .replace("[{name: q,", "\n    - {name: q,")
        .replace("MHz}]\n  awgs", &format!("MHz}}\n{other}"));
    for (more, mend) in [
        ("goal: {infidelity: 0.9999}", "write 1 − fidelity, `1e-4`"),
        ("robust: {detuning: {r: 1 MHz}}", "robust.detuning.r: `r` is not modelled"),
    ] {
        let desk = Desk::with_job(&format!("{pair}{more}\n"));
        assert_mentions(&desk.expect(2, "compile job.yaml --out out").stderr, mend);
        assert_mentions(&desk.expect(2, "check job.yaml").stderr, mend);
    }
}

#[test]
fn a_filter_far_wider_than_the_rate_is_as_none() {
    let desk = fault("huge_bandwidth");
    let unfiltered = compile(&desk)["infidelity"].as_f64().unwrap();
    for bandwidth in ["3000 GHz", "100 GHz", "20 GHz"] {
        let filtered = lifted(&desk, &[("1000000 GHz", bandwidth)]);
        assert!(
            (filtered - unfiltered).abs() < 2e-7,
            "{bandwidth}: {filtered} against {unfiltered}"
        );
    }
}

#[test]
fn a_collision_with_a_second_neighbour_is_named() {
    let desk = fault("second_neighbour");
    let verdict = compile(&desk);
    let collision = "`q104` is 2.78 MHz from the 0-1 transition of `q102`, with which it mixes";
    assert_mentions(&warnings(&verdict), collision);
    assert_estimates(&verdict["omitted"]["neighbours"], 1.7e-4);
    desk.expect(1, "verify out --strict");
}
