//! The Reference Input Generation Algorithm: each step tracks, by Lyapunov feedback, a reference
//! that ends on the goal, and the input that results is the next step's pulse.

pub mod goal;
mod iteration;
mod lyapunov;
pub mod saturation;
mod seed;
mod settings;
mod timeline;

pub use iteration::{Riga, Setup};
