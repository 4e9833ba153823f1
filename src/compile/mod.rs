//! The pipeline: RIGA, resampling, refinement, quantisation, verification.

mod attempt;
mod diagnosis;
mod guess;
mod outcome;
mod search;
mod shortest;
mod warm;

pub use outcome::{Compiled, DurationTried, SmoothPulses, StageFigure, WarmStart};

use crate::model::Model;
use crate::problem::Problem;
use crate::{Control, Error};
use search::{Effort, Journal, search};
use warm::{Earlier, Examined};

/// Compiles on the current rayon pool, if any. The samples do not depend on its size. `bare` is
/// `problem` with bare frequencies.
pub fn compile(
    problem: &Problem,
    bare: Problem,
    warm: Option<&WarmStart>,
    control: &Control,
) -> Result<Compiled, Error> {
    let model = Model::new(bare, control)?;
    let mut journal = Journal::new(control);
    let mut durations = Vec::new();
    let mut search_from = |earlier: Option<Earlier>| match problem.shortest {
        true => shortest::search(&model, earlier, &mut journal, &mut durations),
        false => Ok((problem.duration, search(&model, earlier, Effort::Full, &mut journal)?)),
    };
    let examined = warm.map(|warm| warm::examine(&model, warm, control)).transpose()?;
    let unchanged = matches!(examined, Some(Examined::Passes(..)));
    let (duration, mut best) = match examined {
        Some(Examined::Passes(duration, candidate)) => (duration, *candidate),
        Some(Examined::Fails(earlier)) => search_from(Some(earlier))?,
        None => search_from(None)?,
    };
    let mut problem = Problem { duration, shortest: false, ..problem.clone() };
    problem.gate.z_phases = best.z_phases.clone();
    let mut model = model.lasting(duration);
    model.problem.gate.z_phases = best.z_phases.clone();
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
        model,
        unchanged,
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
