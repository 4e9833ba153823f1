//! A gate set for a chip: many jobs from one file.

mod file;
mod part;
mod plan;
mod schema;
mod targets;

pub use plan::{Batch, BatchEntry};
pub use schema::schema;
