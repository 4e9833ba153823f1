//! What a manifest says of a later start.

use std::f64::consts::TAU;

use num_complex::Complex64;
use serde_json::{Value, json};

use super::{Lab, reals};
use crate::common::{Desk, assert_mentions, manila};

const TWICE: &str = "{play: gate}, {play: gate}";

/// The second gate of `out` must be the first times `factor`, to a code or two.
#[track_caller]
fn assert_second_is_turned(lab: &Lab, length: usize, factor: Complex64) {
    let (gate, whole) = (lab.samples("gate", "d0"), lab.samples("out", "d0"));
    assert_eq!(whole[..length], gate[..length]);
    for (own, placed) in gate.iter().zip(&whole[length..]) {
        assert!((own * factor - placed).norm() < 2.0 / 32767.0, "{own} {placed}");
    }
}

#[test]
fn a_pulse_on_a_detuned_carrier_is_turned_for_its_start() {
    let lab = Lab::with_stored("detuned_carrier_start_time");
    let manifest = lab.json("gate/manifest.json");
    assert_eq!(manifest["frame_hz"], json!({"q0": 5e9}));
    assert_eq!(manifest["start"]["reference"], json!({"d0": "q0"}));
    assert_eq!(manifest["start"]["gap_ns"], 0.0);
    assert!(lab.infidelity(TWICE) < 4e-5);
    lab.assert_gate(&reals([0, 1, 1, 0]));
    assert_second_is_turned(&lab, 25, Complex64::cis(TAU * -0.01 * 25.0));
}

#[test]
fn a_z_phase_turns_later_pulses_the_other_way_where_q_has_the_other_sign() {
    let lab = Lab::with_stored("z_note_ignores_q_sign");
    let manifest = lab.json("gate/manifest.json");
    assert_eq!(manifest["channels"]["d0"]["q_sign"], -1);
    assert_mentions(manifest["start"]["rule"].as_str().unwrap(), "exp(-i [theta(q0)");
    assert!(lab.infidelity(TWICE) < 4e-5);
    lab.assert_gate(&reals([1, 0, 0, 1]));
    let phase = manifest["z_phases"]["radians"]["q0"].as_f64().unwrap();
    assert_second_is_turned(&lab, 20, Complex64::cis(phase));
}

#[test]
fn a_long_tail_is_stated_and_waited_for() {
    let lab = Lab::with_stored("filter_tail_unstated");
    let gap = lab.json("gate/manifest.json")["start"]["gap_ns"].as_f64().unwrap();
    assert!((10.0..=45.0).contains(&gap), "{gap}");
    assert_mentions(&lab.0.expect(0, "compile job.yaml --out again").stdout, "for its tail");
    assert!(lab.infidelity("{play: gate}, {rz: {q0: 90 deg}}, {play: gate}") < 4e-5);
    assert_eq!(lab.scheduled("start_ns"), json!([0.0, 40.0 + gap]));
    assert_eq!(lab.scheduled("mends"), json!([[], ["gap"]]));
    // A wait counts towards the gap.
    assert!(lab.infidelity("{play: gate}, {wait: 60 ns}, {play: gate}") < 4e-5);
    assert_eq!(lab.scheduled("start_ns"), json!([0.0, 100.0]));
}

#[test]
fn the_reference_is_the_mode_whose_z_does_not_pass_the_gate() {
    let start = |gate: &str| -> Value {
        let desk = Desk::with_job(&format!("device: d.yaml\nduration: 20 ns\ngate: {gate}"));
        desk.write("d.yaml", manila());
        crate::common::run(
            &desk.path(""),
            &["compile", "job.yaml", "-o", "out", "--time-limit", "0"],
        );
        desk.manifest()["start"].take()
    };
    let cnot = start("{name: cnot, modes: [q0, q1]}");
    assert_eq!(cnot["reference"], json!({"d0": "q1", "d1": "q1"}));
    assert_eq!([&cnot["aligned"], &cnot["moves"]], [&json!([]); 2]);
    assert_eq!(
        start("{name: cnot, modes: [q1, q0]}")["reference"],
        json!({"d0": "q0", "d1": "q0"})
    );
    let moved = json!([{"from": "q1", "to": "q0", "sign": 1, "reference": "q0"}]);
    assert_eq!(start("{name: iswap, modes: [q0, q1]}")["moves"], moved);
    let aligned = json!([{"mode": "q1", "reference": "q0"}]);
    assert_eq!(start("{name: sqrt_iswap, modes: [q0, q1]}")["aligned"], aligned);
}

#[test]
fn a_manifest_may_lack_the_rule_but_may_not_state_another() {
    let desk = Desk::with_bundle();
    let written = desk.manifest();
    for (pointer, wrong) in [
        ("/frame_hz/q0", json!(4.9624e9)),
        ("/channels/d0/q_sign", json!(-1)),
        ("/start/reference/d0", json!("q1")),
    ] {
        desk.edit_manifest(|manifest| {
            *manifest = written.clone();
            *manifest.pointer_mut(pointer).unwrap() = wrong;
        });
        assert_mentions(&desk.expect(1, "verify out").stdout, &pointer[1..].replace('/', "."));
    }
    desk.edit_manifest(|manifest| {
        manifest["channels"]["d0"].as_object_mut().unwrap().remove("q_sign");
        manifest.as_object_mut().unwrap().retain(|key, _| key != "start" && key != "frame_hz");
    });
    desk.expect(0, "verify out");
}

#[test]
fn a_gate_of_a_batch_knows_its_qubits_other_lines_and_waits_for_the_sooner_one() {
    for (delay, gaps) in [(14, [0.0, 14.0]), (-14, [14.0, 0.0]), (0, [0.0, 0.0])] {
        let lab = Lab::on(&format!(
            "modes:
  - {{name: a, levels: 2, exact: true, frequency: 5 GHz}}
  - {{name: b, levels: 2, exact: true, frequency: 5.2 GHz}}
couplings: [{{kind: exchange, modes: [a, b], strength: 1 MHz}}]
awgs: [{{name: awg, sample_rate: 1 GS/s, bits: 16}}]
channels:
  - {{name: da, awg: awg, carrier: 5 GHz, drives: [{{mode: a, strength: 100 MHz}}]}}
  - {{name: db, awg: awg, carrier: 5.2 GHz, drives: [{{mode: b, strength: 100 MHz}}]}}
  - {{name: cross, awg: awg, carrier: 5 GHz, drives: [{{mode: b, strength: 100 MHz}}]}}
  - name: za
    awg: awg
    line: {{delay: {delay} ns}}
    drives: [{{mode: a, operator: number, strength: 100 MHz}}]"
        ));
        let gate = |name, channel| {
            format!(
                "{{name: {name}, qubits: [a], duration: 20 ns, model: {{channels: [{channel}]}}}}"
            )
        };
        let gates = [gate("sx", "da"), gate("s", "za")].join(", ");
        lab.0.write("gates.yaml", format!("device: device.yaml\ngates: [{gates}]"));
        lab.0.expect(0, "batch gates.yaml --out gates");
        for (name, gap) in ["sx_a", "s_a"].into_iter().zip(gaps) {
            let start = &lab.json(&format!("gates/{name}/manifest.json"))["start"];
            assert_eq!(start["lines"], json!(["da", "cross", "za"]));
            assert_eq!(start["frames"], json!({"a": ["da", "cross"]}));
            // A pulse's last samples may be too small to need the wait.
            let stated = start["gap_ns"].as_f64().unwrap();
            assert!((gap - 2.0..=gap).contains(&stated), "{name} at {delay} ns: {stated}");
        }
    }
}
