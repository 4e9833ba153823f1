//! The search for a pulse: RIGA, resampling, refinement and quantisation, until one verifies.
//!
//! `search` runs the table in `plan`. Each `attempt` takes a `start` through `riga` and `refine`,
//! which lowers the `cost` until the `budget` stops it.

mod attempt;
mod budget;
mod candidate;
mod channels;
pub mod cost;
mod diagnosis;
pub mod layer;
mod levels;
mod outcome;
mod plan;
mod refine;
pub mod riga;
mod search;
mod shortest;
mod start;
pub mod variables;
mod warm;

pub use budget::Stop;
pub use levels::Resolver;
pub use outcome::{
    Compiled, DurationTried, JudgedPulse, SearchRecord, Simulated, SmoothPulses, StageFigure,
    WarmStart,
};
pub use refine::steer;
pub use start::echo;

use std::borrow::Cow;

use crate::base::ablation::uses;
use crate::physics::Models;
use crate::problem::{Minimise, Problem};
use crate::{Control, Error};
use budget::{Budget, Log};
use cost::Decoherence;
use levels::Levels;
use search::{Effort, search};

/// Compiles on the current rayon pool, if any. The samples do not depend on its size. `models` are
/// `problem`'s.
pub fn find_pulse(
    problem: &Problem,
    models: &Models,
    warm: Option<&WarmStart>,
    control: &Control,
) -> Result<Compiled, Error> {
    find_pulse_and_levels(problem, models, warm, None, control)
}

/// The same, but with a resolver it adds levels to modes whose top level stands in the way.
pub fn find_pulse_and_levels(
    problem: &Problem,
    models: &Models,
    warm: Option<&WarmStart>,
    resolve: Option<Resolver>,
    control: &Control,
) -> Result<Compiled, Error> {
    let log = Log::default();
    let budget = Budget::new(&log, control);
    let levels = resolve
        .filter(|_| problem.pulse.refine && uses("more_levels"))
        .map(|resolve| Levels { problem, resolve });
    let mut models = with_levels_of(warm, levels.as_ref(), models, control)?;
    let mut best =
        match warm.map(|warm| warm::examine(&models, warm, control)).transpose()?.flatten() {
            Some(unchanged) => unchanged,
            None => {
                if problem.shortest {
                    models = Cow::Owned(models.lasting(problem.duration));
                    models.to_mut().problem.pulse.minimise = Minimise::None;
                }
                search(&models, warm, Effort::FULL, levels.as_ref(), budget)?
            }
        };
    if problem.shortest {
        best = shortest::shorten(best, problem, budget)?;
    }
    if control.is_interrupted() && !best.verification.passed {
        let by = if control.is_overdue() { " by its time limit" } else { "" };
        best.evidence.search.interrupted = true;
        best.verification.fail(format!(
            "the compile was stopped{by} before it reached the goal; it can resume from these samples"
        ));
    } else if !best.verification.passed {
        let reason = diagnosis::obstacle(&best, budget.attempts(), control)?;
        best.verification.fail(reason);
    }
    if problem.pulse.minimise == Minimise::Decoherence && Decoherence::is_too_dear(&models.design) {
        let note = "decoherence is too dear to minimise for a gate with so many inputs: the pulse has the least energy";
        best.verification.notes.push(note.into());
    }
    let record = &mut best.evidence.search;
    (record.history, record.effort, record.warm) =
        (log.history.take(), budget.spent(), warm.is_some());
    Ok(as_stated(best, problem, levels.as_ref()))
}

/// The earlier samples as they are, if they pass. Under `shortest` they keep their own duration.
pub fn still_passing(
    problem: &Problem,
    models: &Models,
    warm: &WarmStart,
    resolve: Option<Resolver>,
    control: &Control,
) -> Result<Option<Compiled>, Error> {
    let levels = resolve.map(|resolve| Levels { problem, resolve });
    let models = with_levels_of(Some(warm), levels.as_ref(), models, control)?;
    let pulse = warm::examine(&models, warm, control)?;
    Ok(pulse.map(|pulse| as_stated(pulse, problem, levels.as_ref())))
}

/// A warm start keeps the levels that it was given.
fn with_levels_of<'a>(
    warm: Option<&WarmStart>,
    levels: Option<&Levels>,
    models: &'a Models,
    control: &Control,
) -> Result<Cow<'a, Models>, Error> {
    let wider = warm
        .zip(levels)
        .map(|(warm, levels)| levels.widen(models, &warm.problem.hardware.modes, control));
    Ok(wider.transpose()?.flatten().map_or(Cow::Borrowed(models), Cow::Owned))
}

/// Gives the pulse the job's own problem, with the levels, the duration and the Z phases it has.
fn as_stated(mut pulse: Compiled, stated: &Problem, levels: Option<&Levels>) -> Compiled {
    let modes = &pulse.problem.hardware.modes;
    let raised =
        modes.iter().zip(&stated.hardware.modes).filter(|(now, own)| now.levels != own.levels);
    pulse.verification.notes.extend(raised.map(|(now, own)| {
        format!(
            "{} is modelled on {} levels and not {}, since its top level stood in the way; set `model.levels` to fix their number",
            now.name, now.levels, own.levels
        )
    }));
    let hardware =
        levels.and_then(|own| own.as_in(modes)).unwrap_or_else(|| stated.hardware.clone());
    let Problem { gate, duration, .. } = pulse.problem;
    pulse.problem = Problem { hardware, gate, duration, shortest: false, ..stated.clone() };
    pulse.evidence.models.problem.pulse = stated.pulse.clone();
    pulse
}
