//! A job that no pulse can pass is refused at once, or gets the ancilla that it needs.

use super::fault;
use crate::common::{Desk, assert_mentions, on_manila};

const FLUX: &str = "    - {name: z2, awg: a, drives: [{mode: q2, operator: flux, strength: 1}]}\n";
const CZ: &str = "{name: cz, modes: [q2, q4], virtual_z: true}";
const EXCHANGE: &str =
    "  couplings: [{kind: exchange, modes: [q2, q4], strength: 10 MHz}]\n  awgs:";

/// A stored job with these replacements.
fn edited(name: &str, edits: &[(&str, &str)]) -> Desk {
    let desk = fault(name);
    for (from, to) in edits {
        assert_mentions(&desk.read("job.yaml"), from);
        desk.write("job.yaml", desk.read("job.yaml").replace(from, to));
    }
    desk
}

#[track_caller]
fn assert_refused(desk: &Desk, remedy: &str) {
    for command in ["check job.yaml", "compile job.yaml --out out"] {
        assert_mentions(&desk.expect(2, command).stderr, remedy);
    }
    assert!(!desk.path("out").exists());
}

#[test]
fn uncoupled_qubits_cannot_be_entangled() {
    let bell = "{from: [{q2: 0}], to: [[{weight: 1, state: {q2: 0}}, {weight: 1, state: {q2: 1, q4: 1}}]]}";
    for gate in [CZ, "{name: swap, modes: [q2, q4]}", bell] {
        assert_refused(&edited("uncoupled_cz", &[(CZ, gate)]), "--coupling q2,q4=");
    }
}

#[test]
fn what_local_gates_can_do_needs_no_coupling() {
    for gate in [
        "{name: h, modes: [q2, q4]}",
        // X on each qubit; a CNOT on inputs that it does not entangle; a phase within the goal.
        "{from: [{q2: 0, q4: 0}, {q2: 1, q4: 1}], name: x}",
        "{from: [{q2: 1, q4: 0}, {q2: 1, q4: 1}], name: x}",
        "{name: cphase, angle: 5 deg, modes: [q2, q4]}",
    ] {
        edited("uncoupled_cz", &[(CZ, gate)]).expect(0, "check job.yaml");
    }
}

#[test]
fn samples_for_an_impossible_job_still_get_their_verdict() {
    let desk = fault("uncoupled_cz");
    desk.write("z2.csv", "0\n");
    let verdict = desk.expect(1, "verify job.yaml --samples z2.csv --json").json();
    assert!(verdict["infidelity"].as_f64().unwrap() > 0.49, "{verdict}");
    assert_mentions(&verdict["notes"].to_string(), "nothing couples");
}

#[test]
fn a_cz_needs_flux_unless_cross_resonance_or_the_zz_can_do_it() {
    let without_flux = |frequency, duration| {
        let edits =
            [("  awgs:", EXCHANGE), (FLUX, ""), ("5.2 GHz", frequency), ("196 ns", duration)];
        edited("uncoupled_cz", &edits)
    };
    assert_refused(&without_flux("5.9 GHz", "48 ns"), "--flux-curve");
    without_flux("5.2 GHz", "196 ns").expect(0, "check job.yaml");
    // The ZZ of 83 kHz gives a CZ in 6 µs.
    without_flux("5.9 GHz", "6 us").expect(0, "check job.yaml");
}

#[test]
fn flux_alone_keeps_the_excitations() {
    let flux_only = |gate: &str| {
        let gate = format!("{gate}\nmodel: {{channels: [z2]}}");
        edited("uncoupled_cz", &[("  awgs:", EXCHANGE), (CZ, &gate)])
    };
    assert_refused(&flux_only("{name: cnot, modes: [q2, q4]}"), "can move `q4` between");
    flux_only("{name: iswap, modes: [q2, q4]}").expect(0, "check job.yaml");
}

#[test]
fn a_level_that_no_operator_reaches_is_named() {
    let desk = edited("unsorted_levels", &[("{approx", "{channels: [p], approx")]);
    assert_refused(&desk, "can move `atom` between");
}

#[test]
fn a_harmonic_mode_can_only_be_displaced() {
    let x = on_manila("gate: {name: x, modes: [q0]}\nduration: 20 ns\nmodel: {modes: [q0]}\n");
    assert_refused(&Desk::with_job(&x.replace("-344.625 MHz", "0 MHz")), "`q0` is harmonic");
    assert!(
        !fault("coherent_state_decoherence").expect(0, "check job.yaml").stderr.contains("warning")
    );
    let alone = edited("ancilla_left_out", &[("duration:", "model: {modes: [c]}\nduration:")]);
    assert_mentions(&alone.expect(0, "check job.yaml").stderr, "`c` is all but harmonic");
}

#[test]
fn an_undriven_spectators_detuning_cannot_be_echoed() {
    let job = "gate: {name: x, modes: [q0]}\nduration: 20 ns\nmodel: {spectators: [q1]}\n";
    let with = |range| {
        let job = on_manila(&format!("{job}robust: {{detuning: {range}}}\n"));
        Desk::with_job(&job.replace("kind: exchange", "kind: cross_kerr"))
    };
    assert_refused(&with("1 MHz"), "no channel drives q1");
    with("100 kHz").expect(0, "check job.yaml");
}

#[test]
fn a_needed_ancilla_is_modelled_and_recorded() {
    let desk = edited("ancilla_left_out", &[("{c: 6}", "{c: 1}"), ("levels: 20", "levels: 8")]);
    let verdict = desk.expect(0, "compile job.yaml --out out --json").json();
    assert_mentions(&verdict["notes"].to_string(), "`q` joined the model as an ancilla");
    assert_mentions(&desk.read("out/job.yaml"), "modes: [c, q], channels: [dc, dq]");
    assert_eq!(desk.expect(0, "verify out --json").json()["infidelity"], verdict["infidelity"]);

    assert_mentions(&fault("ancilla_left_out").expect(0, "check job.yaml").stdout, "on c, q");
    let displaced = edited("ancilla_left_out", &[("{c: 6}", "{c: {coherent: 1}}")]);
    assert_mentions(&displaced.expect(0, "check job.yaml").stdout, "on c (");
}

#[test]
fn a_coupler_between_the_gates_qubits_is_modelled() {
    let desk = super::example("coupler_cz");
    let stated = desk.expect(0, "check job.yaml").stdout;
    let job = desk.read("job.yaml");
    let kept = job.lines().filter(|line| !line.starts_with("model:") && !line.contains(": 5 MHz"));
    desk.write("job.yaml", kept.map(|line| format!("{line}\n")).collect::<String>());
    let run = desk.expect(0, "check job.yaml");
    assert_mentions(&run.stderr, "ancilla");
    assert_eq!(run.stdout.split(", played").next(), stated.split(", played").next());
}

#[test]
fn a_slow_tail_on_a_drive_line_is_refused_with_its_cause() {
    assert_refused(&fault("time_limit_iq_tail"), "line.exponentials");
    edited("time_limit_iq_tail", &[("10 us", "100 ns")]).expect(0, "check job.yaml");
}

#[test]
fn flux_on_a_fluxonium_is_to_act_through_its_phase() {
    // −2π × 132 MHz × 0.05.
    assert_refused(&fault("fluxonium_flux_advice"), "`operator: phase`");
    assert_refused(&fault("fluxonium_flux_advice"), "-41.47 MHz");
}

#[test]
fn a_squid_near_half_a_flux_quantum_gets_a_warning() {
    for (tuning, flux, warns) in [
        ("bias: 0", 0.44, false),
        ("bias: 0", -0.46, true),
        ("bias: 0.1", 0.36, true),
        ("bias: 0.1", -0.5, false),
        ("asymmetry: 0.3", 0.5, false),
    ] {
        let gate = "{name: i, modes: [q2]}\ngoal: {infidelity: 1}";
        let edits = [("polynomial: [0 GHz, -2 GHz]", tuning), (CZ, gate), ("196 ns", "12 ns")];
        let desk = edited("uncoupled_cz", &edits);
        desk.write("z2.csv", format!("{flux}\n").repeat(10));
        let verdict = desk.expect(0, "verify job.yaml --samples z2.csv --json").json();
        assert_eq!(verdict["notes"].to_string().contains("past 0.45"), warns, "{tuning}, {flux}");
        let could = desk.expect(0, "check job.yaml").stderr.contains("could take the SQUID");
        assert_eq!(could, tuning.starts_with("bias"));
    }
}
