//! Corrections in context, against one simulation of the whole sequence.

use riga_plugin::{Control, Sequence, SequenceOptions, Stage, sequence};
use serde_json::Value;

use crate::common::{Desk, assert_mentions, waveforms};

/// Three qubits in a row, each with `sx_` and its name. Each line leaks `leak` MHz to the others.
fn chip(leak: f64, zz: f64) -> Desk {
    let qubits = [("a", 5.0), ("b", 5.02), ("c", 5.05)];
    let mode =
        |(q, f)| format!("{{name: {q}, levels: 3, frequency: {f} GHz, anharmonicity: -300 MHz}}");
    let channel = |(q, f)| {
        let others = qubits.iter().filter(|other| other.0 != q && leak > 0.0);
        let leaks = String::from_iter(
            others.map(|(m, _)| format!(", {{mode: {m}, strength: {leak} MHz}}")),
        );
        format!(
            "{{name: d{q}, awg: awg, carrier: {f} GHz, drives: [{{mode: {q}, strength: 100 MHz}}{leaks}]}}"
        )
    };
    let coupling = |pair| format!("{{kind: cross_kerr, modes: [{pair}], strength: {zz} kHz}}");
    let desk = Desk::with_job("");
    desk.write(
        "chip.yaml",
        format!(
            "modes: [{}]\ncouplings: [{}]\nchannels: [{}]\nawgs: [{{name: awg, sample_rate: 1 GS/s, bits: 16}}]",
            qubits.map(mode).join(", "),
            ["a, b", "b, c"].map(coupling).join(", "),
            qubits.map(channel).join(", ")
        ),
    );
    let batch = "device: chip.yaml\ngoal: {infidelity: 1.0e-6}\nmodel: {approximation: rwa}\n\
                 verify: {extra_levels: 1}\ngates: [{name: sx, qubits: all, duration: 32 ns}]";
    desk.write("batch.yaml", batch);
    desk.expect(0, "batch batch.yaml --out .");
    desk
}

const ALL: &str = "{play: [sx_a, sx_b, sx_c]}";

fn layers() -> String {
    let steps = format!("[{ALL}, {{rz: {{b: 50 deg}}}}, {{wait: 7 ns}}, {ALL}, {{play: sx_b}}]");
    format!("device: chip.yaml\ngoal: {{each: 1.0e-5, infidelity: 2.0e-4}}\nsteps: {steps}")
}

fn listed(desk: &Desk, kind: &str, key: &str) -> Vec<f64> {
    let file: Value = serde_json::from_str(&desk.read("out/sequence.json")).unwrap();
    file[kind].as_array().unwrap().iter().map(|entry| entry[key].as_f64().unwrap()).collect()
}

fn whole(desk: &Desk) -> f64 {
    let verdict = &desk.manifest()["verification"];
    assert_ne!(verdict["method"], "local");
    verdict["infidelity"].as_f64().unwrap()
}

#[test]
fn crosstalk_is_corrected_at_each_place_whatever_the_threads() {
    let desk = chip(4.0, 5.0);
    desk.write("as_given.yaml", format!("correct: false\n{}", layers()));
    desk.expect(1, "sequence as_given.yaml --out out");
    assert!(whole(&desk) > 2e-3);

    desk.write("layers.yaml", layers());
    desk.expect(0, "sequence layers.yaml --out out --force --threads 1");
    assert!(whole(&desk) < 2e-4);
    assert!(listed(&desk, "gates", "infidelity_before")[..6].iter().all(|&error| error > 1e-5));
    desk.expect(0, "verify out");
    desk.expect(0, "sequence layers.yaml --out more --threads 3");
    assert!(waveforms(desk.files("out")) == waveforms(desk.files("more")));
}

#[test]
fn qubits_that_wait_side_by_side_are_decoupled() {
    let desk = chip(0.0, 100.0);
    let steps = format!("[{ALL}, {{wait: 400 ns}}, {ALL}]");
    desk.write(
        "wait.yaml",
        format!("device: chip.yaml\ngoal: {{each: 1.0e-4, infidelity: 5.0e-4}}\nsteps: {steps}"),
    );
    desk.expect(0, "sequence wait.yaml --out out");
    // Each ZZ alone costs at least (2π ζ t / 4)².
    assert!(listed(&desk, "waits", "infidelity_before").iter().all(|&error| error > 3.9e-3));
    assert!(whole(&desk) < 5e-4);
}

#[test]
fn an_interrupt_keeps_the_best_samples_so_far() {
    let desk = chip(4.0, 5.0);
    let text = format!(
        "device: chip.yaml\ngoal: {{each: 1.0e-9}}\nverify: {{method: local}}\nsteps: [{ALL}]"
    );
    desk.write("layer.yaml", &text);
    desk.write("as_given.yaml", format!("correct: false\n{text}"));
    desk.expect(1, "sequence as_given.yaml --out out");
    let given: f64 = listed(&desk, "gates", "infidelity").iter().sum();

    let (stopper, mut options) = (Control::default(), SequenceOptions::default());
    options.control = stopper.clone().with_observer(move |progress| {
        if (progress.stage, progress.step) == (Stage::Refine, 4) {
            stopper.interrupt();
        }
    });
    let verdict =
        sequence(&Sequence::load(desk.path("layer.yaml")).unwrap(), &options).unwrap().verification;
    assert!(!verdict.passed && verdict.infidelity < given / 3.0, "{verdict:?} for {given}");
    assert_mentions(&verdict.notes.join("\n"), "the correction was stopped");
}
