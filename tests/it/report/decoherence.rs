//! The average gate error under the Lindblad equation, against closed forms.

use nalgebra::Matrix2;
use num_complex::Complex64;
use riga_plugin::Verification;

use super::{IDLE, Lab, SPIN, TRANSMON, assert_near, compiled, rotation, samples};

fn error(job: &str) -> f64 {
    compiled(job).verification.decoherence_error.unwrap()
}

/// Of `qubits` that idle while each one's population and coherence decay by these exponents.
fn idle_error(qubits: i32, population: f64, coherence: f64) -> f64 {
    let entanglement_fidelity = (1.0 + (-population).exp() + 2.0 * (-coherence).exp()) / 4.0;
    let d = 2f64.powi(qubits);
    d * (1.0 - entanglement_fidelity.powi(qubits)) / (d + 1.0)
}

#[test]
fn an_idle_qubit_decays_as_its_closed_form_says() {
    let cases = [
        ("t1: 100 us, t2: 50 us", 1e-3, 2e-3),
        ("t1: 100 us", 1e-3, 5e-4),
        ("t2: 50 us", 0.0, 2e-3),
        // A T2 above 2·T1 leaves no pure dephasing.
        ("t1: 100 us, t2: 300 us", 1e-3, 5e-4),
        ("t1: 2 us, t2: 1 us", 0.05, 0.1),
        ("t1: 50 ns, t2: 25 ns", 2.0, 4.0),
        ("t1: 0.1 ns", 1e3, 5e2),
    ];
    for (times, population, coherence) in cases {
        let job = Lab::new(1, &format!("{TRANSMON}, {times}")).job("i", 100, IDLE);
        assert_near(error(&job), idle_error(1, population, coherence), 2e-3);
    }
}

#[test]
fn idle_qubits_multiply_their_fidelities() {
    for qubits in 2..=4 {
        let job = Lab::new(qubits, &format!("{SPIN}, t1: 10 us, t2: 10 us")).job("i", 100, IDLE);
        assert_near(error(&job), idle_error(qubits as i32, 0.01, 0.01), 5e-3);
    }
}

#[test]
fn the_filters_tails_are_no_part_of_the_gates_time() {
    let lab = Lab::new(1, &format!("{SPIN}, t1: 10 us"));
    let job = Lab { awg: "bits: 16, bandwidth: 100 MHz", ..lab }.job("i", 10, IDLE);
    assert_near(error(&job), idle_error(1, 1e-3, 5e-4), 2e-3);
}

#[test]
fn a_state_that_jumps_away_and_back_is_counted() {
    let plus = "[{weight: 1, state: {q0: 0}}, {weight: 1, state: {q0: 1}}]";
    let lab = Lab::new(1, &format!("{TRANSMON}, t2: 50 ns"));
    let job = lab.yaml(&format!("gate: {{from: [{plus}]}}\nduration: 100 ns\n{IDLE}"));
    assert_near(error(&job), (1.0 - f64::exp(-2.0)) / 2.0, 1e-3);
}

#[test]
fn a_driven_qubit_follows_the_bloch_equations() {
    for (t1, t2) in [(20e3, 10e3), (200.0, 100.0), (20.0, 10.0)] {
        let lab = Lab::new(1, &format!("{SPIN}, t1: {t1} ns, t2: {t2} ns"));
        let pulse = compiled(&lab.job("x", 30, ""));
        let step = 1.0 / 20.0;
        let (kept, coherent) = (f64::exp(-step / 2.0 / t1), f64::exp(-step / 2.0 / t2));
        let relaxed = |rho: Matrix2<Complex64>| {
            let ground = rho.m11 + rho.m22 * (1.0 - kept);
            Matrix2::new(ground, rho.m12 * coherent, rho.m21 * coherent, rho.m22 * kept)
        };
        let turns: Vec<_> = samples(&pulse).iter().map(|&x| rotation(x, 0.0, step)).collect();
        let mut entanglement_fidelity = 0.0;
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let mut rho = Matrix2::zeros();
            rho[(i, j)] = Complex64::ONE;
            for turn in turns.iter().flat_map(|turn| [turn; 20]) {
                rho = relaxed(turn * relaxed(rho) * turn.adjoint());
            }
            entanglement_fidelity += rho[(1 - i, 1 - j)].re / 4.0;
        }
        let expected = 2.0 * (1.0 - entanglement_fidelity) / 3.0;
        assert_near(pulse.verification.decoherence_error.unwrap(), expected, 5e-3);
    }
}

/// The verdict on a state of a cavity that idles for 100 ns.
fn idle_cavity(levels: usize, t1: f64, state: &str) -> Verification {
    let lab = Lab::new(1, &format!("levels: {levels}, t1: {t1} ns"));
    let gate = format!("gate: {{from: [{{q0: {state}}}]}}\nduration: 100 ns\n{IDLE}");
    compiled(&lab.yaml(&gate)).verification
}

#[test]
fn a_coherent_state_shrinks_though_no_jump_changes_it() {
    for (alpha, t1) in [(3.0, 1e5), (3.0, 1e3), (0.1, 100.0), (2.0, 50.0)] {
        let lost = alpha * f64::exp_m1(-50.0 / t1);
        let verdict = idle_cavity(32, t1, &format!("{{coherent: {alpha}}}"));
        assert_near(verdict.decoherence_error.unwrap(), -f64::exp_m1(-lost * lost), 0.01);
    }
}

#[test]
fn a_cat_returns_with_its_second_jump() {
    for t1 in [1e5, 1e4, 1e3] {
        // With β = α·e^{−t/2T1}, the coherence between |β⟩ and |−β⟩ is e^{−2(α² − β²)}.
        let (alpha, beta) = (2.0_f64, 2.0 * f64::exp(-50.0 / t1));
        let overlap: f64 = [beta, -beta].map(|b| f64::exp(-(alpha - b).powi(2) / 2.0)).iter().sum();
        let coherence = f64::exp(-2.0 * (alpha * alpha - beta * beta));
        let norm = 1.0 + f64::exp(-2.0 * alpha * alpha);
        let fidelity = (overlap / norm).powi(2) * (1.0 + coherence) / 2.0;
        let verdict = idle_cavity(20, t1, "{cat: 2}");
        assert_near(verdict.decoherence_error.unwrap(), 1.0 - fidelity, 0.02);
    }
}

#[test]
fn many_jumps_in_a_large_model_give_a_note_and_no_number() {
    let verdict = idle_cavity(1500, 1e3, "10");
    assert_eq!(verdict.decoherence_error, None);
    assert!(verdict.notes.iter().any(|note| note.contains("not short against T1")));
}

#[test]
fn there_is_no_figure_without_coherence_times() {
    let verdict = compiled(&Lab::new(1, SPIN).job("i", 20, IDLE)).verification;
    assert_eq!(verdict.decoherence_error, None);
    assert!(!verdict.notes.iter().any(|note| note.contains("decoherence")));
}

#[test]
fn a_large_register_is_skipped_with_a_note() {
    let verdict =
        compiled(&Lab::new(6, &format!("{SPIN}, t1: 10 us")).job("i", 8, IDLE)).verification;
    assert!(verdict.passed);
    assert_eq!(verdict.decoherence_error, None);
    assert!(verdict.notes.iter().any(|note| note.contains("decoherence error was skipped")));
}
