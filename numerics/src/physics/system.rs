//! Hardware at one truncation: its Hamiltonian, and the basis and frame that states are given in.

use std::f64::consts::TAU;
use std::sync::{Arc, OnceLock};

use num_complex::Complex64;

use super::{Eigensystem, Hamiltonian, Space, Truncation};
use crate::base::linalg::{Matrix, scale_rows};
use crate::problem::{Basis, Frame, Hardware};
use crate::{Control, Error};

/// Integrators work on *lab* states: bare components in the lab frame. A gate is stated on *gate*
/// states: components in the system's basis and frame. `launch` and `land` go between the two.
#[derive(Clone, Debug)]
pub struct System {
    /// With bare frequencies.
    pub hardware: Hardware,
    pub truncation: Truncation,
    pub hamiltonian: Hamiltonian,
    /// The frame's frequency for each mode, in GHz.
    pub frame: Vec<f64>,
    pub duration: f64,
    basis: Basis,
    /// Worked out when it is first needed, for all systems with this drift.
    eigen: Arc<OnceLock<Eigensystem>>,
}

impl System {
    /// `hardware` must have bare frequencies.
    pub fn new(
        hardware: &Hardware,
        truncation: &Truncation,
        (basis, frame): (Basis, &Frame),
        duration: f64,
        control: &Control,
    ) -> Result<Self, Error> {
        debug_assert!(!hardware.dressed_frequencies);
        let mut system = Self {
            hardware: hardware.clone(),
            truncation: truncation.clone(),
            hamiltonian: Hamiltonian::new(hardware, truncation),
            frame: Vec::new(),
            eigen: Arc::default(),
            duration,
            basis,
        };
        system.frame = match frame {
            Frame::Given(frequencies) => frequencies.clone(),
            Frame::Qubits => system.qubit_frequencies(control)?,
        };
        Ok(system)
    }

    /// Each mode's 0→1 frequency in the system's basis, in GHz.
    pub fn qubit_frequencies(&self, control: &Control) -> Result<Vec<f64>, Error> {
        let modes = &self.hardware.modes;
        if self.basis == Basis::Bare {
            return Ok(modes.iter().map(|mode| mode.frequency).collect());
        }
        let energies = &self.eigen(control)?.energies;
        Ok((0..modes.len())
            .map(|mode| (energies[self.space().stride(mode)] - energies[0]) / TAU)
            .collect())
    }

    /// Other `hardware` in this system's frame: the electronics do not follow the qubit.
    pub fn on(&self, hardware: Hardware, truncation: &Truncation) -> Self {
        let (old, hamiltonian) = (&self.hamiltonian, Hamiltonian::new(&hardware, truncation));
        let same_drift = old.energies == hamiltonian.energies
            && old.drift_entries() == hamiltonian.drift_entries();
        Self {
            eigen: if same_drift { self.eigen.clone() } else { Arc::default() },
            truncation: truncation.clone(),
            frame: self.frame.clone(),
            hardware,
            hamiltonian,
            ..*self
        }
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

    /// Lab states at `time`, as gate states then.
    pub fn view(&self, states: Matrix, time: f64, control: &Control) -> Result<Matrix, Error> {
        let mut states = self.drift(states, [Basis::Bare, self.basis], 0.0, control)?;
        self.turn_frame(&mut states, time);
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
        self.eigen(control)?.evolve(&mut states, [from, to], time, control)?;
        Ok(states)
    }
}
