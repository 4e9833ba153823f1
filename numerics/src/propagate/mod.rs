//! The optimiser's propagators: n × n̄ blocks, cut into tiles of columns that stay in cache.

mod banded;
mod bonds;
mod cayley;
mod grid;
mod kernel;
mod kronecker;
mod propagator;
mod quadrature;
mod response;
mod sampling;
mod spins;
mod step_size;
mod stepper;
mod wiring;

pub use grid::Grid;
pub use kernel::{Kernel, Kind, Precision};
pub use kronecker::SHORT_LADDER;
pub use propagator::Propagator;
pub use response::{Overlap, Response, Sweep};
pub use sampling::{Nodes, Sampling};
pub use step_size::longest_step;
pub use stepper::{Differentiable, Direction, NODES, Penalty, Slot, Stepper};
pub use wiring::Wiring;
