//! One file for each thing that a user does. Each works on values in memory.

pub(crate) mod batch;
pub(crate) mod check;
mod compile;
pub(crate) mod export;
mod finish;
mod measured;
mod own_pulse;
mod sequence;
pub(crate) mod threads;
pub(crate) mod tune;
mod verify;

pub use batch::{BatchOptions, BatchOutcome, BatchStatus, batch};
pub(crate) use compile::CompileTask;
pub use compile::{CompileOptions, compile};
pub use finish::Compilation;
pub(crate) use own_pulse::OwnPulseTask;
pub(crate) use sequence::SequenceTask;
pub use sequence::{SequenceOptions, sequence};
pub(crate) use verify::{Verdicts, VerifyTask, verify_gates};
pub use verify::{VerifyOptions, verify};
