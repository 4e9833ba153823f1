//! Steps that the rule alone cannot place.

use serde_json::json;

use super::{Lab, SPINS, reals};
use crate::common::assert_mentions;

/// Two transmons, of which flux tunes `b`.
fn tunable(line: &str) -> String {
    format!(
        "frequencies: dressed
modes:
  - {{name: a, levels: 4, frequency: 4.9 GHz, anharmonicity: -230 MHz}}
  - {{name: b, levels: 4, frequency: 5.8137 GHz, anharmonicity: -220 MHz, tuning: {{bias: 0.05}}}}
couplings: [{{kind: exchange, modes: [a, b], strength: 9 MHz}}]
awgs: [{{name: awg, sample_rate: 1 GS/s, bits: 16, bandwidth: 400 MHz}}]
channels:
  - {{name: db, awg: awg, carrier: 5.8137 GHz, drives: [{{mode: b, strength: 100 MHz}}]}}
  - {{name: z, awg: awg, line: {{{line}}}, drives: [{{mode: b, operator: flux, strength: 0.3}}]}}"
    )
}

/// Two spins that swap when a flux line brings them together.
const SWAPPING: &str = "
modes:
  - {name: a, levels: 2, exact: true, frequency: 5 GHz}
  - {name: b, levels: 2, exact: true, frequency: 5.0937 GHz}
couplings: [{kind: exchange, modes: [a, b], strength: 10 MHz}]
awgs: [{name: awg, sample_rate: 1 GS/s, bits: 16}]
channels: [{name: z, awg: awg, drives: [{mode: b, operator: number, strength: -200 MHz}]}]
";

fn swap(name: &str) -> String {
    format!(
        "gate: {{name: {name}, modes: [a, b], virtual_z: true}}\nduration: 60 ns\ngoal: {{infidelity: 1.0e-4}}"
    )
}

#[test]
fn an_iswap_moves_the_pending_phases_and_needs_no_mend() {
    let lab = Lab::on(SWAPPING);
    lab.compile("iswap", &swap("iswap"));
    lab.infidelity(
        "{wait: 3 ns}, {rz: {a: 40 deg}}, {play: iswap}, {rz: {b: -40 deg}}, {play: iswap}",
    );
    lab.assert_gate(&reals([1, 0, 0, 0, 0, -1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1]));
    assert_eq!(lab.scheduled("mends"), json!([[], []]));
}

#[test]
fn a_root_of_iswap_waits_for_its_frames_or_is_compiled_again() {
    let lab = Lab::on(SWAPPING);
    let frames = lab.compile("root", &swap("sqrt_iswap"))["frame_hz"].take();
    let beat = (frames["b"].as_f64().unwrap() - frames["a"].as_f64().unwrap()) * 1e-9;
    let after = |angle: f64| format!("{{rz: {{a: {angle} deg}}}}, {{play: root}}");
    lab.infidelity(&after(360.0 * beat * 4.0));
    assert_eq!(
        (lab.scheduled("mends"), lab.scheduled("start_ns")),
        (json!([["aligned"]]), json!([4.0]))
    );

    let mut mends = String::new();
    for angle in [25.0, 110.0, 200.0] {
        assert!(lab.infidelity(&format!("{}, {{play: root}}", after(angle))) < 4e-4);
        mends += &lab.scheduled("mends").to_string();
    }
    assert_mentions(&mends, "compiled");
}

#[test]
fn a_slow_flux_tail_is_cancelled_where_a_gap_would_take_microseconds() {
    let lab = Lab::on(&tunable(
        "exponentials: [{amplitude: -0.05, time: 10 ns}, {amplitude: -0.02, time: 300 ns}]",
    ));
    let job =
        "gate: {name: cz, modes: [a, b], virtual_z: true}\nduration: 60 ns\nmodel: {channels: [z]}";
    let cz = lab.compile(
        "cz",
        &format!("{job}\ngoal: {{infidelity: 2.0e-4}}\nverify: {{extra_levels: 1}}"),
    );
    assert!(cz["start"]["gap_ns"].as_f64().unwrap() > 1000.0, "{}", cz["start"]);
    lab.compile("sx", "gate: {name: sx, modes: [b]}\nduration: 20 ns\nmodel: {channels: [db]}\nverify: {extra_levels: 1}");
    assert!(
        lab.infidelity("{play: cz}, {play: sx}, {rz: {b: 30 deg}}, {play: cz}, {play: sx}") < 1e-3
    );
    assert!(lab.0.manifest()["duration_ns"].as_f64().unwrap() < 165.0);
    assert_mentions(&lab.scheduled("mends")[0].to_string(), "predistorted");
}

#[test]
fn a_cancelled_tail_leaves_the_z_phases_right() {
    let line = "line: {taps: [0.9, 0.12], exponentials: [{amplitude: -0.03, time: 375 ns}]}";
    let lab = Lab::on(&SWAPPING.replace("name: z,", &format!("name: z, {line},")));
    lab.compile("iswap", &swap("iswap"));
    for steps in ["{play: iswap}, {wait: 30 ns}", "{play: iswap}, {wait: 7 ns}, {play: iswap}"] {
        lab.infidelity(steps);
        assert_eq!(lab.scheduled("mends")[0], json!(["predistorted"]));
        assert_ne!(lab.samples("out", "z")[63], 0.0.into());
    }
    assert_eq!(lab.scheduled("start_ns"), json!([0.0, 67.0]));
}

#[test]
fn a_start_between_samples_moves_to_the_next() {
    let lab = Lab::on(SPINS);
    lab.sx("a", "a");
    let verdict = lab.play(0, "steps: [{play: a}, {wait: 0.3 ns}, {play: a}]");
    assert_eq!(lab.scheduled("start_ns"), json!([0.0, 22.0]));
    assert_mentions(
        &verdict["notes"].to_string(),
        "steps[2]: delayed to start on a sample, by 0.7 ns",
    );
}

#[test]
fn bundles_keep_a_carrier_that_they_share_and_else_take_the_devices() {
    let lab = Lab::on(&SPINS.replace("5.0113", "4.98").replace("q_sign: -1", "q_sign: 1"));
    lab.sx("other", "a");
    lab.sx("mirrored", "b");
    lab.0.write("device.yaml", SPINS);
    lab.sx("a", "a");
    lab.play(0, "device: device.yaml\nsteps: [{play: other}, {play: [other, mirrored]}]");
    assert_eq!(lab.0.manifest()["channels"]["da"]["carrier_hz"], 4.98e9);
    assert_eq!(lab.scheduled("mends"), json!([[], [], []]));
    lab.play(0, "device: device.yaml\nsteps: [{play: a}, {play: other}]");
    assert_eq!(lab.scheduled("mends"), json!([[], ["carrier"]]));
    assert_mentions(&lab.refusal("steps: [{play: a}, {play: other}]"), "device: missing");
}

#[test]
fn samples_that_a_turn_would_take_past_a_square_limit_are_compiled_again() {
    let lab = Lab::on(
        &SPINS.replace("carrier: 5.0113 GHz", "carrier: 5 GHz, bound: quadrature, limit: 0.2"),
    );
    let gate = "gate: {matrix: [[0.70710678, -0.5-0.5j], [0.5-0.5j, 0.70710678]], modes: [a]}";
    lab.compile("fast", &format!("{gate}\nduration: 10 ns\npulse: {{window: none}}"));
    lab.infidelity("{play: fast}, {rz: {a: 90 deg}}, {play: fast}");
    // A quarter turn in 10 ns takes 0.25 of full scale, which only the corners have.
    let refusal = lab.refusal("steps: [{play: fast}, {rz: {a: 45 deg}}, {play: fast}]");
    assert_mentions(&refusal, "steps[2].play: `fast`");
}

#[test]
fn a_real_signal_on_x_is_mended_since_no_factor_turns_it() {
    let lab = Lab::on(
        "modes: [{name: a, levels: 2, exact: true, frequency: 473 MHz}]
awgs: [{name: awg, sample_rate: 8 GS/s, bits: 16}]
channels: [{name: d, awg: awg, drives: [{mode: a, strength: 100 MHz}]}]",
    );
    let sx = lab.compile(
        "sx",
        "gate: {name: sx, modes: [a]}\nduration: 20 ns\nmodel: {approximation: none}",
    );
    assert_eq!(sx["start"]["aligned"], json!([{"mode": "a", "reference": null}]));
    assert!(lab.infidelity("{play: sx}, {rz: {a: 33 deg}}, {play: sx}") < 4e-6);
    assert_ne!(lab.scheduled("mends")[1], json!([]));
}

#[test]
fn without_the_rwa_a_start_that_the_rule_misses_is_compiled_again() {
    let lab = Lab::on(
        "modes: [{name: a, levels: 2, exact: true, frequency: 500 MHz}]
awgs: [{name: awg, sample_rate: 1 GS/s, bits: 16}]
channels: [{name: d, awg: awg, carrier: 500 MHz, drives: [{mode: a, strength: 100 MHz}]}]",
    );
    let job = "gate: {name: sx, modes: [a]}\nduration: 20 ns\nmodel: {approximation: none}";
    let steps = "steps: [{rz: {a: 50 deg}}, {play: sx}]";
    // The hold's image at twice the carrier makes the error depend on the phase.
    assert_eq!(lab.compile("sx", job)["start"]["exact"], false);
    lab.play(0, steps);
    assert_eq!(lab.scheduled("mends"), json!([["compiled"]]));
}

#[test]
fn a_rule_that_misses_by_little_serves_until_the_whole_fails() {
    let lab = Lab::on(SPINS);
    lab.compile(
        "a",
        "gate: {name: sx, modes: [a]}\nduration: 21 ns\nverify: {approximation: none}",
    );
    let steps = "steps: [{rz: {a: 90 deg}}, {wait: 28 ns}, {play: a}]";
    let by_rule =
        lab.play(0, &format!("goal: {{infidelity: 1.0e-4}}\n{steps}"))["infidelity"].take();
    assert!(by_rule.as_f64().unwrap() > 1e-6, "{by_rule}");
    assert_eq!(lab.scheduled("mends"), json!([[]]));
    lab.play(0, steps);
    assert_eq!(lab.scheduled("mends"), json!([["compiled"]]));
}
