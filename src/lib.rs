//! A pulse compiler for quantum labs: from a calibrated device and a gate to verified AWG waveforms.

#![allow(dead_code, unused_imports)]

mod analysis;
mod api;
mod awg;
mod batch;
mod bundle;
#[doc(hidden)]
pub mod cli;
mod compile;
mod control;
mod device;
mod dynamics;
mod error;
mod export;
mod import;
mod lanes;
mod linalg;
mod model;
mod problem;
mod refine;
mod report;
mod riga;
mod rpc;
mod spec;
mod verify;

pub use api::*;
pub use control::{Control, Progress, Stage};
pub use error::{Error, InputError};
pub use verify::{RobustFigures, Verification};

pub(crate) fn tune(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|value| value.parse().ok()).unwrap_or(default)
}
