//! A sequence of tuned gates. No simulation can judge them, so its figure is a bound from theirs.

use crate::formats::bundle::{Contents, Tuned, Tuning};
use crate::formats::sequence::SequencePlan;
use crate::physics::Models;
use crate::pipeline::measured;
use crate::sequence::{Assembly, idle_error};
use crate::{Control, Error, Verification};

/// What the whole is tuned under, with its figures. `plan` must play a tuned gate.
///
/// Coherent errors add at worst as amplitudes. An untuned gate counts with its goal, and the qubits'
/// ZZ for as long as no one gate holds them all.
pub fn bound(
    plan: &SequencePlan,
    whole: &Models,
    assembly: &Assembly,
    control: &Control,
) -> Result<Tuned, Error> {
    let mut tuned = plan.sources.iter().filter_map(|source| source.contents.tuned.as_ref());
    let first = tuned.next().expect("a tuned gate");
    let (mut after, mut before, mut upper, mut leakage) = (0.0, 0.0, 0.0, 0.0);
    let mut idle = assembly.score.duration;
    for source in &plan.sources {
        let (contents @ Contents { problem, .. }, plays) = (&source.contents, source.plays as f64);
        if problem.gate.from.len() == whole.design.target.inputs.ncols() {
            idle -= plays * problem.duration;
        }
        let goal = problem.goal.infidelity;
        let own = contents.tuned.as_ref().map_or(
            Tuning { infidelity: goal, infidelity_before: goal, ..Tuning::default() },
            |tuned| tuned.tuning.clone(),
        );
        after += plays * own.infidelity.sqrt();
        before += plays * own.infidelity_before.sqrt();
        upper += plays * (own.infidelity + own.uncertainty).sqrt();
        leakage += plays * own.leakage.sqrt();
    }
    let idle = idle_error(&whole.design, idle.max(0.0), control)?.max(0.0).sqrt();
    let squared = |amplitude: f64| (amplitude + idle).powi(2).min(1.0);
    let tuning = Tuning {
        shots: first.tuning.shots,
        infidelity_before: squared(before),
        infidelity: squared(after),
        uncertainty: squared(upper) - squared(after),
        leakage: (leakage * leakage).min(1.0),
        goal: whole.problem.goal.infidelity,
        is_bound: true,
        doubts: doubts(plan)?,
        ..Tuning::default()
    };
    Ok(Tuned { tuning, calibration: first.calibration.clone() })
}

/// What a sequence with this `verdict` by clusters is tuned under, if it plays a tuned gate. The
/// verdict has counted each gate's measured infidelity.
pub fn record(plan: &SequencePlan, verdict: &Verification) -> Result<Option<Tuned>, Error> {
    let first = plan.sources.iter().find_map(|source| source.contents.tuned.as_ref());
    let Some(Tuned { tuning, calibration }) = first else { return Ok(None) };
    let tuning = Tuning {
        shots: tuning.shots,
        infidelity_before: verdict.infidelity,
        infidelity: verdict.infidelity,
        leakage: verdict.leakage,
        goal: verdict.infidelity_goal,
        is_bound: true,
        doubts: doubts(plan)?,
        ..Tuning::default()
    };
    Ok(Some(Tuned { tuning, calibration: calibration.clone() }))
}

/// Why a tuned gate's measured infidelity may not hold.
fn doubts(plan: &SequencePlan) -> Result<Vec<String>, Error> {
    let (limits, mut doubts) = (&plan.limits, Vec::new());
    for source in &plan.sources {
        let contents @ Contents { job, problem, tuned: Some(tuned), .. } = &source.contents else {
            continue;
        };
        let mut outdated = None;
        if let Some(device) = &plan.stated_device {
            let actual = job.outline_on(problem, device, limits)?.problem;
            outdated = measured::outdated(contents, &actual, limits)?;
        }
        let own = tuned.tuning.doubts.iter().chain(&outdated);
        doubts.extend(own.map(|why| format!("`{}`: {why}", source.name)));
    }
    Ok(doubts)
}
