//! Each mistake gets its file, line, field and mend.

use super::{DEVICE, JOB, assert_says, check, edited};

const GATE: &str = "{name: x, modes: [q0]}";

#[test]
fn mistakes_in_a_device_are_found_with_or_without_a_job() {
    let exchange = "kind: exchange, modes: [q0, q1]";
    for (old, new, place, mend) in [
        ("frequency: 5 ", "frequncy: 5 ", "4: modes[0].frequncy", "did you mean `frequency`?"),
        ("t1:", "T1:", "4: modes[0].T1", "did you mean `t1`?"),
        ("levels: 4,", "levels: 4, levels: 5,", "4: modes[0].levels", "duplicate key"),
        ("name: q1", "name: q0", "5: modes[1].name", "duplicate name"),
        ("levels: 4, ", "", "4: modes[0].levels", "missing"),
        ("levels: 4", "levels: 4.5", "4: modes[0].levels", "whole number"),
        ("5 GHz", "5", "4: modes[0].frequency", "`5 GHz`"),
        ("5 GHz", ".nan", "4: modes[0].frequency", "finite"),
        ("5.2 GHz", "5,2 GHz", "5: modes[1].frequency", "`5.2 GHz`"),
        ("-310 MHz", "-310 mHz", "5: modes[1].anharmonicity", "`-310 MHz`"),
        ("50 us", "-50 us", "4: modes[0].t1", "positive"),
        ("[q0, q1]", "[q0, Q1]", "7: couplings[0].modes[1]", "did you mean `q1`?"),
        ("[q0, q1]", "[q0, q0]", "7: couplings[0].modes", "two different"),
        ("exchange", "exchnage", "7: couplings[0].kind", "did you mean `exchange`?"),
        (
            exchange,
            "kind: product, factors: {q0: [raise]}",
            "7: couplings[0].factors",
            "plus_conjugate",
        ),
        (", bits: 16", "", "9: awgs[0].bits", "preset"),
        ("bits: 16", "model: hdwag", "9: awgs[0].model", "`zurich-hdawg`"),
        ("name: d1", "name: ../d1", "12: channels[1].name", "waveform file"),
        ("name: d1", "name: D0", "12: channels[1].name", "only in case"),
        ("carrier: 5.0 GHz", "limit: 0,5", "11: channels[0].limit", "`0.5`"),
        ("carrier: 5.0 GHz", "limit: 1.5", "11: channels[0].limit", "at most 1"),
        ("carrier: 5.0 GHz", "carrier: 7 GHz", "11: channels[0].carrier", "move it near 5 GHz"),
        ("device/1", "device/2", "1: format", "reads `riga-device/1`"),
    ] {
        for file in ["job.yaml", "device.yaml"] {
            let run = check(file, JOB, edited(DEVICE, old, new));
            assert_says(&run, 2, &[&format!("device.yaml:{place}"), mend]);
        }
    }
}

#[test]
fn mistakes_in_a_gate_are_found() {
    for (gate, field, mend) in [
        ("{name: cnto, modes: [q0, q1]}", "gate.name", "did you mean `cnot`?"),
        ("{name: sqrt_swap, modes: [q0, q1]}", "gate.name", "give its `matrix`"),
        ("{name: iswapdg, modes: [q0, q1]}", "gate.name", "give its `matrix`"),
        ("{name: rxz, modes: [q0, q1]}", "gate.name", "give its `matrix`"),
        ("{name: sy, modes: [q0]}", "gate.name", "give its `matrix`"),
        ("{name: -sx, modes: [q0]}", "gate.name", "give its `matrix`"),
        ("{name: ccx, modes: [q0, q1]}", "gate.modes", "three qubits"),
        ("{name: fsim, angle: 1 rad, modes: [q0, q1]}", "gate.phase", "`phase: 30 deg`"),
        ("{name: cz, phase: 1 rad, modes: [q0, q1]}", "gate.phase", "only `fsim`"),
        ("{name: cnot, modes: [q0]}", "gate.modes", "two qubits"),
        ("{name: cz, modes: [q0, q0]}", "gate.modes[1]", "duplicate"),
        ("{name: rx, modes: [q0]}", "gate.angle", "`angle: 90 deg`"),
        ("{name: rx, angle: 90, modes: [q0]}", "gate.angle", "`90 deg`"),
        ("{name: x, modes: [q0], dimensions: [3]}", "gate.dimensions", "`matrix`"),
        ("{name: x}", "gate", "names no mode"),
        ("{matrix: [[1, 1], [1, -1]], modes: [q0]}", "gate.matrix", "not unitary"),
        ("{matrix: [[1e200, 1e200], [1e200, -1e200]], modes: [q0]}", "gate.matrix", "not unitary"),
        ("{matrix: [[0, 1], [1]], modes: [q0]}", "gate.matrix[1]", "2 rows of 2"),
        ("{matrix: [[0, NaN], [1, 0]], modes: [q0]}", "gate.matrix[0][1]", "finite"),
        ("{from: [{q0: 0}], to: [{q0: 4}]}", "gate.to[0].q0", "beyond the truncation"),
        ("{from: [{q0: {coherent: 9}}]}", "gate.from[0].q0", "beyond the truncation"),
        ("{from: [{q0: {cat: 1, residue: 2}}]}", "gate.from[0].q0.residue", "legs"),
        ("{from: [{q0: 0}, {q0: 1}], to: [{q0: 1}]}", "gate.to", "one for each"),
        ("{name: cz, modes: [q0, q1], frame: {q0: 5 GHz}}", "gate.frame", "`q1`"),
    ] {
        let run = check("job.yaml", edited(JOB, GATE, gate), DEVICE);
        assert_says(&run, 2, &[&format!("job.yaml:3: {field}:"), mend]);
    }
}

#[test]
fn mistakes_in_a_jobs_options_are_found() {
    for (line, field, mend) in [
        ("duration: 40 ns", "duration", "first given on line 4"),
        ("goals: {}", "goals", "did you mean `goal`?"),
        ("goal: {infidelity: 0}", "goal.infidelity", "above 0"),
        ("model: {modes: [q1]}", "model.modes", "`q0`"),
        ("model: {spectators: [q0]}", "model.spectators", "`q0`"),
        ("model: {channels: [d0, d1]}", "model.channels", "`d1` drives no modelled mode"),
        ("model: {levels: {q0: 2}}", "model.levels.q0", "3 levels or more"),
        ("verify: {forbidden_from: {q0: 1}}", "verify.forbidden_from.q0", "2 or more"),
        ("verify: {extra_levels: {q7: 1}}", "verify.extra_levels.q7", "no mode `q7`"),
        ("robust: {amplitude: 0.02}", "robust.amplitude", "%"),
        ("pulse: {lyapunov: cayley}", "pulse.lyapunov", "`partial_trace`"),
        ("pulse: {seed:3}", "pulse.seed:3", "space after the colon"),
        ("pulse: {scheme: }", "pulse.scheme", "`smooth`"),
    ] {
        let run = check("job.yaml", format!("{JOB}{line}\n"), DEVICE);
        assert_says(&run, 2, &[&format!("job.yaml:5: {field}:"), mend]);
    }
}

#[test]
fn a_duration_off_the_grid_names_the_nearest_that_fit() {
    let run = check("job.yaml", edited(JOB, "20 ns", "20.1 ns"), DEVICE);
    assert_says(&run, 2, &["job.yaml:4: duration", "20 ns or 20.416666667 ns"]);
    assert_says(&check("job.yaml", edited(JOB, "20 ns", "20.416666667 ns"), DEVICE), 0, &[]);

    let slower = "awgs:\n  - {name: slow, sample_rate: 1 GS/s, bits: 14}";
    let device = edited(&edited(DEVICE, "awgs:", slower), "d1, awg: awg", "d1, awg: slow");
    let job = edited(&edited(JOB, "[q0]", "[q0, q1]"), "20 ns", "22 ns");
    assert_says(&check("job.yaml", job, device), 2, &["20 ns or 25 ns"]);
}

#[test]
fn a_direct_drive_needs_no_rwa_and_a_fast_awg() {
    let direct = edited(DEVICE, "carrier: 5.0 GHz, ", "");
    assert_says(&check("job.yaml", JOB, &direct), 2, &["`d0`", "`approximation: none`"]);
    let job = format!("{JOB}model: {{approximation: none}}\n");
    assert_says(&check("job.yaml", &job, &direct), 2, &["device.yaml:11", "Nyquist", "1.2 GHz"]);
    let fast = edited(&direct, "2.4 GS/s", "25 GS/s");
    assert_says(&check("job.yaml", &job, &fast), 0, &[]);
    let verified = job + "verify: {approximation: rwa}\n";
    assert_says(&check("job.yaml", verified, &fast), 2, &["job.yaml:6: verify.approximation"]);
}

#[test]
fn an_undriven_mode_takes_part_only_through_a_coupling() {
    let device = edited(DEVICE, "mode: q1, strength: 110 MHz", "mode: q0, strength: 110 MHz");
    let on_q1 = edited(JOB, "[q0]", "[q1]");
    assert_says(&check("job.yaml", on_q1, &device), 2, &["job.yaml:3: gate.modes", "drives `q1`"]);
    let cnot = edited(JOB, GATE, "{name: cnot, modes: [q0, q1]}");
    assert_says(&check("job.yaml", &cnot, &device), 0, &["warning", "only its couplings"]);
    let uncoupled = edited(&device, "strength: 2 MHz", "strength: 0 MHz");
    assert_says(&check("job.yaml", &cnot, uncoupled), 2, &["drives `q1`"]);
}

#[test]
fn two_levels_need_an_exact_mode() {
    let device = edited(DEVICE, "levels: 4", "levels: 2");
    let run = check("job.yaml", JOB, &device);
    assert_says(&run, 2, &["device.yaml:4: modes[0].levels", "`exact: true`"]);
    assert_says(&check("job.yaml", JOB, edited(&device, "t1:", "exact: true, t1:")), 0, &[]);
}

#[test]
fn a_product_of_two_antisymmetric_factors_is_hermitian() {
    // On two levels x·z is −iY, and on more it is neither symmetric nor antisymmetric.
    let yy = "kind: product, factors: {q0: [x, z], q1: [x, z]}";
    let device = edited(DEVICE, "kind: exchange, modes: [q0, q1]", yy);
    assert_says(&check("device.yaml", JOB, &device), 2, &["not Hermitian"]);
    assert_says(
        &check("device.yaml", JOB, device.replace("levels: 4", "levels: 2, exact: true")),
        0,
        &[],
    );
}

#[test]
fn odd_measurements_get_warnings() {
    for (old, new, warning) in [
        ("-300 MHz", "300 MHz", "device.yaml:4: modes[0].anharmonicity: 300 MHz is positive"),
        ("t1: 50 us", "t1: 50 us, t2: 120 us", "device.yaml:4: modes[0].t2"),
        ("bits: 16", "model: qcm", "device.yaml:9: awgs[0].sample_rate"),
    ] {
        for file in ["job.yaml", "device.yaml"] {
            assert_says(&check(file, JOB, edited(DEVICE, old, new)), 0, &["warning", warning]);
        }
    }
}

#[test]
fn an_inline_devices_mistake_has_the_jobs_line() {
    let inline = edited(DEVICE, "[q0, q1]", "[q0, q2]").replace('\n', "\n  ");
    let run = check("job.yaml", edited(JOB, " device.yaml", &format!("\n  {inline}")), "");
    assert_says(&run, 2, &["job.yaml:9: device.couplings[0].modes[1]"]);
}

#[test]
fn a_missing_or_wrong_device_file_is_named() {
    let run = check("job.yaml", edited(JOB, "device.yaml", "nowhere.yaml"), DEVICE);
    assert_says(&run, 2, &["job.yaml:2: device", "nowhere.yaml"]);
    assert_says(&check("job.yaml", JOB, JOB), 2, &["device.yaml:1: format", "this is a job"]);
}

#[test]
fn each_job_of_a_batch_is_checked() {
    let batch = "format: riga-batch/1\ndevice: device.yaml\ngates: [{name: sx, qubits: all, duration: 20 ns}]";
    assert!(check("job.yaml", batch, DEVICE).stdout.contains("a batch of 2 jobs"));
    let detuned = edited(DEVICE, "carrier: 5.2 GHz", "carrier: 8 GHz");
    assert_says(&check("job.yaml", batch, detuned), 2, &["device.yaml:12: channels[1].carrier"]);
}

#[test]
fn one_line_from_a_program_gets_no_line_number() {
    let message = |text| riga_plugin::Job::parse(text).unwrap_err().to_string();
    assert!(message("{\"duration\": 20}\n").starts_with("duration: "));
    assert!(message("\nduration: 20").starts_with("line 2: duration: "));
}
