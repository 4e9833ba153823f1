//! Refinement: steps on the samples, under hold and filter, that keep the window, the limits and the
//! band. A cheap model gives the derivatives, and verification's model corrects its goal.

mod band;
mod descent;
mod dissipation;
mod jacobian;
mod landscape;
mod lbfgs;
mod limiter;
mod method;
mod newton;
mod objective;
mod pace;
mod price;
mod range;
mod refiner;
mod scenario;
mod shape;
mod steering;
#[cfg(test)]
mod tests;
mod variables;

pub use refiner::{Outcome, Played, Refiner, Start};
pub use steering::steer;
pub use variables::Origin;
