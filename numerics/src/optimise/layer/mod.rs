//! Gates and waits that play at once, optimised together for their place among each other.
//!
//! The whole is never simulated. Its error is expanded in clusters of one and of two `tiles`, whose
//! parts add as amplitudes (`expansion`). Those clusters are the scenes of refinement's cost
//! (`term`). A `correction` tries `starts` that park or decouple the qubits that wait, and descends.

mod correction;
mod expansion;
mod neighbourhood;
mod plan;
mod starts;
mod term;

pub use neighbourhood::{Judged, Neighbourhood};

use std::sync::Arc;

use num_complex::Complex64;

use crate::base::linalg::Matrix;
use crate::context::Chip;
use crate::problem::{Basis, Frame, Gate, Goal, ModeState, PulseOptions, Robust};

/// What a part of a chip is to do from t = 0.
pub struct Layer<'a> {
    pub chip: &'a Chip,
    /// By mode of the chip, in GHz.
    pub frames: &'a [f64],
    pub duration: f64,
    /// No two have a mode in common.
    pub tiles: Vec<Tile>,
    /// The infidelity is the goal of the tiles together if `is_one_gate`, and otherwise the strictest.
    pub goal: Goal,
    /// The tiles are one gate with its neighbours.
    pub is_one_gate: bool,
    /// By mode and channel of the chip. Only a verdict heeds it.
    pub robust: Option<Robust>,
}

/// A gate, or a qubit that waits.
#[derive(Clone, Debug)]
pub struct Tile {
    /// Of the chip, ascending.
    pub modes: Vec<usize>,
    /// On those modes. Its frame is the layer's.
    pub gate: Gate,
    pub role: Role,
    /// For so long its channels may play.
    pub duration: f64,
    pub pulse: PulseOptions,
    /// The most for its error in context.
    pub goal: f64,
    /// As given, it is over that.
    pub misses: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    Gate,
    Wait,
    /// A qubit that is there only as the surroundings of others. Nothing plays for it.
    Bystander,
    /// Its samples, on these channels of the chip, stay. The model judges only what others do to it.
    Fixed(Vec<usize>),
}

impl Gate {
    /// `matrix` on the lowest levels of modes with these `dimensions`, with free Z phases.
    pub fn on_levels(dimensions: &[usize], matrix: Arc<Matrix>) -> Self {
        let space = crate::physics::Space::new(dimensions);
        let state = |index| {
            vec![(Complex64::ONE, space.label(index).into_iter().map(ModeState::Level).collect())]
        };
        let states: Vec<_> = (0..space.dimension()).map(state).collect();
        Self {
            from: states.clone(),
            to: states,
            matrix,
            basis: Basis::Dressed,
            frame: Frame::Qubits,
            virtual_z: true,
            z_phases: vec![0.0; dimensions.len()],
        }
    }
}
