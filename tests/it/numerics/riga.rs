//! The paper's theorems.

use std::f64::consts::{FRAC_PI_4, PI};

use num_complex::Complex64;
use rand::RngExt;
use riga_numerics::base::linalg::Matrix;
use riga_numerics::base::linalg::{UnitaryEigen, polar};
use riga_numerics::optimise::riga::goal::Rotation;
use riga_numerics::optimise::riga::saturation::saturate;
use riga_numerics::optimise::riga::{Riga, Setup};
use riga_numerics::problem::{Lyapunov, Problem};
use riga_numerics::propagate::{Propagator, Slot, Stepper};
use riga_plugin::Control;

use super::jobs::*;

/// RIGA as in the paper, in double precision.
fn plain(options: &str) -> String {
    format!(
        "goal: {{infidelity: 1.0e-6}}\npulse: {{refine: false, momentum: false, forbidden_penalty: 0, {options}}}"
    )
}

fn setup(problem: &Problem) -> Setup {
    let playing = (0..problem.hardware.channels.len()).collect();
    Setup { seed: (1.3, 0), playing, alone: true, ..Setup::default() }
}

fn lyapunov(function: Lyapunov, reference: &Matrix, state: &Matrix) -> f64 {
    match function {
        Lyapunov::PartialTrace => (state - reference).norm_squared(),
        Lyapunov::Cayley => {
            let angles =
                UnitaryEigen::new(&reference.ad_mul(state), &Control::default()).unwrap().angles;
            angles.iter().map(|angle| (angle / 2.0).tan().powi(2)).sum()
        }
    }
}

fn variants(options: &str) -> Vec<Problem> {
    let spins = |more: &str| {
        hadamards(2, &format!("duration: 4 ns\n{}", plain(&format!("{options}, {more}"))))
    };
    let encoded = format!(
        "gate: {{name: cnot, modes: [a, b]}}\nduration: 30 ns\n{}",
        plain(&format!("{options}, intervals: 600"))
    );
    vec![
        spins("intervals: 200"),
        spins("intervals: 200, lyapunov: cayley, gain: 0.02 ns"),
        spins("intervals: 200, scheme: piecewise_constant"),
        problem(TRANSMONS, &encoded),
    ]
}

#[test]
fn the_lyapunov_function_never_rises_within_a_step() {
    for problem in variants("goal_strategy: clamped") {
        let (model, control) = (design(&problem), Control::default());
        let mut riga = Riga::new(&problem, &model, &setup(&problem), &control).unwrap();
        for _ in 0..4 {
            let mut values = Vec::new();
            let watch = |blocks: &Propagator<dyn Stepper>| {
                values.push(lyapunov(
                    problem.pulse.lyapunov,
                    &blocks.read(Slot::Reference),
                    &blocks.read(Slot::State),
                ));
            };
            riga.watched_step(watch, &control).unwrap();
            assert!(values.windows(2).all(|pair| pair[1] <= pair[0] + 1e-7), "{:?}", problem.pulse);
            assert!(values[values.len() - 1] < 0.99 * values[0]);
        }
    }
}

#[test]
fn the_lyapunov_function_never_rises_across_steps_under_a_fixed_goal() {
    for mut problem in variants("goal_strategy: fixed, global_phase: fixed") {
        // Keeps the gate's eigenvalues away from the Cayley function's singular point.
        problem.gate.matrix = (&*problem.gate.matrix * Complex64::I).into();
        let (model, control) = (design(&problem), Control::default());
        let mut riga = Riga::new(&problem, &model, &setup(&problem), &control).unwrap();
        let mut values = Vec::new();
        for _ in 0..12 {
            values.push(lyapunov(problem.pulse.lyapunov, &model.target.outputs, &riga.states));
            riga.step(&control).unwrap();
        }
        assert!(values.windows(2).all(|pair| pair[1] <= pair[0] + 1e-7), "{values:?}");
        assert!(values[11] < 0.7 * values[0], "{values:?}");
    }
}

#[test]
fn saturation_keeps_the_feedbacks_sign_and_the_limit() {
    let channels =
        problem(TRANSMONS, "gate: {name: cz, modes: [a, b]}\nduration: 10 ns").hardware.channels;
    let mut rng = rng(0);
    for channel in channels.iter().cycle().take(20_000) {
        let reference = channel.clip(random(&mut rng) * 1.1);
        let feedback = random(&mut rng) * 10f64.powf(rng.random_range(-6.0..6.0));
        let applied = saturate(channel, reference, feedback) - reference;
        assert!(channel.size(reference + applied) <= channel.limit + 1e-12);
        assert!(applied.re * feedback.re >= 0.0 && applied.im * feedback.im >= 0.0);
        assert!(applied.norm() <= feedback.norm() + 1e-15);
        if feedback.norm() < 1e-4 && channel.size(reference) < 0.7 {
            assert!((applied - feedback).norm() < 1e-5 * feedback.norm());
        }
    }
}

#[test]
fn the_reduced_goal_equals_the_full_construction() {
    let control = Control::default();
    for (n, columns) in [(9, 1), (9, 3), (7, 4), (5, 5)] {
        // The paper: complete F to the unitary nearest to X_f, and clamp the angles of X_f† X_goal.
        let (propagator, other) = (random_states(n, n, 1), random_states(n, n, 2));
        let mut goal = other.clone();
        if columns < n {
            let (free, wanted) =
                (other.columns(columns, n - columns), propagator.columns(columns, n - columns));
            goal.columns_mut(columns, n - columns)
                .copy_from(&(free * polar(&free.ad_mul(&wanted), &control).unwrap()));
        }
        let (vectors, triangle) =
            propagator.ad_mul(&goal).try_schur(1e-15, 10_000).unwrap().unpack();
        let clamp = |angle: f64| angle.clamp(-FRAC_PI_4, FRAC_PI_4);
        let clamped = Matrix::from_diagonal(
            &triangle.diagonal().map(|value| Complex64::cis(clamp(value.arg()))),
        );
        let full = &propagator * &vectors * clamped * vectors.adjoint();

        let first = |matrix: &Matrix| Matrix::from(matrix.columns(0, columns));
        let rotation = Rotation::between(&first(&propagator), &first(&other), &control).unwrap();
        let reduced = rotation.apply(clamp, &control).unwrap();
        assert!(distance(&reduced, &first(&full)) < 1e-10, "{n} × {columns}");
    }
}

#[test]
fn permutations_are_decomposed() {
    let control = Control::default();
    for n in 2..12 {
        let shift = Matrix::from_fn(n, n, |row, column| {
            f64::from(u8::from(row == (column + 1) % n)).into()
        });
        let eigen = UnitaryEigen::new(&shift, &control).unwrap();
        assert!(distance(&eigen.with_angles(|angle| angle, &control).unwrap(), &shift) < 1e-12);
        assert!(
            eigen
                .angles
                .iter()
                .all(|angle| (n as f64 * angle / 2.0).sin().abs() < 1e-12 && angle.abs() <= PI)
        );
    }
}

#[test]
fn the_open_loop_update_is_the_finite_difference_gradient() {
    const GAIN: f64 = 1e-4;
    for (function, factor) in [("partial_trace", 2.0), ("cayley", 4.0)] {
        let options = format!(
            "scheme: piecewise_constant, feedback: open_loop, goal_strategy: fixed, global_phase: fixed, \
             window: none, intervals: 8, gain: {GAIN} ns, lyapunov: {function}"
        );
        let mut problem = hadamards(2, &format!("duration: 4 ns\n{}", plain(&options)));
        problem.gate.matrix = (&*problem.gate.matrix * Complex64::I).into();
        let (model, control) = (design(&problem), Control::default());
        let mut riga = Riga::new(&problem, &model, &setup(&problem), &control).unwrap();
        let seed = riga.pulse.clone();
        riga.step(&control).unwrap();
        let updated = riga.pulse.clone();
        for (channel, interval, direction) in [
            (0, 0, Complex64::ONE),
            (0, 5, Complex64::I),
            (1, 7, Complex64::ONE),
            (1, 2, Complex64::I),
        ] {
            let mut value = |shift: f64| {
                riga.pulse.clone_from(&seed);
                riga.pulse[channel][interval] += direction * shift;
                riga.replay(&control).unwrap();
                riga.arrive(&control).unwrap();
                lyapunov(problem.pulse.lyapunov, &model.target.outputs, &riga.states)
            };
            // ∂V/∂u = −factor · δ · ũ / K, for intervals of δ = 0.5 ns.
            let gradient = (value(1e-6) - value(-1e-6)) / 2e-6;
            let update =
                ((updated[channel][interval] - seed[channel][interval]) * direction.conj()).re;
            let wanted = -gradient * GAIN / (factor * 0.5);
            assert!((update / wanted - 1.0).abs() < 2e-3, "{function}: {update} against {wanted}");
        }
    }
}

#[test]
fn a_start_on_a_critical_point_escapes_under_both_strategies() {
    // With no seed, and a duration that the ZZ phases return in, X_f = I. The error is then the gate,
    // a permutation with the eigenvalue −1. Its real overlap makes it a critical point.
    let device = chain(2).replace("5007 MHz", "5000 MHz");
    let shift = "matrix: [[0, 0, 0, 1], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]";
    let run = |gate: &str, strategy: &str, function: &str| {
        let job = format!(
            "gate: {{{gate}, modes: [s0, s1], basis: bare}}\nduration: 10 ns\ngoal: {{infidelity: 1.0e-6}}\n\
             pulse: {{refine: false, harmonics: {{amplitude: 0}}, goal_strategy: {strategy}, lyapunov: {function}}}"
        );
        let problem = problem(&device, &job);
        let (model, control) = (design(&problem), Control::default());
        let mut riga = Riga::new(&problem, &model, &setup(&problem), &control).unwrap();
        let mut infidelities = vec![riga.infidelity()];
        while infidelities.len() < 400 && riga.infidelity() > 1e-3 {
            riga.step(&control).unwrap();
            infidelities.push(riga.infidelity());
        }
        infidelities
    };
    let stuck = run("name: cnot", "fixed", "partial_trace");
    assert!((stuck[1] - 0.75).abs() < 1e-9, "{stuck:?}");
    for gate in ["name: cnot", "name: x", shift] {
        for (strategy, function) in [
            ("clamped", "partial_trace"),
            ("switched", "partial_trace"),
            ("clamped", "cayley"),
            ("switched", "cayley"),
        ] {
            let infidelities = run(gate, strategy, function);
            assert!(
                infidelities[infidelities.len() - 1] < 1e-2,
                "{gate}, {strategy}, {function}: {infidelities:?}"
            );
        }
    }
}
