//! Micro-benchmarks, which `cargo bench` runs. They are in the library to reach its kernels, and are
//! no part of its API.

mod accuracy;
mod speed;

use std::path::Path;

pub use accuracy::integrator_errors;
pub use speed::kernel_speeds;

use crate::Error;
use crate::formats::{Job, Limits};
use crate::problem::Problem;

/// The problem that a job's text states.
pub fn problem(job: &str) -> Result<Problem, Error> {
    Ok(Job::parse(job.as_bytes())?.resolve(&Limits::default())?.problem)
}

fn example(examples: &Path, name: &str) -> Result<Problem, Error> {
    Ok(Job::load(examples.join(format!("{name}.yaml")))?.resolve(&Limits::default())?.problem)
}
