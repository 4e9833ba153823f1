mod quantities;
mod resolving;
mod round_trips;

use std::path::{Path, PathBuf};

use super::{Device, Job, Limits};
use crate::problem::Problem;

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn device() -> Device {
    Device::load(project("tests/data/spec/device-1.yaml")).unwrap()
}

/// A job on the sample device.
fn job(text: &str) -> Job {
    Job::parse_with(text.as_bytes(), None, Some(device()), &Limits::default()).unwrap()
}

fn problem(job: &Job) -> Problem {
    job.resolve(&Limits::default()).unwrap().problem
}
