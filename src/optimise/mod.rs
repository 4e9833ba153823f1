//! The search for a pulse: RIGA, resampling, refinement and quantisation, until one verifies.

mod attempt;
mod diagnosis;
mod guess;
mod outcome;
mod refine;
mod riga;
mod search;
mod shortest;
mod warm;

pub use outcome::{Compiled, DurationTried, SmoothPulses, StageFigure, WarmStart};

use crate::physics::Models;
use crate::problem::Problem;
use crate::{Control, Error};
use search::{Effort, ProgressLog, search};
use warm::{Earlier, Examined};

/// Compiles on the current rayon pool, if any. The samples do not depend on its size. `models` are
/// `problem`'s.
pub fn find_pulse(
    problem: &Problem,
    models: &Models,
    warm: Option<&WarmStart>,
    control: &Control,
) -> Result<Compiled, Error> {
    let mut log = ProgressLog::new(control);
    let mut durations = Vec::new();
    let mut search_from = |earlier: Option<Earlier>| match problem.shortest {
        true => shortest::search(models, earlier, &mut log, &mut durations),
        false => Ok((problem.duration, search(models, earlier, Effort::Full, &mut log)?)),
    };
    let examined = warm.map(|warm| warm::examine(models, warm, control)).transpose()?;
    let unchanged = matches!(examined, Some(Examined::Passes(..)));
    let (duration, mut best) = match examined {
        Some(Examined::Passes(duration, candidate)) => (duration, *candidate),
        Some(Examined::Fails(earlier)) => search_from(Some(earlier))?,
        None => search_from(None)?,
    };
    let mut problem = Problem { duration, shortest: false, ..problem.clone() };
    problem.gate.z_phases = best.z_phases.clone();
    let mut models = models.lasting(duration);
    models.problem.gate.z_phases = best.z_phases.clone();
    let interrupted = control.is_interrupted() && !best.verification.passed;
    if interrupted {
        best.verification.fail(
            "the compile was stopped before it reached the goal; it can resume from these samples",
        );
    } else if !best.verification.passed {
        let reason = diagnosis::obstacle(&problem, &best, log.attempts());
        best.verification.fail(reason);
    }
    Ok(Compiled {
        problem,
        models,
        unchanged,
        waveforms: best.waveforms,
        unrounded: best.unrounded,
        verification: best.verification,
        achieved: best.achieved,
        stages: best.stages,
        history: log.into_history(),
        smooth: best.smooth,
        durations,
        interrupted,
    })
}
