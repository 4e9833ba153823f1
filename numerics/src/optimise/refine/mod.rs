//! Refinement: steps on the samples, under hold and filter, that keep the window, the limits and the
//! band. A cheap model gives the derivatives, and verification's model corrects its goal.

mod band;
mod descent;
pub mod dissipation;
pub mod jacobian;
pub mod landscape;
mod lbfgs;
mod limiter;
mod method;
mod newton;
pub mod objective;
mod pace;
pub mod price;
mod range;
mod refiner;
mod scenario;
mod shape;
mod steering;
pub mod variables;

pub use refiner::{Outcome, Played, Refiner, Start};
pub use steering::steer;
pub use variables::Origin;
