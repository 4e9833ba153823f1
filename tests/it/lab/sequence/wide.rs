//! Sequences that are judged gate by gate in context, at any width.

use serde_json::{Value, json};

use super::{Lab, SPINS};
use crate::common::assert_mentions;

/// Transmons `q0`, `q1`, … in a row, each with its drive, and with this coupling in MHz.
fn line(qubits: usize, coupling: f64) -> String {
    let (mut modes, mut couplings, mut channels) = (String::new(), String::new(), String::new());
    for k in 0..qubits {
        let f = 5.0 + 0.11 * (k % 2) as f64 + 0.013 * (k % 5) as f64;
        modes +=
            &format!("{{name: q{k}, levels: 4, frequency: {f} GHz, anharmonicity: -300 MHz}},");
        channels += &format!(
            "{{name: d{k}, awg: awg, carrier: {f} GHz, drives: [{{mode: q{k}, strength: 100 MHz}}]}},"
        );
        if k > 0 {
            couplings += &format!(
                "{{kind: exchange, modes: [q{}, q{k}], strength: {coupling} MHz}},",
                k - 1
            );
        }
    }
    format!(
        "frequencies: dressed\nmodes: [{modes}]\ncouplings: [{couplings}]\nchannels: [{channels}]\n\
         awgs: [{{name: awg, sample_rate: 1 GS/s, bits: 16, bandwidth: 400 MHz}}]\n"
    )
}

/// With an sx on each of the first `gates` qubits, and the step that plays them all.
fn layer(device: &str, gates: usize) -> (Lab, String) {
    let lab = Lab::on(device);
    let names: Vec<_> = (0..gates).map(|k| format!("sx{k}")).collect();
    names.iter().enumerate().for_each(|(k, name)| drop(lab.sx(name, &format!("q{k}"))));
    (lab, format!("{{play: [{}]}}", names.join(", ")))
}

fn numbers(lab: &Lab, list: &str, key: &str) -> Vec<f64> {
    let entries = lab.json("out/sequence.json")[list].take();
    entries.as_array().unwrap().iter().map(|entry| entry[key].as_f64().unwrap()).collect()
}

fn waiting(lab: &Lab) -> Value {
    let waits = lab.json("out/sequence.json")["waits"].take();
    waits.as_array().unwrap().iter().map(|wait| wait["modes"][0].clone()).collect()
}

#[test]
fn a_sequence_too_wide_to_simulate_is_verified_by_clusters_and_is_a_bundle_like_any_other() {
    let (lab, step) = layer(&line(10, 0.2), 7);
    let verdict = lab.play(0, &format!("steps: [{step}, {{rz: {{q1: 40 deg}}}}, {{play: sx1}}]"));
    assert_eq!(verdict["method"], "local");
    assert_mentions(&verdict["notes"].to_string(), "leaves out the coherent build-up");
    let errors = [numbers(&lab, "gates", "infidelity"), numbers(&lab, "waits", "infidelity")];
    let sum: f64 = errors.iter().flatten().sum();
    assert!((verdict["infidelity"].as_f64().unwrap() / sum - 1.0).abs() < 1e-9);
    assert!(numbers(&lab, "gates", "goal").iter().all(|goal| (goal - 1e-5).abs() < 1e-12));
    // The unused neighbour waits, and the qubit beyond it does not.
    assert!(waiting(&lab)[0] == "q7" && !waiting(&lab).to_string().contains("q8"));
    let page = lab.0.read("out/report.html");
    let worst = errors.iter().flatten().fold(0.0, |worst, &error| error.max(worst));
    for part in ["id=\"map\"", "sx1 at 0 ns, on q1", &format!("{worst:.2e}").replace('-', "−")] {
        assert_mentions(&page, part);
    }
    assert_eq!(page.matches("<rect").count(), errors.concat().len());
    let job = lab.0.read("out/job.yaml");
    assert!(!job.contains("infidelity") && !job.contains("matrix"), "{job}");

    let again = lab.0.expect(0, "verify out --json").json();
    assert!((again["infidelity"].as_f64().unwrap() / sum - 1.0).abs() < 1e-4, "{again}");
    lab.0.expect(0, "export out --format openpulse --out program");
    lab.0
        .write("moved.yaml", line(10, 0.2).replacen("frequency: 5 GHz", "frequency: 5.001 GHz", 1));
    assert_mentions(&lab.0.expect(1, "verify out --device moved.yaml").stdout, "the gate on `q0`");
    assert_mentions(&lab.refusal("steps: [{play: out}]"), "too wide to be one gate");
    assert_mentions(&lab.0.expect(2, "compile out/job.yaml --out again").stderr, "verify.method");
    let whole = format!("verify: {{method: whole}}\nsteps: [{step}]");
    assert_mentions(&lab.refusal(&whole), "over the limit");

    let schedule = lab.0.read("out/sequence.json").replace("\"q3\"", "\"q33\"");
    lab.0.write("out/sequence.json", schedule);
    lab.0.mend_hash("sequence.json");
    assert_mentions(&lab.0.expect(1, "verify out").stdout, "the job has no `q33`");
}

#[test]
fn nothing_grows_with_the_states_of_seventy_qubits() {
    let (lab, _) = layer(&line(70, 0.2), 1);
    let all = Vec::from_iter((1..70).map(|k| format!("q{k}"))).join(", ");
    lab.play(0, &format!("model: {{spectators: [{all}]}}\nsteps: [{{play: sx0}}]"));
    assert_eq!(numbers(&lab, "waits", "infidelity").len(), 69);
    lab.0.expect(0, "check sequence.yaml");
    lab.0.expect(0, "verify out");
}

#[test]
fn with_nothing_around_each_gate_has_its_own_infidelity_at_any_time_and_phase() {
    let lab = Lab::on(SPINS);
    let own = [lab.sx("a", "a"), lab.sx("b", "b")].map(|m| m["verification"]["infidelity"].clone());
    let steps =
        "[{rz: {a: 1 rad}}, {wait: 7.4 ns}, {play: a}, {rz: {b: 2 rad}}, {play: b}, {play: a}]";
    assert_eq!(lab.play(0, &format!("steps: {steps}"))["method"], "whole");
    let errors = numbers(&lab, "gates", "infidelity");
    for (error, own) in errors.iter().zip([&own[0], &own[1], &own[0]]) {
        assert!((error - own.as_f64().unwrap()).abs() < 2e-8, "{errors:?} against {own}");
    }
    assert_eq!(waiting(&lab), json!(["a", "b", "a", "b"]));
    assert_eq!(numbers(&lab, "waits", "duration_ns"), [8.0, 29.0, 21.0, 21.0]);
    assert!(numbers(&lab, "waits", "infidelity").iter().all(|&error| error < 1e-12));
}

#[test]
fn a_gate_whose_modes_are_not_in_the_devices_order_is_verified_again_as_that_gate() {
    let lab = Lab::on(SPINS);
    let matrix = "[[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]";
    lab.compile("xa", &format!("gate: {{matrix: {matrix}, modes: [b, a]}}\nduration: 21 ns"));
    lab.play(0, "verify: {method: local}\nsteps: [{wait: 3 ns}, {play: xa}]");
    assert_eq!(lab.scheduled("modes"), json!([["b", "a"]]));
    lab.0.expect(0, "verify out");
}

#[test]
fn gates_and_waits_that_miss_their_goal_in_context_fail_the_sequence_and_its_bundle() {
    let (lab, _) = layer(&line(2, 3.0), 1);
    let play = |code: i32, keys: &str| {
        lab.play(code, &format!("{keys}\ncorrect: false\nsteps: [{{play: sx0}}, {{wait: 100 ns}}]"))
    };
    play(0, "goal: {each: 1.0e-4}\nverify: {method: local}\nmodel: {neighbours: false}");
    let verdict = play(1, "goal: {each: 1.0e-4, infidelity: 0.5}\nmodel: {neighbours: true}");
    assert_eq!(verdict["method"], "whole");
    assert_mentions(&verdict["reasons"][0].to_string(), "the wait of `q1` at 0 ns");
    assert_eq!(lab.scheduled("infidelity"), lab.scheduled("infidelity_before"));
    assert_eq!(lab.samples("out", "d0")[..21], lab.samples("sx0", "d0"));
    assert_mentions(&lab.0.expect(1, "verify out").stdout, "`goal.each`");

    let reasons = play(1, "model: {neighbours: true}")["reasons"].to_string();
    assert_mentions(&reasons, "set `goal.each`");
    let reasons = play(1, "goal: {each: 0.1, infidelity: 1.0e-4}\nverify: {method: local}");
    assert_mentions(&reasons["reasons"].to_string(), "the infidelity, ");
    assert_mentions(&lab.refusal("goal: {each: 0.999}\nsteps: [{play: sx0}]"), "goal.each");
}

#[test]
fn an_unused_qubit_that_collides_is_taken_in_and_named() {
    let lab = Lab::with_stored("second_neighbour");
    let keys = "verify: {method: local}\ngoal: {each: 3.0e-5}\ncorrect: false";
    let reasons = lab.play(1, &format!("{keys}\nsteps: [{{play: gate}}]"))["reasons"].to_string();
    assert_mentions(&reasons, "`q104` is 2.78 MHz from the 0-1 transition of `q102`");
}
