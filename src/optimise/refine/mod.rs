//! Refinement: quasi-Newton steps on the samples, under hold and filter, that keep the window, the
//! limits and the band. A cheap model gives the gradients, and verification's model corrects its goal.

mod band;
mod lbfgs;
mod objective;
mod refiner;
mod scenario;
mod shape;
#[cfg(test)]
mod tests;

pub use refiner::{Outcome, Played, Refiner};
