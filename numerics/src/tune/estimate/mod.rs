//! What counts say about gates. It knows pulses only as matrices.
//!
//! A [`CountsModel`] gives the probabilities of any [`PulseTrain`] from its unknowns: each pulse's error,
//! the idle energies, the readout's confusion and the depolarisation. A [`Belief`] is a Gaussian
//! over them, which each round of counts narrows.

mod action;
mod belief;
mod figures;
mod fit;
mod model;
mod predict;
mod register;
#[cfg(test)]
mod tests;
mod unknowns;

pub use action::{Action, Kind, Nominal};
pub use belief::{Belief, cholesky};
pub use figures::{Assessment, Figure, IdealGate, Reading, inputs};
pub use fit::{Fit, Observation, fit, variance};
pub use model::CountsModel;
pub use predict::Snapshot;
pub use register::{OUTCOMES, PulseTrain, Qubit, Site, Step, kept_states};

pub type Vector = nalgebra::DVector<f64>;
pub type Real = nalgebra::DMatrix<f64>;
