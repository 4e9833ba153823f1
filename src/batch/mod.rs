//! A gate set for a chip: many jobs from one file, and a directory of bundles that follows the
//! calibration.

mod file;
mod plan;
mod run;
mod schema;
mod shelf;
mod targets;

pub use file::load;
pub use plan::{Entry, to_json};
pub use run::{Outcome, Runner, Status};
pub use schema::schema;
pub use shelf::Shelf;
