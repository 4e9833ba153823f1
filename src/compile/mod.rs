//! The pipeline: RIGA, resampling, refinement, quantisation, verification.

mod attempt;
mod diagnosis;
mod outcome;
mod search;
mod shortest;
mod warm;

pub use outcome::{Compiled, DurationTried, SmoothPulses, StageFigure, WarmStart};

use crate::model::with_bare_frequencies;
use crate::problem::Problem;
use crate::{Control, Error};
use search::{Effort, Journal, search};

/// Compiles on the current rayon pool. The samples do not depend on its size.
pub fn compile(
    problem: &Problem,
    warm: Option<&WarmStart>,
    control: &Control,
) -> Result<Compiled, Error> {
    let bare = with_bare_frequencies(problem)?;
    let mut journal = Journal::new(control);
    let mut durations = Vec::new();
    let (duration, mut best) =
        match warm.map(|warm| warm::unchanged(&bare, warm, control)).transpose()?.flatten() {
            Some(found) => found,
            None if problem.shortest => {
                shortest::search(&bare, warm, &mut journal, &mut durations)?
            }
            None => (problem.duration, search(&bare, warm, Effort::Full, &mut journal)?),
        };
    let mut problem = Problem { duration, shortest: false, ..problem.clone() };
    problem.gate.z_phases = best.z_phases.clone();
    let interrupted = control.is_interrupted() && !best.verification.passed;
    if interrupted {
        best.verification.fail(
            "the compile was stopped before it reached the goal; it can resume from these samples",
        );
    } else if !best.verification.passed {
        let reason = diagnosis::obstacle(&problem, &best, journal.attempts());
        best.verification.fail(reason);
    }
    Ok(Compiled {
        problem,
        unchanged: best.stages.len() == 1,
        waveforms: best.waveforms,
        unrounded: best.unrounded,
        verification: best.verification,
        achieved: best.achieved,
        stages: best.stages,
        history: journal.into_history(),
        smooth: best.smooth,
        durations,
        interrupted,
    })
}
