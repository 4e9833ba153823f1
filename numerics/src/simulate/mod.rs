//! Plays samples on a system, with no gate in mind.
//!
//! A [`Simulation`] has integrators of its own, and so shares none of the optimiser's errors. A
//! [`Preview`] runs on the optimiser's kernels: it is tens of times faster, and good for estimates.

mod columns;
mod dispatch;
mod dormand_prince;
mod factorised;
mod integrator;
mod local;
mod moments;
mod peak;
mod preview;
mod schedule;
pub mod signals;
mod simulation;
mod splitting;
mod tail;

pub use moments::{Moment, Watcher};
pub use preview::{Envelopes, Preview};
pub use simulation::{Evolution, MAX_HALVINGS, Simulation};
