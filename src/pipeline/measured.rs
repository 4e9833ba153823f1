//! The verdict on a tuned bundle. Its samples are wrong on any model by design, so the figure is
//! the one that was measured, and it holds as long as the calibration does.

use crate::formats::bundle::{Contents, Tuning};
use crate::problem::{Hardware, Problem};
use crate::signal::Samples;
use crate::verify::playable;
use crate::{Control, Error, Job, Limits, Verification};

/// `problem` must have bare frequencies.
pub fn verdict(
    problem: &Problem,
    waveforms: &[Samples],
    tuning: &Tuning,
    control: &Control,
) -> Result<Verification, Error> {
    let Tuning { shots, infidelity, uncertainty, leakage, goal, .. } = *tuning;
    let mut verdict = playable(problem, waveforms, control)?;
    (verdict.infidelity, verdict.infidelity_goal) = (infidelity, goal);
    (verdict.leakage, verdict.uncertainty) = (leakage, Some(uncertainty));
    let source = if tuning.is_bound {
        "is a bound from its gates' measured ones, and the sequence itself was not measured".into()
    } else {
        format!("is a measured one, from a tuning of {shots} shots on the device")
    };
    verdict.notes.push(format!(
        "the infidelity, {infidelity:.2e} ± {uncertainty:.1e}, {source}. It leaves out decoherence"
    ));
    tuning.doubts.iter().for_each(|doubt| verdict.fail(doubt));
    if infidelity > goal {
        verdict.fail(format!(
            "the measured infidelity, {infidelity:.3e}, is over its goal of {goal:.3e}"
        ));
    }
    Ok(verdict)
}

/// Why a tuned bundle's figure does not hold for `actual`, the bundle's job on a calibration. It holds on the
/// one that it was tuned under, and on the one that the tuning learnt.
pub fn outdated(
    Contents { job, problem, tuned, .. }: &Contents,
    actual: &Problem,
    limits: &Limits,
) -> Result<Option<String>, Error> {
    let Some(tuned) = tuned else { return Ok(None) };
    let then = job.outline_on(problem, &tuned.calibration, limits)?.problem;
    let holds = [&then, problem]
        .iter()
        .any(|known| coherent(&known.hardware) == coherent(&actual.hardware));
    Ok((!holds).then(|| {
        "the calibration has changed since the gate was tuned, so its measured infidelity no \
         longer holds: tune it again"
            .into()
    }))
}

/// Why a tuned bundle cannot stand for `job`. None if it can, or was not tuned.
pub fn unfit(
    tuned: &Contents,
    job: &Job,
    limits: &Limits,
    control: &Control,
) -> Result<Option<String>, Error> {
    if tuned.tuned.is_none() {
        return Ok(None);
    }
    let (asked, done) = (job.outline(limits, control)?.problem, &tuned.problem);
    let modes = |p: &Problem| Vec::from_iter(p.hardware.modes.iter().map(|m| m.name.clone()));
    let (one, other) = (&asked.gate, &done.gate);
    let is_same = tuned.is_on_the_grid_of(&asked)
        && modes(&asked) == modes(done)
        && (&one.from, &one.to, one.virtual_z) == (&other.from, &other.to, other.virtual_z)
        && (&*one.matrix - &*other.matrix).norm() < 1e-9;
    if !is_same {
        return Ok(Some("the job is no longer the one that was tuned: tune it again".into()));
    }
    outdated(tuned, &tuned.job.outline_on(done, &job.device, limits)?.problem, limits)
}

fn coherent(hardware: &Hardware) -> Hardware {
    let mut hardware = hardware.clone();
    hardware.modes.iter_mut().for_each(|mode| (mode.t1, mode.t2) = (None, None));
    hardware
}
