//! The pipeline: RIGA, resampling, refinement, quantisation, verification.

mod outcome;

pub use outcome::{Compiled, DurationTried, SmoothPulses, StageFigure, WarmStart};

use crate::problem::Problem;
use crate::{Control, Error};

/// Compiles on the current rayon pool. The samples do not depend on its size.
pub fn compile(
    _problem: &Problem,
    _warm: Option<&WarmStart>,
    _control: &Control,
) -> Result<Compiled, Error> {
    todo!()
}
