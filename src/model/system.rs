//! A problem at one truncation: its Hamiltonian, and its gate in the gate's own basis and frame.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::{Eigensystem, Hamiltonian, Space, states};
use crate::linalg::{Matrix, scale_rows, sparse_adjoint_product, sparse_product};
use crate::problem::{Approximation, Basis, Frame, Problem};

#[derive(Clone, Debug, PartialEq)]
pub struct Truncation {
    pub levels: Vec<usize>,
    pub approximation: Approximation,
}

impl Truncation {
    pub fn design(problem: &Problem) -> Self {
        let levels = problem.modes.iter().map(|mode| mode.levels).collect();
        Self { levels, approximation: problem.approximation }
    }

    pub fn verification(problem: &Problem) -> Self {
        let levels = problem.modes.iter().map(|mode| mode.verify_levels).collect();
        Self { levels, approximation: problem.verify_approximation }
    }
}

/// Integrators work on *lab* states: bare components in the lab frame. The gate is stated on
/// *gate* states: components in its basis and frame. `launch` and `land` go between the two.
#[derive(Clone, Debug)]
pub struct System {
    pub hamiltonian: Hamiltonian,
    pub eigen: Eigensystem,
    /// The frame's frequency for each mode, in GHz.
    pub frame: Vec<f64>,
    pub duration: f64,
    /// E, as gate states.
    pub inputs: Matrix,
    /// F, as gate states.
    pub outputs: Matrix,
    /// The `to` states: they span what F spans, and are sparse.
    pub code: Matrix,
    basis: Basis,
}

impl System {
    /// `problem` must have bare frequencies.
    pub fn new(problem: &Problem, truncation: &Truncation) -> Self {
        let hamiltonian = Hamiltonian::new(problem, truncation);
        let eigen = Eigensystem::new(&hamiltonian);
        let (gate, space) = (&problem.gate, &hamiltonian.space);
        let frame = match (&gate.frame, gate.basis) {
            (Frame::Given(frequencies), _) => frequencies.clone(),
            (Frame::Qubits, Basis::Bare) => problem.modes.iter().map(|m| m.frequency).collect(),
            (Frame::Qubits, Basis::Dressed) => (0..problem.modes.len())
                .map(|mode| (eigen.energies[space.stride(mode)] - eigen.energies[0]) / TAU)
                .collect(),
        };
        let inputs = states::block(problem, space, &gate.from);
        let code = states::block(problem, space, &gate.to);
        let mut outputs = code.clone();
        let size = gate.to.len();
        for first in (0..code.ncols()).step_by(size) {
            let image = sparse_product(&code.columns(first, size).into(), &gate.matrix);
            outputs.columns_mut(first, size).copy_from(&image);
        }
        let (duration, basis) = (problem.duration, gate.basis);
        Self { hamiltonian, eigen, frame, duration, inputs, outputs, code, basis }
    }

    /// The system of `actual`, in this one's frame: the electronics do not follow the qubit.
    pub fn on(&self, actual: &Problem, truncation: &Truncation) -> Self {
        Self { frame: self.frame.clone(), ..Self::new(actual, truncation) }
    }

    pub fn space(&self) -> &Space {
        &self.hamiltonian.space
    }

    /// Gate states at t = 0, as lab states at t = −`margin` under the drift alone.
    pub fn launch(&self, mut states: Matrix, margin: f64) -> Matrix {
        self.drift(&mut states, self.basis, Basis::Bare, -margin);
        states
    }

    /// Lab states at T + `margin`, as gate states at T under the drift alone.
    pub fn land(&self, mut states: Matrix, margin: f64) -> Matrix {
        self.drift(&mut states, Basis::Bare, self.basis, -margin);
        self.turn_frame(&mut states, self.duration);
        states
    }

    /// The inverse of `land`.
    pub fn unland(&self, mut states: Matrix, margin: f64) -> Matrix {
        self.turn_frame(&mut states, -self.duration);
        self.drift(&mut states, self.basis, Basis::Bare, margin);
        states
    }

    /// 1 − |tr(F† Y) / n̄|².
    pub fn infidelity(&self, states: &Matrix) -> f64 {
        1.0 - (self.outputs.dotc(states) / states.ncols() as f64).norm_sqr()
    }

    /// 1 − ‖F† Y‖² / n̄.
    pub fn leakage(&self, states: &Matrix) -> f64 {
        1.0 - sparse_adjoint_product(&self.code, states).norm_squared() / states.ncols() as f64
    }

    /// exp(2πi t Σ f_m n_m).
    fn turn_frame(&self, states: &mut Matrix, time: f64) {
        let rates = self.space().weighted_numbers(&self.frame);
        let phases: Vec<_> = rates.iter().map(|rate| Complex64::cis(TAU * rate * time)).collect();
        scale_rows(states, &phases);
    }

    /// exp(−i H₀ t), with a change of basis.
    fn drift(&self, states: &mut Matrix, from: Basis, to: Basis, time: f64) {
        if time == 0.0 && from == to {
            return;
        }
        if from == Basis::Bare {
            self.eigen.dress(states);
        }
        let phases: Vec<_> =
            self.eigen.energies.iter().map(|e| Complex64::cis(-e * time)).collect();
        scale_rows(states, &phases);
        if to == Basis::Bare {
            self.eigen.undress(states);
        }
    }
}
