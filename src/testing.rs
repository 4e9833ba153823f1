//! Problems, and answers worked out the slow way, for the numerics' tests.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Control;
use crate::base::linalg::{Matrix, scale_rows};
use crate::formats::{Job, Limits};
use crate::physics::{Hamiltonian, Model, Models, Truncation};
use crate::problem::Problem;

/// Two coupled transmons on two AWGs, with a filter, crosstalk and a mixer of the other sign.
pub const TRANSMONS: &str = "
  modes:
    - {name: a, levels: 4, frequency: 5 GHz, anharmonicity: -300 MHz}
    - {name: b, levels: 3, frequency: 5.15 GHz, anharmonicity: -250 MHz}
  couplings:
    - {kind: exchange, modes: [a, b], strength: 12 MHz}
  awgs:
    - {name: fast, sample_rate: 3 GS/s, bits: 16, bandwidth: 800 MHz}
    - {name: slow, sample_rate: 2 GS/s, bits: 16}
  channels:
    - name: da
      awg: fast
      carrier: 5.01 GHz
      limit: 0.8
      drives: [{mode: a, strength: 120 MHz}, {mode: b, strength: 10 MHz}]
    - {name: db, awg: slow, carrier: 5.15 GHz, q_sign: -1, bound: quadrature, drives: [{mode: b, strength: 90 MHz}]}";

/// Two slow transmons with real channels, for `approximation: none`.
pub const DIRECT: &str = "
  modes:
    - {name: a, levels: 4, frequency: 600 MHz, anharmonicity: -90 MHz}
    - {name: b, levels: 5, frequency: 800 MHz, anharmonicity: -70 MHz}
  couplings:
    - {kind: dipole, modes: [a, b], strength: 25 MHz}
  awgs:
    - {name: awg, sample_rate: 8 GS/s, bits: 16}
  channels:
    - {name: da, awg: awg, drives: [{mode: a, strength: 100 MHz}]}
    - {name: db, awg: awg, drives: [{mode: b, strength: 100 MHz}, {mode: b, operator: number, strength: 60 MHz}]}";

/// Three transmons in a line. The last has no drive.
pub const LINE: &str = "
  modes:
    - {name: a, levels: 6, frequency: 5 GHz, anharmonicity: -300 MHz}
    - {name: b, levels: 5, frequency: 5.15 GHz, anharmonicity: -250 MHz}
    - {name: c, levels: 3, frequency: 4.95 GHz, anharmonicity: -280 MHz}
  couplings:
    - {kind: exchange, modes: [a, b], strength: 8 MHz}
    - {kind: exchange, modes: [b, c], strength: 5 MHz}
  awgs:
    - {name: awg, sample_rate: 4 GS/s, bits: 16}
  channels:
    - {name: da, awg: awg, carrier: 5 GHz, drives: [{mode: a, strength: 120 MHz}]}
    - {name: db, awg: awg, carrier: 5 GHz, drives: [{mode: b, strength: 90 MHz}]}";

/// A long ladder, whose frequency depends on a qubit's state.
pub const CAVITY: &str = "
  modes:
    - {name: a, levels: 11, frequency: 5 GHz, anharmonicity: -4 kHz}
    - {name: b, levels: 2, exact: true, frequency: 5.1 GHz}
  couplings:
    - {kind: cross_kerr, modes: [a, b], strength: -3 MHz}
  awgs:
    - {name: awg, sample_rate: 1 GS/s, bits: 16}
  channels:
    - {name: da, awg: awg, carrier: 5 GHz, drives: [{mode: a, strength: 40 MHz}]}
    - {name: db, awg: awg, carrier: 5.1 GHz, drives: [{mode: b, strength: 40 MHz}]}";

/// A ZZ chain of spins s0, s1, …, each a little off its carrier.
pub fn chain(spins: usize) -> String {
    let lines = |count: usize, line: &dyn Fn(usize) -> String| -> String {
        (0..count).map(|k| format!("\n    - {{{}}}", line(k))).collect()
    };
    let modes = lines(spins, &|k| {
        format!("name: s{k}, levels: 2, exact: true, frequency: {} MHz", 5000 + 7 * k)
    });
    let couplings =
        lines(spins - 1, &|k| format!("kind: zz, modes: [s{k}, s{}], strength: 100 MHz", k + 1));
    let channels = lines(spins, &|k| {
        format!("name: d{k}, awg: awg, carrier: 5 GHz, drives: [{{mode: s{k}, strength: 1 GHz}}]")
    });
    format!(
        "\n  modes:{modes}\n  couplings:{couplings}\n  channels:{channels}\n  \
         awgs: [{{name: awg, sample_rate: 10 GS/s, bits: 16}}]"
    )
}

/// A Hadamard on each of a chain's spins.
pub fn hadamards(spins: usize, rest: &str) -> Problem {
    let names: Vec<_> = (0..spins).map(|k| format!("s{k}")).collect();
    problem(
        &chain(spins),
        &format!("gate: {{name: h, modes: [{}], basis: bare}}\n{rest}", names.join(", ")),
    )
}

pub fn try_problem(device: &str, job: &str) -> Result<Problem, crate::Error> {
    let text = format!(
        "format: riga-job/1\ndevice:\n  format: riga-device/1\n  name: test{device}\n{job}\n"
    );
    Ok(Job::parse(text.as_bytes())?.resolve(&Limits::default())?.problem)
}

pub fn problem(device: &str, job: &str) -> Problem {
    try_problem(device, job).unwrap_or_else(|error| panic!("{error}"))
}

pub fn design(problem: &Problem) -> Model {
    Model::new(problem, &Truncation::design(problem), &Control::default()).unwrap()
}

pub fn models(problem: &Problem) -> Models {
    Models::new(problem.clone(), design(problem), &Control::default()).unwrap()
}

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

pub fn random(rng: &mut ChaCha8Rng) -> Complex64 {
    Complex64::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0))
}

/// Orthonormal columns.
pub fn random_states(rows: usize, columns: usize, seed: u64) -> Matrix {
    let mut rng = rng(seed);
    Matrix::from_fn(rows, columns, |_, _| random(&mut rng)).qr().q()
}

/// exp(−i H t) · states for constant port coefficients, by a dense eigendecomposition, in a frame
/// that turns every mode at `frame` GHz.
pub fn exponential(
    hamiltonian: &Hamiltonian,
    w: &[Complex64],
    frame: f64,
    time: f64,
    states: &Matrix,
) -> Matrix {
    let n = hamiltonian.energies.len();
    let turning =
        hamiltonian.space.weighted_numbers(&vec![TAU * frame; hamiltonian.space.levels().len()]);
    let mut dense = Matrix::from_fn(n, n, |i, j| {
        if i == j { hamiltonian.energies[i] - turning[i] } else { 0.0 }.into()
    });
    let drives = hamiltonian
        .ports
        .iter()
        .zip(w)
        .flat_map(|(port, w)| [(&port.forward, *w), (&port.backward, w.conj())]);
    for (operator, weight) in drives.chain([(&hamiltonian.coupling, Complex64::ONE)]) {
        for (row, column, value) in operator.entries() {
            dense[(row, column)] += weight * value;
        }
    }
    let eigen = dense.symmetric_eigen();
    let mut components = eigen.eigenvectors.ad_mul(states);
    scale_rows(
        &mut components,
        &eigen.eigenvalues.iter().map(|e| Complex64::cis(-e * time)).collect::<Vec<_>>(),
    );
    eigen.eigenvectors * components
}

/// States in that frame at `time`, in the lab's.
pub fn to_lab(hamiltonian: &Hamiltonian, frame: f64, time: f64, mut states: Matrix) -> Matrix {
    let turning =
        hamiltonian.space.weighted_numbers(&vec![TAU * frame; hamiltonian.space.levels().len()]);
    scale_rows(
        &mut states,
        &turning.iter().map(|rate| Complex64::cis(-rate * time)).collect::<Vec<_>>(),
    );
    states
}

/// The root mean square distance between columns.
pub fn distance(a: &Matrix, b: &Matrix) -> f64 {
    (a - b).norm() / (a.ncols() as f64).sqrt()
}
