//! Refinement: steps on the samples, under hold and filter, that keep the window, the limits and the
//! band. A cheap model gives the derivatives, and verification's model corrects its goal.

mod continuation;
mod corrector;
mod descent;
mod lbfgs;
mod method;
mod newton;
mod refiner;
mod steering;

pub use descent::Descent;
pub use refiner::{Refiner, Start};
pub use steering::steer;
