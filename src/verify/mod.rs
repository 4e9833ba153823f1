//! Judges samples under playback, with more levels and an integrator of its own.

mod verdict;

pub use verdict::{RobustFigures, Verification};

use crate::awg::Samples;
use crate::problem::Problem;
use crate::{Control, Error};

/// Judges `waveforms`, one per channel and padded. `actual` is the same job on a newer calibration;
/// the carriers, rates, frame and Z phases stay those of `compiled`.
pub fn verify(
    _compiled: &Problem,
    _actual: Option<&Problem>,
    _waveforms: &[Samples],
    _control: &Control,
) -> Result<Verification, Error> {
    todo!()
}

/// Plays `waveforms` for `problem.duration` from the dressed state with these levels, and gives the
/// population of each dressed level of each mode. The gate is ignored.
pub fn populations(
    _problem: &Problem,
    _waveforms: &[Samples],
    _initial: &[usize],
    _control: &Control,
) -> Result<Vec<(Vec<usize>, f64)>, Error> {
    todo!()
}
