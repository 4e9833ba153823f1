//! One file for each thing that a user does.

pub(crate) mod batch;
mod compile;
pub(crate) mod export;
mod measured;
mod own_pulse;
mod sequence;
pub(crate) mod threads;
pub(crate) mod tune;
mod tuned_sequence;
mod verify;

pub(crate) use compile::CompileTask;
pub use compile::{Compilation, CompileOptions, compile};
pub(crate) use own_pulse::OwnPulseTask;
pub(crate) use sequence::SequenceTask;
pub use sequence::{SequenceOptions, sequence};
pub(crate) use verify::VerifyTask;
pub use verify::{VerifyOptions, verify};
