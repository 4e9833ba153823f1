use std::f64::consts::TAU;

use num_complex::Complex64;
use riga_numerics::base::lanes::instruction_sets;
use riga_numerics::base::linalg::{Matrix, ZERO};
use riga_numerics::physics::{Hamiltonian, PortKind};
use riga_numerics::propagate::*;
use riga_plugin::Control;

use super::jobs::*;

const NO_PENALTY: Penalty = Penalty { weight: 0.0, free: 1.0 };

/// A Hamiltonian, with a frame in which coefficients that turn with it are constant.
struct Case {
    hamiltonian: Hamiltonian,
    frame: f64,
    w: Vec<Complex64>,
}

impl Case {
    fn new(problem: &riga_numerics::problem::Problem, frame: f64) -> Self {
        let (hamiltonian, mut rng) = (design(problem).system.hamiltonian, rng(1));
        let draw = |port: &riga_numerics::physics::Port| match port.kind {
            PortKind::Rotating => random(&mut rng) * 0.6,
            _ => (random(&mut rng).re * 0.6).into(),
        };
        Self { w: hamiltonian.ports.iter().map(draw).collect(), hamiltonian, frame }
    }

    fn drive(&self, grid: &Grid) -> Vec<Complex64> {
        let times = (0..grid.steps).flat_map(|step| NODES.map(|node| grid.time(step, node)));
        times
            .flat_map(|t| self.w.iter().map(move |w| w * Complex64::cis(TAU * self.frame * t)))
            .collect()
    }

    fn exact(&self, time: f64, states: &Matrix) -> Matrix {
        let turned = exponential(&self.hamiltonian, &self.w, self.frame, time, states);
        to_lab(&self.hamiltonian, self.frame, time, turned)
    }
}

fn transmons() -> Case {
    Case::new(&problem(TRANSMONS, "gate: {name: cz, modes: [a, b]}\nduration: 10 ns"), 5.05)
}

fn line() -> Case {
    Case::new(
        &problem(
            LINE,
            "gate: {name: cz, modes: [a, b]}\nmodel: {spectators: [c]}\nduration: 10 ns",
        ),
        5.05,
    )
}

fn cavity() -> Case {
    Case::new(&problem(CAVITY, "gate: {name: cz, modes: [a, b]}\nduration: 10 ns"), 5.02)
}

fn direct() -> Case {
    let job = "gate: {name: cz, modes: [a, b]}\nduration: 10 ns\nmodel: {approximation: none}";
    Case::new(&problem(DIRECT, job), 0.0)
}

/// The second spin has no drive.
fn spins(count: usize) -> Case {
    let mut problem = hadamards(count, "duration: 2 ns");
    problem.hardware.channels.remove(1);
    Case::new(&problem, 5.0)
}

/// With an exchange on two neighbouring bonds.
fn exchanging_spins() -> Case {
    let bond = |a: usize| {
        format!("\n    - {{kind: exchange, modes: [s{a}, s{}], strength: 30 MHz}}", a + 1)
    };
    let device = chain(4).replace("couplings:", &format!("couplings:{}{}", bond(0), bond(1)));
    let job = "gate: {name: h, modes: [s0, s1, s2, s3], basis: bare}\nduration: 2 ns";
    Case::new(&problem(&device, job), 5.0)
}

#[test]
fn the_cases_reach_every_kernel() {
    let kinds = [
        (transmons(), 1, Kind::Banded),
        (direct(), 4, Kind::Banded),
        (transmons(), 2, Kind::Kronecker),
        (line(), 2, Kind::Kronecker),
        (cavity(), 2, Kind::Kronecker),
        (spins(4), 2, Kind::Kronecker),
        (spins(4), 4, Kind::Spins),
        (exchanging_spins(), 4, Kind::Spins),
    ];
    for (case, columns, kind) in kinds {
        assert_eq!(Kind::of(&case.hamiltonian, columns), kind);
    }
}

#[test]
fn an_undriven_transition_does_not_shorten_the_step() {
    let atoms = "
  modes:
    - &atom
      name: a
      kind: custom
      levels: 3
      exact: true
      energies: [0 GHz, 7 GHz, 1007 GHz]
      operators: {laser: [[0, 0, 0], [0, 0, 1], [0, 1, 0]]}
    - {<<: *atom, name: b}
  awgs: [{name: awg, sample_rate: 1 GS/s, bits: 14}]
  channels:
    - name: laser
      awg: awg
      carrier: 1000 GHz
      drives: [{mode: a, operator: laser, strength: 5 MHz}, {mode: b, operator: laser, strength: 5 MHz}]";
    let job = "gate: {name: z, modes: [a, b]}\nmodel: {approximation: rwa}\nduration: 160 ns";
    assert!(longest_step(&design(&problem(atoms, job)).system, 4) >= 1.0);
}

#[test]
fn the_kronecker_kernel_is_of_second_order() {
    for case in [transmons(), line(), cavity()] {
        let start = random_states(case.hamiltonian.energies.len(), 3, 2);
        let errors = [40, 80, 160].map(|steps| {
            let (grid, kernel) = (Grid::new(4.0, steps), Kernel::new(Precision::Double, 0));
            let mut propagator = Propagator::new(&case.hamiltonian, &grid, 3, kernel);
            propagator.load(Slot::State, &start);
            propagator.sweep(&case.drive(&grid), &Control::default()).unwrap();
            distance(&propagator.read(Slot::State), &case.exact(4.0, &start))
        });
        assert!(errors.windows(2).all(|pair| pair[0] > 3.7 * pair[1]), "{errors:?}");
    }
}

#[test]
fn every_kernel_matches_a_dense_exponential_on_every_instruction_set() {
    let grid = Grid::new(1.0, 200);
    let cases = [
        (transmons(), [1, 1, 1], 1e-8),
        (transmons(), [2, 3, 9], 1e-5),
        (line(), [2, 4, 9], 1e-5),
        (cavity(), [2, 3, 9], 1e-5),
        (direct(), [1, 3, 4], 1e-7),
        (spins(4), [2, 4, 16], 1e-5),
        (spins(8), [3, 5, 19], 2e-5),
        (exchanging_spins(), [2, 4, 16], 2e-5),
    ];
    for (case, widths, tolerance) in cases {
        let all = random_states(case.hamiltonian.energies.len(), widths[2], 2);
        let (exact, drive) = (case.exact(1.0, &all), case.drive(&grid));
        for (name, arch) in instruction_sets() {
            for (precision, tolerance) in
                [(Precision::Single, 4e-5), (Precision::Double, tolerance)]
            {
                for columns in widths {
                    let kernel = Kernel { arch, precision, tape_bytes: 1 << 24 };
                    let mut propagator = Propagator::new(&case.hamiltonian, &grid, columns, kernel);
                    propagator.load(Slot::State, &all.columns(0, columns).into());
                    propagator.sweep(&drive, &Control::default()).unwrap();
                    let error =
                        distance(&propagator.read(Slot::State), &exact.columns(0, columns).into());
                    assert!(
                        error < tolerance,
                        "{name}, {precision:?}, {columns} columns: {error:e}"
                    );
                }
            }
        }
    }
}

#[test]
fn gradients_match_finite_differences_with_and_without_a_tape() {
    let (grid, control) = (Grid::new(2.0, 200), Control::default());
    let penalty = Penalty { weight: 0.01, free: 0.05 };
    let ladders = [(transmons(), 1), (transmons(), 3), (line(), 5), (cavity(), 2), (direct(), 2)];
    let spins = [(spins(3), 8), (spins(7), 5), (exchanging_spins(), 4)];
    for (case, columns) in ladders.into_iter().chain(spins) {
        let rows = case.hamiltonian.energies.len();
        let (start, costate) = (random_states(rows, columns, 3), random_states(rows, columns, 4));
        // Each coefficient turns in its complex plane, or grows if it is real.
        let drive = case.drive(&grid);
        let change = |k: usize| {
            drive[k]
                * if case.frame > 0.0 {
                    Complex64::cis(k as f64 / 300.0)
                } else {
                    (k as f64 / 300.0).cos().into()
                }
        };
        for ((name, arch), tape_bytes) in
            instruction_sets().into_iter().flat_map(|set| [(set, 0), (set, 1 << 24)])
        {
            let kernel = Kernel { arch, precision: Precision::Double, tape_bytes };
            let mut propagator = Propagator::new(&case.hamiltonian, &grid, columns, kernel);
            let mut cost = |shift: f64| {
                let moved: Vec<_> =
                    (0..drive.len()).map(|k| drive[k] + change(k) * shift).collect();
                propagator.load(Slot::State, &start);
                propagator.sweep(&moved, &control).unwrap();
                let populations = (0..columns).flat_map(|column| propagator.exposures(column));
                let exposure: f64 = populations.map(|&p| penalty.at(p).0).sum();
                costate.dotc(&propagator.read(Slot::State)).re + exposure / 2.0
            };
            let difference = (cost(1e-5) - cost(-1e-5)) / 2e-5;
            cost(0.0);
            let mut derivative = vec![ZERO; drive.len()];
            propagator.load(Slot::Reference, &costate);
            propagator.gradient(&drive, penalty, &mut derivative, &control).unwrap();
            let slope: f64 =
                derivative.iter().enumerate().map(|(k, part)| (part.conj() * change(k)).re).sum();
            assert!(difference.abs() > 0.005, "{difference}");
            assert!(
                (slope - difference).abs() < 0.01 * difference.abs().max(0.05),
                "{name}, {rows} rows: {slope} against {difference}"
            );

            // Single precision is too coarse for differences, so it is held against this gradient.
            let kernel = Kernel { precision: Precision::Single, ..kernel };
            let mut propagator = Propagator::new(&case.hamiltonian, &grid, columns, kernel);
            let mut single = vec![ZERO; drive.len()];
            propagator.load(Slot::State, &start);
            propagator.sweep(&drive, &control).unwrap();
            propagator.load(Slot::Reference, &costate);
            propagator.gradient(&drive, penalty, &mut single, &control).unwrap();
            let [single, double] = [single, derivative].map(nalgebra::DVector::from_vec);
            let miss = (single - &double).norm() / double.norm();
            assert!(miss < 1e-4, "{name}, {rows} rows, single precision: {miss:e}");
        }
    }
}

#[test]
fn the_spin_gradient_is_exact_even_for_large_rotations() {
    let (case, grid, control) = (spins(3), Grid::new(3.0, 3), Control::default());
    let (start, costate, drive) =
        (random_states(8, 8, 3), random_states(8, 8, 4), case.drive(&grid));
    let mut propagator =
        Propagator::new(&case.hamiltonian, &grid, 8, Kernel::new(Precision::Double, 0));
    let mut derivative = vec![ZERO; drive.len()];
    propagator.load(Slot::State, &start);
    propagator.sweep(&drive, &control).unwrap();
    propagator.load(Slot::Reference, &costate);
    propagator.gradient(&drive, NO_PENALTY, &mut derivative, &control).unwrap();
    for (k, direction) in (0..drive.len()).flat_map(|k| [(k, Complex64::ONE), (k, Complex64::I)]) {
        let mut cost = |shift: f64| {
            let mut moved = drive.clone();
            moved[k] += direction * shift;
            propagator.load(Slot::State, &start);
            propagator.sweep(&moved, &control).unwrap();
            costate.dotc(&propagator.read(Slot::State)).re
        };
        let difference = (cost(1e-5) - cost(-1e-5)) / 2e-5;
        assert!(((derivative[k].conj() * direction).re - difference).abs() < 1e-6);
    }
}

#[test]
fn the_cayley_scheme_is_unitary_and_of_fourth_order() {
    let case = transmons();
    let identity = Matrix::identity(12, 12);
    let exact = case.exact(2.0, &identity);
    let errors = [4, 16, 32, 64].map(|steps| {
        let grid = Grid::new(2.0, steps);
        let mut propagator =
            Propagator::for_tracking(&case.hamiltonian, &grid, 12, None, &Control::default());
        propagator.load(Slot::State, &identity);
        propagator
            .traverse(Slot::State, Direction::Forward, &case.drive(&grid), 1.0, &Control::default())
            .unwrap();
        let unitary = propagator.read(Slot::State);
        assert!(distance(&unitary.ad_mul(&unitary), &identity) < 1e-13);
        distance(&unitary, &exact)
    });
    for pair in errors[1..].windows(2) {
        assert!(((pair[0] / pair[1]).log2() - 4.0).abs() < 0.15, "{errors:?}");
    }
}

#[test]
fn a_backward_step_is_the_adjoint_of_a_forward_one() {
    let grid = Grid::new(2.0, 7);
    for case in [transmons(), line(), cavity(), direct(), spins(3), exchanging_spins()] {
        let rows = case.hamiltonian.energies.len();
        let (state, reference) = (random_states(rows, 4, 5), random_states(rows, 4, 6));
        let mut propagator =
            Propagator::new(&case.hamiltonian, &grid, 4, Kernel::new(Precision::Double, 0));
        for (slot, direction, states) in [
            (Slot::State, Direction::Forward, &state),
            (Slot::Reference, Direction::Backward, &reference),
        ] {
            propagator.load(slot, states);
            propagator
                .traverse(slot, direction, &case.drive(&grid), 0.9, &Control::default())
                .unwrap();
        }
        let (at_end, at_start) = (
            reference.dotc(&propagator.read(Slot::State)),
            propagator.read(Slot::Reference).dotc(&state),
        );
        assert!((at_end - at_start).norm() < 1e-12);
    }
}
