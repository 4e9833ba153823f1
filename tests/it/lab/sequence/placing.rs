//! Steps that the rule places, and the verdict on the whole.

use serde_json::json;

use super::{Lab, SPINS, reals};
use crate::common::{assert_mentions, manila};

#[test]
fn gates_together_and_apart_give_their_product_in_the_devices_order() {
    let lab = Lab::on(SPINS);
    lab.sx("a", "a");
    lab.sx("b", "b");
    // X on b, and on a the Hadamard Rz(90°) √X Rz(90°).
    let quarter = "{rz: {a: 90 deg}}";
    let steps = format!("{{play: b}}, {quarter}, {{wait: 7 ns}}, {{play: [b, a]}}, {quarter}");
    let verdict = lab.play(0, &format!("steps: [{steps}]"));
    assert!((verdict["infidelity_goal"].as_f64().unwrap() - 9e-6).abs() < 1e-15);
    lab.assert_gate(&reals([0, 1, 0, 1, 1, 0, 1, 0, 0, 1, 0, -1, 1, 0, -1, 0]));

    // Each gate's own padding to 32 samples is left out.
    let manifest = lab.0.manifest();
    assert_eq!(lab.scheduled("start_ns"), json!([0.0, 28.0, 28.0]));
    assert_eq!((&manifest["duration_ns"], lab.samples("out", "da").len()), (&json!(49.0), 64));
    let left = manifest["z_phases"]["radians"]["a"].as_f64().unwrap();
    assert!((left.abs() - std::f64::consts::PI).abs() < 1e-9);

    assert_eq!(lab.0.expect(0, "verify out --json").json()["infidelity"], verdict["infidelity"]);
    lab.0.expect(0, "export out --format qblox --out qblox");
    assert_mentions(&lab.0.read("out/report.html"), "id=\"steps\"");
}

#[test]
fn a_thousand_steps_keep_their_phases() {
    let lab = Lab::on(SPINS);
    lab.compile("b", "gate: {name: sx, modes: [b]}\nduration: 21 ns\ngoal: {infidelity: 1.0e-8}");
    let step = |k: usize| format!("{{rz: {{b: {} deg}}}}, {{play: b}}", k * k % 360);
    assert!(lab.infidelity(&(0..500).map(step).collect::<Vec<_>>().join(", ")) < 1e-4);
    assert_eq!(lab.0.manifest()["duration_ns"], 10500.0);
}

#[test]
fn a_cross_resonance_channel_follows_the_target() {
    let drive = "drives: [{mode: q0, strength: 151.788 MHz}]";
    let lab = Lab::on(&format!(
        "{}  - {{name: u01, awg: hdawg, carrier: 4.84 GHz, q_sign: -1, {drive}}}\n",
        manila()
    ));
    let goal = "goal: {infidelity: 1.0e-4, forbidden_population: 1.0e-2}";
    let gate = "gate: {name: cnot, modes: [q0, q1], virtual_z: true}\nduration: 320 ns";
    lab.compile("cnot", &format!("{gate}\n{goal}\nmodel: {{channels: [u01, d1]}}"));
    let late = "{wait: 20 ns}, {rz: {q0: 70 deg, q1: -25 deg}}, {play: cnot}, {play: cnot}";
    assert!(lab.infidelity(&format!("{late}, {{rz: {{q0: -70 deg, q1: 25 deg}}}}")) < 4e-4);
    lab.assert_gate(&reals([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]));
}

#[test]
fn idle_zz_counts_and_is_named() {
    let lab = Lab::on(&format!(
        "{SPINS}couplings: [{{kind: cross_kerr, modes: [a, b], strength: 50 kHz}}]"
    ));
    lab.compile("z", "gate: {name: i, modes: [a]}\nduration: 16 ns");
    let verdict = lab.play(1, "steps: [{play: z}, {rz: {b: 10 deg}}, {wait: 984 ns}]");
    // The idle gate is diag(1, 1, 1, exp(−iθ)).
    let expected = 3.0 / 8.0 * (1.0 - (std::f64::consts::TAU * 0.05).cos());
    assert!((verdict["infidelity"].as_f64().unwrap() / expected - 1.0).abs() < 0.03, "{verdict}");
    assert_mentions(&verdict["reasons"].to_string(), "echo the ZZ");
}

#[test]
fn a_neighbour_that_no_step_names_is_weighed_over_the_whole() {
    let zz = "couplings: [{kind: cross_kerr, modes: [a, b], strength: 20 kHz}]";
    let lab = Lab::on(&format!("{SPINS}{zz}"));
    lab.compile("a", "gate: {name: sx, modes: [a]}\nduration: 21 ns\ngoal: {infidelity: 1.0e-5}");
    let verdict = lab.play(0, "steps: [{play: a}, {wait: 2 us}, {play: a}]");
    assert!(verdict["omitted"]["neighbours"].as_f64().unwrap() > 1e-3, "{verdict}");
    lab.0.expect(1, "sequence sequence.yaml --out strict --strict");
}

#[test]
fn a_gate_that_has_gone_stale_is_named() {
    let lab = Lab::on(SPINS);
    lab.sx("a", "a");
    lab.0.write("today.yaml", SPINS.replace("100 MHz", "103 MHz"));
    let verdict = lab.play(1, "device: today.yaml\nsteps: [{play: a}, {play: a}]");
    assert_mentions(&verdict["reasons"].to_string(), "`a` alone has an infidelity");
    lab.0.expect(0, "sequence sequence.yaml --out own --device device.yaml");
}

#[test]
fn gates_on_one_channel_add() {
    let lab = Lab::on(
        "modes:
  - {name: a, levels: 2, exact: true, frequency: 5 GHz}
  - {name: b, levels: 2, exact: true, frequency: 5.4 GHz}
awgs: [{name: awg, sample_rate: 4 GS/s, bits: 16}]
channels: [{name: d, awg: awg, carrier: 5.2 GHz, drives: [{mode: a, strength: 100 MHz}, {mode: b, strength: 100 MHz}]}]",
    );
    for (mode, ns, window) in
        [("a", 60, "hann"), ("b", 60, "hann"), ("a", 4, "none"), ("b", 4, "none")]
    {
        let rest =
            format!("model: {{channels: [d]}}\npulse: {{window: {window}}}\nduration: {ns} ns");
        let gate = format!("gate: {{name: sx, modes: [{mode}]}}\ngoal: {{infidelity: 1.0e-4}}");
        lab.compile(&format!("{mode}{ns}"), &format!("{gate}\n{rest}"));
    }
    lab.play(0, "goal: {infidelity: 3.0e-3}\nsteps: [{wait: 3 ns}, {play: [a60, b60]}]");
    assert_mentions(&lab.refusal("steps: [{play: [a4, b4]}]"), "steps[0].play: together these");
}

#[test]
fn a_gate_in_a_frame_of_its_own_and_a_sequence_are_steps_too() {
    let lab = Lab::on(SPINS);
    lab.compile("h", "gate: {name: h, modes: [b], frame: {b: 5.2 GHz}}\nduration: 21 ns");
    lab.infidelity("{wait: 3 ns}, {play: h}, {rz: {b: 180 deg}}, {wait: 5 ns}, {play: h}");
    lab.assert_gate(&reals([0, 1, 1, 0]));
    std::fs::rename(lab.0.path("out"), lab.0.path("x")).unwrap();
    lab.infidelity("{play: h}, {play: x}, {play: h}");
    lab.assert_gate(&reals([1, 0, 0, -1]));
}

#[test]
fn an_intermediate_frequency_needs_no_phase_and_an_echo_needs_a_gap() {
    let line =
        "intermediate_frequency: 113 MHz, line: {echoes: [{amplitude: 0.05j, delay: 15 ns}]}";
    let lab = Lab::on(&SPINS.replace("q_sign: -1", &format!("q_sign: -1, {line}")));
    let gap = lab.sx("b", "b")["start"]["gap_ns"].as_f64().unwrap();
    assert!((1.0..=15.0).contains(&gap), "{gap}");
    lab.infidelity("{wait: 3 ns}, {play: b}, {rz: {b: 50 deg}}, {play: b}");
    assert_eq!(lab.scheduled("start_ns"), json!([3.0, 24.0 + gap]));
}

#[test]
fn a_wait_on_a_lone_qutrit_is_blamed_on_its_anharmonicity() {
    let lab = Lab::on(
        "modes: [{name: q, levels: 3, exact: true, frequency: 5 GHz, anharmonicity: -250 MHz}]
awgs: [{name: awg, sample_rate: 1 GS/s, bits: 16}]
channels: [{name: d, awg: awg, carrier: 5 GHz, drives: [{mode: q, strength: 100 MHz}]}]",
    );
    lab.compile("i", "gate: {modes: [q], dimensions: [3]}\nduration: 20 ns");
    let reasons = lab.play(1, "steps: [{play: i}, {wait: 5 ns}]")["reasons"].to_string();
    assert_mentions(&reasons, "level 2 of `q` turns at the anharmonicity, -250.000 MHz");
    assert_mentions(&reasons, "multiples of 4 ns");
    assert!(!reasons.contains("couplings"), "{reasons}");
}
