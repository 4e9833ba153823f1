//! A sequence of tuned gates. No simulation can judge them, so its figure is a bound from theirs.

use crate::formats::bundle::{Contents, Tuned, Tuning};
use crate::formats::sequence::SequencePlan;
use crate::physics::Models;
use crate::pipeline::measured;
use crate::sequence::{Assembly, idle_error};
use crate::{Control, Error};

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
    let limits = &plan.limits;
    let (mut after, mut before, mut upper, mut leakage) = (0.0, 0.0, 0.0, 0.0);
    let (mut idle, mut doubts) = (assembly.played.duration, Vec::new());
    for source in &plan.sources {
        let (contents @ Contents { job, problem, .. }, plays) =
            (&source.contents, source.plays as f64);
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
        let mut outdated = None;
        if let Some(device) = &plan.stated_device {
            outdated = measured::outdated(
                contents,
                &job.outline_on(problem, device, limits)?.problem,
                limits,
            )?;
        }
        doubts.extend(
            own.doubts.iter().chain(&outdated).map(|why| format!("`{}`: {why}", source.name)),
        );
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
        doubts,
        ..Tuning::default()
    };
    Ok(Tuned { tuning, calibration: first.calibration.clone() })
}
