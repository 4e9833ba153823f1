//! What the pulse is to do.

use std::sync::Arc;

use num_complex::Complex64;

use crate::base::linalg::Matrix;

/// The inputs `from` go to `to` · `matrix`. Spectators are not listed: the model adds them.
#[derive(Clone, Debug, PartialEq)]
pub struct Gate {
    pub from: Vec<State>,
    pub to: Vec<State>,
    /// Unitary, n̄ × n̄.
    pub matrix: Arc<Matrix>,
    pub basis: Basis,
    pub frame: Frame,
    /// The compiler may choose `z_phases`.
    pub virtual_z: bool,
    /// φ per modelled mode: the pulse, followed by exp(−i Σ φ_m n_m), is the gate. Zeros by default.
    pub z_phases: Vec<f64>,
}

impl Gate {
    /// Whether it has no states and no matrix, and is a sequence's list of local gates instead.
    pub fn is_listed(&self) -> bool {
        self.from.is_empty()
    }
}

/// A weighted sum of product states, each with one value per modelled mode. The model normalises it.
pub type State = Vec<(Complex64, Vec<ModeState>)>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ModeState {
    Level(usize),
    /// The levels of |α⟩ that equal `residue` modulo `legs`. A coherent state has one leg.
    Cat {
        alpha: Complex64,
        legs: usize,
        residue: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Dressed,
    Bare,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Frame {
    /// Each mode's own 0→1 frequency in the gate's basis.
    Qubits,
    /// One frequency per modelled mode; zeros are the lab frame.
    Given(Vec<f64>),
}

impl Gate {
    /// Whether the mode is out of level 0 in any of its states.
    pub fn excites(&self, mode: usize) -> bool {
        let mut terms = self.from.iter().chain(&self.to).flatten();
        terms.any(|(_, values)| values[mode] != ModeState::Level(0))
    }
}
