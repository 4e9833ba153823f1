//! A gate set for a chip.

use std::collections::BTreeMap;
use std::process::Stdio;

use serde_json::Value;

use super::pair;
use crate::common::{Desk, Run, assert_mentions, binary, eventually, project, run, waveforms};

const GATES: &str = "- {name: sx, qubits: all}\n- {name: x, qubits: [q1]}\n";

fn desk(gates: &str) -> Desk {
    let desk = Desk::with_job("");
    desk.write("device.yaml", pair("model: qcm"));
    let defaults = "duration: 24 ns\ngoal: {infidelity: 1.0e-5}";
    desk.write("batch.yaml", format!("device: device.yaml\n{defaults}\ngates:\n{gates}"));
    desk
}

fn entries(run: &Run) -> BTreeMap<String, Value> {
    let entries = run.json()["entries"].as_array().unwrap().clone();
    entries.into_iter().map(|entry| (entry["name"].as_str().unwrap().into(), entry)).collect()
}

/// Runs the batch, and gives each `name=status` in the order of the names.
#[track_caller]
fn statuses(desk: &Desk, code: i32, flags: &str) -> String {
    let run = desk.expect(code, format!("batch batch.yaml --out out --json {flags}").trim());
    let status = |(name, entry): (String, Value)| format!("{name}={}", entry["status"]);
    entries(&run).into_iter().map(status).collect::<Vec<_>>().join(" ").replace('"', "")
}

#[test]
fn each_entry_has_the_samples_of_its_planned_job_and_of_the_same_job_on_the_whole_device() {
    let desk = desk(GATES);
    let table = desk.expect(0, "batch batch.yaml --out out").stdout;
    assert_mentions(&table, "3 compiled");
    for (name, entry) in entries(&desk.expect(0, "batch batch.yaml --plan")) {
        desk.write("job.yaml", entry["job_yaml"].as_str().unwrap());
        desk.expect(0, &format!("compile job.yaml --out planned/{name}"));
        desk.expect(0, &format!("compile job.yaml --out whole/{name} --device device.yaml"));
        let samples = |dir| waveforms(desk.files(&format!("{dir}/{name}")));
        assert_eq!(samples("out"), samples("planned"));
        assert_eq!(samples("out"), samples("whole"));
        assert_mentions(&table, &name);
    }
}

#[test]
fn a_new_calibration_redoes_only_what_no_longer_verifies() {
    let desk = desk(GATES);
    statuses(&desk, 0, "");
    let bundles = || ["sx_q0", "sx_q1", "x_q1"].map(|name| desk.files(&format!("out/{name}")));
    let (all, untouched) = (bundles(), waveforms(desk.files("out/sx_q0")));
    assert_eq!(statuses(&desk, 0, ""), "sx_q0=kept sx_q1=kept x_q1=kept");
    assert_eq!(bundles(), all);

    let drifted = pair("model: qcm").replace("frequency: 5.4 GHz", "frequency: 5.401 GHz");
    desk.write("new.yaml", drifted);
    let found = statuses(&desk, 0, "--device new.yaml");
    assert_eq!(found, "sx_q0=kept sx_q1=recompiled x_q1=recompiled");
    assert_eq!(waveforms(desk.files("out/sx_q0")), untouched);
    assert_eq!(desk.path("out").read_dir().unwrap().count(), 4);
    for name in ["sx_q0", "sx_q1", "x_q1"] {
        desk.expect(0, &format!("verify out/{name} --device new.yaml"));
    }
}

#[test]
fn a_failure_stops_no_other_gate_and_leaves_no_stale_bundle_looking_good() {
    let desk = desk(GATES);
    statuses(&desk, 0, "");
    let weak = pair("model: qcm").replace("q1, strength: 100 MHz", "q1, strength: 1 MHz");
    desk.write("weak.yaml", weak);
    assert_eq!(statuses(&desk, 1, "--device weak.yaml"), "sx_q0=kept sx_q1=failed x_q1=failed");
    desk.expect(1, "verify out/x_q1");

    desk.write("far.yaml", pair("model: qcm").replace("frequency: 5 GHz", "frequency: 3 GHz"));
    let found = statuses(&desk, 1, "--device far.yaml");
    assert_eq!(found, "sx_q0=error sx_q1=recompiled x_q1=recompiled");
    assert!(!desk.path("out/sx_q0").exists());
    assert_eq!(statuses(&desk, 0, ""), "sx_q0=kept sx_q1=kept x_q1=kept");
}

#[test]
fn a_killed_batch_resumes_to_the_same_samples() {
    let (whole, killed) = (desk(GATES), desk(GATES));
    let drifted = pair("model: qcm").replace("frequency: 5.4 GHz", "frequency: 5.401 GHz");
    for desk in [&whole, &killed] {
        statuses(desk, 0, "");
        desk.write("device.yaml", &drifted);
    }
    statuses(&whole, 0, "");

    // This gate takes the only thread, for longer than the test lasts.
    let endless = "- {name: cnot, pairs: coupled, duration: 4 us, goal: {infidelity: 1e-12}}";
    killed.write("slow.yaml", killed.read("batch.yaml") + endless);
    let mut command = binary();
    command.current_dir(killed.path("")).stdout(Stdio::null()).stderr(Stdio::null());
    let mut batch =
        command.args("batch slow.yaml --out out --threads 1".split(' ')).spawn().unwrap();
    let is_aside = |name| !killed.path(&format!("out/{name}")).exists();
    eventually("the stale bundles are set aside", || is_aside("sx_q1") && is_aside("x_q1"));
    let second = run(&killed.path(""), &["batch", "batch.yaml", "--out", "out"]);
    batch.kill().unwrap();
    batch.wait().unwrap();
    assert_mentions(&second.stderr, "another batch");

    assert_eq!(statuses(&killed, 0, ""), "sx_q0=kept sx_q1=recompiled x_q1=recompiled");
    for name in ["out/sx_q0", "out/sx_q1", "out/x_q1"] {
        assert_eq!(waveforms(killed.files(name)), waveforms(whole.files(name)));
    }
}

#[test]
fn a_damaged_bundle_is_redone_and_a_users_files_are_never_deleted() {
    let desk = desk(GATES);
    statuses(&desk, 0, "");
    std::fs::remove_file(desk.path("out/sx_q0/manifest.json")).unwrap();
    desk.write("out/x_q1/waveforms/d1.csv", "0.0,0.0\n");
    desk.write("out/x_q1/notes.txt", "mine");
    assert_eq!(statuses(&desk, 0, ""), "sx_q0=compiled sx_q1=kept x_q1=compiled");
    assert_eq!(desk.read("out/.outdated/x_q1.1/notes.txt"), "mine");

    desk.write("batch.yaml", desk.read("batch.yaml").replace("name: x,", "name: y,"));
    assert_mentions(&desk.expect(0, "batch batch.yaml --out out").stdout, "not checked: x_q1");
}

#[test]
fn listed_targets_override_the_general_ones_and_any_job_key_is_taken() {
    let desk = desk(
        "- {name: sx, qubits: [q1], duration: 32 ns, pulse: {seed: 7}}
- {name: sx, qubits: all}
- {name: CX, pairs: coupled}
- {name: CX, pairs: [[q1, q0]]}
- {name: ../half, qubits: [q0], gate: {name: ry, angle: 90 deg}}
- {name: excite, gate: {from: [{q0: 0}], to: [{q0: 2}]}}",
    );
    let plan = entries(&desk.expect(0, "batch batch.yaml --plan"));
    let names: Vec<_> = plan.keys().collect();
    assert_eq!(names, ["CX_q0_q1", "CX_q1_q0", "___half_q0", "excite", "sx_q0", "sx_q1"]);
    let job = |name: &str| plan[name]["job_yaml"].as_str().unwrap();
    assert_mentions(job("sx_q0"), "duration: 24 ns");
    assert_mentions(job("sx_q1"), "duration: 32 ns");
    assert_mentions(job("sx_q1"), "seed: 7");
    assert_mentions(job("CX_q1_q0"), "name: cnot, modes: [q1, q0]");
    assert!(!job("sx_q0").contains("d1"));
    assert!(plan["CX_q0_q1"]["cost"].as_f64() > plan["sx_q1"]["cost"].as_f64());
}

#[test]
fn a_mistake_in_the_file_is_named_and_nothing_is_written() {
    let cases = [
        ("{name: sx, qubit: all}", "gates[1].qubit: unknown key `qubit`: did you mean `qubits`?"),
        ("{name: sx, qubits: [q0, q7]}", "gates[1].qubits[1]: the device has no mode `q7`"),
        ("{name: cz, pairs: [q0, q1]}", "gates[1].pairs[0]: write `coupled`"),
        ("{name: sx, qubits: all, duration: 20}", "gates[1].duration: `20` has no unit"),
        ("{name: sqx, qubits: all}", "gates[1].gate.name: unknown gate `sqx`"),
        ("{name: sx}", "gates[1]: say once what the gate acts on"),
        ("{name: X, qubits: all}", "gates[1].name: `X_q0` would also be the folder"),
    ];
    for (gate, why) in cases {
        let desk = desk(&format!("- {{name: x, qubits: all}}\n- {gate}"));
        let run = desk.expect(2, "batch batch.yaml --out out");
        assert_mentions(&run.stderr, &format!("batch.yaml:6: {why}"));
        assert!(!desk.path("out").exists());
    }
}

#[test]
fn the_example_plans_a_gate_set_for_five_qubits_and_four_pairs() {
    let run = run(&project("examples/batch"), &["batch", "manila.yaml", "--plan"]);
    let plan = entries(&run);
    assert_eq!(plan.len(), 14);
    assert!(plan.values().all(|entry| entry["job_yaml"].is_string()), "{}", run.stdout);
}

#[test]
fn a_shortest_gate_is_kept_only_if_a_whole_search_found_it() {
    let desk = desk("- {name: x, qubits: [q0]}");
    statuses(&desk, 0, "");
    let shortest = "[q0], duration: {shortest: true, at_most: 30 ns}";
    desk.write("batch.yaml", desk.read("batch.yaml").replace("[q0]", shortest));
    assert_eq!(statuses(&desk, 0, ""), "x_q0=recompiled");
    let samples = waveforms(desk.files("out/x_q0"));
    desk.write(
        "new.yaml",
        pair("model: qcm").replace("frequency: 5 GHz", "frequency: 5.000000001 GHz"),
    );
    for flags in ["", "--device new.yaml", "--device new.yaml"] {
        assert_eq!(statuses(&desk, 0, flags), "x_q0=kept");
    }
    assert_eq!(waveforms(desk.files("out/x_q0")), samples);
    desk.write("batch.yaml", desk.read("batch.yaml").replace("1.0e-5", "1.0e-2"));
    assert_eq!(statuses(&desk, 0, ""), "x_q0=recompiled");
}

#[cfg(target_os = "linux")]
#[test]
fn the_plan_of_a_long_chain_has_the_jobs_of_a_short_one_in_little_memory() {
    let plan = |count: usize| {
        let each =
            |text: &dyn Fn(usize) -> String| (0..count).map(text).collect::<Vec<_>>().join(", ");
        let ghz = |k: usize| format!("5.{} GHz", k % 3);
        let modes = each(&|k| {
            format!("{{name: q{k}, levels: 3, frequency: {}, anharmonicity: -330 MHz}}", ghz(k))
        });
        let ring = each(&|k| {
            format!("{{kind: exchange, modes: [q{k}, q{}], strength: 2 MHz}}", (k + 1) % count)
        });
        let drives = |k| format!("drives: [{{mode: q{k}, strength: 100 MHz}}]");
        let channels =
            each(&|k| format!("{{name: d{k}, awg: a, carrier: {}, {}}}", ghz(k), drives(k)));
        let desk = desk("- {name: sx, qubits: all}");
        let awgs = "awgs: [{name: a, model: qcm}]";
        desk.write(
            "device.yaml",
            format!("modes: [{modes}]\ncouplings: [{ring}]\n{awgs}\nchannels: [{channels}]"),
        );
        let mut command = crate::common::under_ulimit("-v 400000");
        command.current_dir(desk.path("")).args(["batch", "batch.yaml", "--plan"]);
        entries(&command.output().unwrap().into())
    };
    let (short, long) = (plan(12), plan(999));
    assert_eq!((long.len(), &long["sx_q5"]), (999, &short["sx_q5"]));
}
