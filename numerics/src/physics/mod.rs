//! The Hamiltonian, the gate's basis and frame, and its inputs and outputs.

mod check;
mod eigen;
mod fit;
mod flux;
mod hamiltonian;
mod model;
mod obstacle;
mod operator;
mod phases;
mod port;
mod robust;
mod space;
mod spectrum;
mod states;
mod system;
mod target;
mod truncation;

pub use check::check;
pub use eigen::Eigensystem;
pub use fit::{fit_bare, with_bare_frequencies};
pub use hamiltonian::Hamiltonian;
pub use model::{Model, Models};
pub use obstacle::Obstacle;
pub use operator::Operator;
pub use phases::{best_z_phases, z_rotation};
pub use port::{Port, PortKind};
pub use robust::Deviation;
pub use space::Space;
pub use spectrum::{
    Levels, MOST_CIRCUIT_LEVELS, SPARE_LEVELS, TRANSMON_ANHARMONICITIES, josephson_ratio,
};
pub use system::System;
pub use target::Target;
pub use truncation::Truncation;
