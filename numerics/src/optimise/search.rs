//! The plans at one duration, one after another, until a pulse passes or the budget is spent.

use super::attempt::Attempt;
use super::budget::Budget;
use super::cost::range;
use super::levels::Levels;
use super::outcome::{Compiled, WarmStart};
use super::plan::{EARLIER, plans};
use super::start::{Beginning, beginnings};
use crate::base::ablation::uses;
use crate::physics::Models;
use crate::{Error, Stage};

/// The amplitudes × samples × gradients of a whole search: about a minute.
const WORK: usize = 20_000_000_000;
/// The gradients that one attempt may take. A search has them however large the job is.
const ATTEMPT: usize = 6000;
/// The share of its patience that a descent has where more levels would help it.
const WHEN_CROWDED: f64 = 0.1;
/// The factor by which more levels must bring a pulse nearer to its goals.
const HELPS: f64 = 1.5;

/// How hard a search tries.
#[derive(Clone, Copy, PartialEq)]
pub struct Effort {
    /// The share of the usual patience and budget.
    pub share: f64,
    /// The most random seeds.
    pub seeds: usize,
}

impl Effort {
    pub const FULL: Self = Self { share: 1.0, seeds: usize::MAX };
    /// For a problem that is expected to fail half the time.
    pub const PROBE: Self = Self { share: 0.1, seeds: 1 };
    /// From the warm start alone.
    pub const NUDGE: Self = Self { share: 0.25, seeds: 0 };
}

/// The amplitudes × samples of one gradient.
pub fn work(Models { problem, design, .. }: &Models) -> usize {
    let amplitudes = design.target.inputs.len();
    (1 + range::design_points(problem, 1.0, amplitudes).len()) * amplitudes * problem.most_samples()
}

/// The first pulse that passes, or the nearest to it. With `levels`, it may be on more of them.
pub fn search(
    models: &Models,
    earlier: Option<&WarmStart>,
    effort: Effort,
    levels: Option<&Levels>,
    budget: Budget,
) -> Result<Compiled, Error> {
    let share = |gradients: usize| (effort.share * gradients as f64) as usize;
    let budget = budget.part(share(ATTEMPT.max(WORK / work(models)))).with_patience(effort.share);
    let attempt = |models: &Models, plan, beginning: Beginning, may_raise: bool| {
        let mut attempt = Attempt::new(models, plan, budget.part(share(ATTEMPT)));
        attempt.when_crowded = if may_raise { WHEN_CROWDED } else { 1.0 };
        attempt.run(beginning)
    };
    // A pulse that presses against a top level goes on with more, for as long as that helps.
    let follow = |mut pulse: Compiled| {
        while let Some(levels) = levels.filter(|_| pulse.is_crowded() && !budget.is_over()) {
            let (wider, from) = (levels.raised(&pulse, budget.control)?, pulse.as_earlier());
            let models = wider.as_ref().unwrap_or(&pulse.evidence.models);
            let mut starts = beginnings(EARLIER, 0, models, Some(&from), budget.control)?;
            let mut next =
                attempt(models, EARLIER, starts.next().expect("it is given")?, wider.is_some())?;
            if wider.is_some()
                && !next.verification.passed
                && HELPS * next.excess() > pulse.excess()
            {
                break;
            }
            drop(starts);
            next.follow(pulse);
            pulse = next;
        }
        Ok::<_, Error>(pulse)
    };

    let (mut best, mut repeats, mut stream) = (None::<Compiled>, 0, 0);
    for plan in plans(&models.problem, effort.seeds) {
        // Each plan has the levels of the best pulse so far.
        let mut wider = best.as_ref().map(|best| best.evidence.models.clone());
        wider.iter_mut().for_each(|own| own.problem.gate = models.problem.gate.clone());
        let models = wider.as_ref().unwrap_or(models);
        for beginning in beginnings(plan, stream, models, earlier, budget.control)? {
            let pulse = follow(attempt(models, plan, beginning?, levels.is_some())?)?;
            // Different seeds that end alike have met the device's limit, and not a trap.
            let alike = best
                .as_ref()
                .is_some_and(|best| (pulse.excess() / best.excess()).ln().abs() < 0.02);
            repeats += usize::from(
                alike && plan.is_random() && pulse.saturated().is_some() && uses("repeats"),
            );
            let leader = best
                .take()
                .filter(|best| !pulse.verification.passed && best.excess() <= pulse.excess())
                .unwrap_or(pulse);
            // Without refinement, what playback costs is much the same for every seed.
            let futile = !plan.refines && leader.reached(Stage::Riga) && leader.excess() > 3.0;
            if leader.verification.passed || budget.is_over() || repeats >= 2 || futile {
                return Ok(leader);
            }
            best = Some(leader);
        }
        stream += u64::from(plan.is_random());
    }
    Ok(best.expect("there is a warm start or a seed"))
}
