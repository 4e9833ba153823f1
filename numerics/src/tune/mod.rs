//! Tunes gates on a device that gives only counts.
//!
//! ```text
//! survey ─┬─ choose sequences ─ play ─ fit each gate's error ─ take it out of the samples ─┬─ check
//!         └────────────────────────── with longer sequences ───────────────────────────────┘
//! ```
//!
//! It needs no model of why the device differs from its calibration. A simulation only says how
//! the samples must change for a given error to go.

mod counts;
mod design;
mod drift;
mod estimate;
mod gate;
mod imitate;
mod lab;
mod outcome;
mod probe;
mod pulse;
mod render;
mod schedule;
mod session;
mod setup;
mod sites;

pub use estimate::Figure;
pub use gate::{Setting, qubits_of};
pub use lab::{Counts, Experiment, Lab};
pub use outcome::{Learnt, Round, TunedGate, TuningOutcome, TuningWarning};
pub use schedule::Purpose;
pub use session::{interruption, tune};
pub use setup::{GivenGate, Setup, ShotPlan};
