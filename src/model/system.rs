//! A problem at one truncation: its Hamiltonian, and its gate in the gate's own basis and frame.

use std::f64::consts::TAU;
use std::sync::{Arc, OnceLock};

use num_complex::Complex64;

use super::{Eigensystem, Hamiltonian, Space, states};
use crate::linalg::{
    Matrix, column_of, dot, norm_squared, scale_rows, sparse_adjoint_product, sparse_product,
    sum_columns,
};
use crate::problem::{Approximation, Basis, Frame, Problem};
use crate::{Control, Error};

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
    pub truncation: Truncation,
    pub hamiltonian: Hamiltonian,
    /// The frame's frequency for each mode, in GHz.
    pub frame: Vec<f64>,
    pub duration: f64,
    /// E, as gate states.
    pub inputs: Arc<Matrix>,
    /// F, as gate states.
    pub outputs: Arc<Matrix>,
    /// The `to` states: they span what F spans, and are sparse.
    pub code: Arc<Matrix>,
    basis: Basis,
    /// Worked out when it is first needed, for all systems with this drift.
    eigen: Arc<OnceLock<Eigensystem>>,
}

impl System {
    /// `problem` must have bare frequencies.
    pub fn new(
        problem: &Problem,
        truncation: &Truncation,
        control: &Control,
    ) -> Result<Self, Error> {
        let mut system = Self::unframed(problem, truncation);
        system.frame = match (&problem.gate.frame, system.basis) {
            (Frame::Given(frequencies), _) => frequencies.clone(),
            (Frame::Qubits, Basis::Bare) => problem.modes.iter().map(|m| m.frequency).collect(),
            (Frame::Qubits, Basis::Dressed) => {
                let (energies, space) = (&system.eigen(control)?.energies, system.space());
                let frequency = |mode| (energies[space.stride(mode)] - energies[0]) / TAU;
                (0..problem.modes.len()).map(frequency).collect()
            }
        };
        Ok(system)
    }

    fn unframed(problem: &Problem, truncation: &Truncation) -> Self {
        debug_assert!(!problem.dressed_frequencies);
        let hamiltonian = Hamiltonian::new(problem, truncation);
        let block = |list| Arc::new(states::block(problem, &hamiltonian.space, list));
        let gate = &problem.gate;
        let inputs = block(&gate.from);
        let code = if gate.to == gate.from { inputs.clone() } else { block(&gate.to) };
        // With spectators, G acts on each of their states' columns alone.
        let copies = code.ncols() / gate.to.len();
        let outputs = match copies {
            1 => sparse_product(&code, &gate.matrix),
            _ => sparse_product(&code, &Matrix::identity(copies, copies).kronecker(&gate.matrix)),
        };
        Self {
            truncation: truncation.clone(),
            frame: Vec::new(),
            duration: problem.duration,
            outputs: outputs.into(),
            basis: gate.basis,
            eigen: Arc::default(),
            hamiltonian,
            inputs,
            code,
        }
    }

    /// The system of this one's own `problem` at any truncation.
    pub fn retruncated(
        &self,
        problem: &Problem,
        truncation: &Truncation,
        control: &Control,
    ) -> Result<Self, Error> {
        if *truncation == self.truncation {
            Ok(self.clone())
        } else {
            Self::new(problem, truncation, control)
        }
    }

    /// The same gate on the `actual` device, in this system's frame: the electronics do not follow
    /// the qubit.
    pub fn on(&self, actual: &Problem, truncation: &Truncation) -> Self {
        if *truncation != self.truncation {
            return Self { frame: self.frame.clone(), ..Self::unframed(actual, truncation) };
        }
        let (old, new) = (&self.hamiltonian, Hamiltonian::new(actual, truncation));
        let same_drift = old.energies == new.energies && old.coupling == new.coupling;
        let eigen = if same_drift { self.eigen.clone() } else { Arc::default() };
        Self { hamiltonian: new, eigen, ..self.clone() }
    }

    pub fn space(&self) -> &Space {
        &self.hamiltonian.space
    }

    pub fn eigen(&self, control: &Control) -> Result<&Eigensystem, Error> {
        if let Some(known) = self.eigen.get() {
            return Ok(known);
        }
        let eigen = Eigensystem::new(&self.hamiltonian, control)?;
        Ok(self.eigen.get_or_init(|| eigen))
    }

    /// Gate states at t = 0, as lab states at t = −`margin` under the drift alone.
    pub fn launch(&self, states: &Matrix, margin: f64, control: &Control) -> Result<Matrix, Error> {
        self.drift(states.clone(), [self.basis, Basis::Bare], -margin, control)
    }

    /// Lab states at T + `margin`, as gate states at T under the drift alone.
    pub fn land(&self, states: Matrix, margin: f64, control: &Control) -> Result<Matrix, Error> {
        let mut states = self.drift(states, [Basis::Bare, self.basis], -margin, control)?;
        self.turn_frame(&mut states, self.duration);
        Ok(states)
    }

    /// The inverse of `land`.
    pub fn unland(
        &self,
        mut states: Matrix,
        margin: f64,
        control: &Control,
    ) -> Result<Matrix, Error> {
        self.turn_frame(&mut states, -self.duration);
        self.drift(states, [self.basis, Basis::Bare], margin, control)
    }

    /// 1 − |tr(F† Y) / n̄|².
    pub fn infidelity(&self, states: &Matrix) -> f64 {
        let overlap =
            sum_columns(states, |index, state| dot(column_of(&self.outputs, index), state));
        1.0 - (overlap / states.ncols() as f64).norm_sqr()
    }

    /// 1 − ‖F† Y‖² / n̄.
    pub fn leakage(&self, states: &Matrix) -> f64 {
        1.0 - norm_squared(&sparse_adjoint_product(&self.code, states)) / states.ncols() as f64
    }

    /// exp(2πi t Σ f_m n_m).
    fn turn_frame(&self, states: &mut Matrix, time: f64) {
        let rates = self.space().weighted_numbers(&self.frame);
        let phases: Vec<_> = rates.iter().map(|rate| Complex64::cis(TAU * rate * time)).collect();
        scale_rows(states, &phases);
    }

    /// exp(−i H₀ t), with a change of basis.
    fn drift(
        &self,
        mut states: Matrix,
        [from, to]: [Basis; 2],
        time: f64,
        control: &Control,
    ) -> Result<Matrix, Error> {
        if time == 0.0 && from == to {
            return Ok(states);
        }
        let eigen = self.eigen(control)?;
        if from == Basis::Bare {
            eigen.dress(&mut states, control)?;
        }
        let phases: Vec<_> = eigen.energies.iter().map(|e| Complex64::cis(-e * time)).collect();
        scale_rows(&mut states, &phases);
        if to == Basis::Bare {
            eigen.undress(&mut states, control)?;
        }
        Ok(states)
    }
}
