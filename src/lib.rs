//! A pulse compiler for quantum labs: from a calibrated device and a gate to verified AWG waveforms.
//!
//! A compile starts in `pipeline/compile.rs`. Each folder imports only those listed before it.

mod formats;

mod report;

mod pipeline;

mod fronts;

#[doc(hidden)]
pub mod measure;

#[cfg(test)]
#[path = "../tests/it/numerics/jobs.rs"]
#[allow(dead_code, unused_imports, reason = "most serve the integration tests")]
mod jobs;
#[cfg(test)]
extern crate self as riga_plugin;

use riga_numerics::{
    base, context, optimise, physics, problem, propagate, sequence, signal, simulate, tune, verify,
};

pub use base::control::{Control, Progress, Stage};
pub use base::error::{Error, InputError};
pub use formats::batch::Batch;
pub use formats::bundle::{Bundle, SampledPulse, Waveform};
pub use formats::sequence::Sequence;
pub use formats::{Device, Job, Limits};
#[doc(hidden)]
pub use fronts::cli;
pub use pipeline::{BatchOptions, BatchOutcome, BatchStatus, batch};
pub use pipeline::{Compilation, CompileOptions, VerifyOptions, compile, verify};
pub use pipeline::{SequenceOptions, sequence};
pub use problem::Method;
pub use verify::{ChannelFigures, Omitted, RobustFigures, Verification};
