//! Refinement: quasi-Newton steps on the samples, under hold and filter, that keep the window, the
//! limits and the band. A cheap model gives the gradients, and verification's model corrects its goal.

mod lbfgs;
mod member;
mod objective;
mod refiner;
mod sampling;
mod shape;

pub use objective::Standing;
pub use refiner::{Outcome, Refiner};
pub use sampling::{Nodes, Sampling};
