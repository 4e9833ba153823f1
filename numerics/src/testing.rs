//! Answers worked out the slow way, for tests. They are here so that they are optimised.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Control;
use crate::base::linalg::{Matrix, scale_rows};
use crate::physics::{Hamiltonian, Model, Models, Truncation};
use crate::problem::Problem;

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
