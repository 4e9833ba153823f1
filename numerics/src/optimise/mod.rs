//! The search for a pulse: RIGA, resampling, refinement and quantisation, until one verifies.

mod attempt;
mod channels;
mod diagnosis;
mod earlier;
pub mod echo;
mod effort;
mod flux;
mod guess;
mod outcome;
pub mod refine;
pub mod riga;
mod search;
mod shortest;
mod warm;

pub use outcome::{
    Compiled, DurationTried, JudgedPulse, SearchRecord, Simulated, SmoothPulses, StageFigure,
    WarmStart,
};

pub use refine::steer;

use crate::physics::Models;
use crate::problem::Problem;
use crate::{Control, Error};
use effort::{Effort, ProgressLog};
use search::search;
use warm::Known;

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
    let known = warm.map_or(Ok(Known::Nothing), |warm| warm::examine(models, warm, control))?;
    let (duration, mut best) = match known {
        _ if problem.shortest => shortest::search(models, known, &mut log, &mut durations)?,
        Known::Passes(duration, candidate) => (duration, *candidate),
        Known::Fails(warm) => {
            (problem.duration, search(models, Some(warm), Effort::Full, &mut log)?)
        }
        Known::Nothing => (problem.duration, search(models, None, Effort::Full, &mut log)?),
    };
    let unchanged = best.unrounded.is_none();
    let mut problem = Problem { duration, shortest: false, ..problem.clone() };
    problem.gate.z_phases = best.z_phases.clone();
    let mut models = models.lasting(duration);
    models.problem.gate.z_phases = best.z_phases.clone();
    let interrupted = control.is_interrupted() && !best.verification.passed;
    let cut_short = interrupted || (!durations.is_empty() && control.is_interrupted());
    if interrupted {
        let by = if control.is_overdue() { " by its time limit" } else { "" };
        best.verification.fail(format!("the compile was stopped{by} before it reached the goal; it can resume from these samples"));
    } else if !best.verification.passed {
        let reason = diagnosis::obstacle(&models, &best, log.attempts(), control)?;
        best.verification.fail(reason);
    }
    let search = SearchRecord {
        warm: warm.is_some(),
        unchanged,
        unrounded: best.unrounded,
        stages: best.stages,
        history: log.into_history(),
        smooth: best.smooth,
        durations,
        interrupted: cut_short,
    };
    let evidence = Simulated { models, achieved: best.achieved, search };
    Ok(Compiled { problem, waveforms: best.waveforms, verification: best.verification, evidence })
}

/// The earlier samples as they are, if they pass. Under `shortest` they keep their own duration.
pub fn still_passing(
    problem: &Problem,
    models: &Models,
    warm: &WarmStart,
    control: &Control,
) -> Result<Option<Compiled>, Error> {
    let Known::Passes(duration, best) = warm::examine(models, warm, control)? else {
        return Ok(None);
    };
    let mut problem = Problem { duration, shortest: false, ..problem.clone() };
    let mut models = models.lasting(duration);
    problem.gate.z_phases.clone_from(&best.z_phases);
    models.problem.gate.z_phases = best.z_phases;
    let mut judged =
        Compiled::judged(problem, models, best.waveforms, best.verification, best.achieved);
    judged.evidence.search.unchanged = true;
    Ok(Some(judged))
}
