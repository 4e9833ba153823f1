//! A pulse compiler for quantum labs: from a calibrated device and a gate to verified AWG waveforms.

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
#[doc(hidden)]
pub mod measure;
mod model;
mod parallel;
mod problem;
mod refine;
mod report;
mod riga;
mod rpc;
mod spec;
#[cfg(test)]
mod testing;
mod verify;

pub use api::*;
pub use control::{Control, Progress, Stage};
pub use error::{Error, InputError};
pub use verify::{RobustFigures, Verification};
