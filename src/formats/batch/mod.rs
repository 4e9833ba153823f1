//! A gate set for a chip: many jobs from one file.

mod file;
mod plan;
mod schema;
mod targets;

pub use file::load;
pub use plan::{Entry, to_json};
pub use schema::schema;
