//! The optimiser's propagators: n × n̄ blocks, cut into tiles of columns that stay in cache.

mod banded;
mod cayley;
mod grid;
mod kernel;
mod propagator;
mod spins;
mod stepper;
#[cfg(test)]
mod tests;

pub use grid::{Grid, Wiring, longest_step};
pub use kernel::{Kernel, Precision};
pub use propagator::Propagator;
pub use stepper::{Differentiable, Direction, Exposure, NODES, Penalty, Slot, Stepper};
