//! What stands in the way of a gate that did not pass. A cause is named only once it is shown: by the
//! device alone, by the failed attempts, or by a pulse that passes without it.

mod device;
mod trials;

use super::attempt::Candidate;
use crate::physics::Models;
use crate::problem::{Problem, Window};
use crate::verify::OUT_OF_BAND_GOAL;
use crate::{Control, Error, Stage};
use trials::Trials;

/// The cause of `best`'s failure, with its mend.
pub fn obstacle(
    models: &Models,
    best: &Candidate,
    attempts: usize,
    control: &Control,
) -> Result<String, Error> {
    let problem = &models.problem;
    let certain = device::uncoupled(models)
        .or_else(|| device::harmonic(models))
        .or_else(|| device::undriven_drifter(problem, best))
        .or_else(|| from_the_stages(problem, best));
    if let Some(cause) = certain {
        return Ok(cause);
    }
    let trials = Trials::new(models, control);
    for trial in [Trials::wider_band, Trials::narrower_range, Trials::free_z_phases] {
        if let Some(cause) = trial(&trials, best)? {
            return Ok(cause);
        }
    }
    let longer = trials.longer()?;
    let lengthen = match longer {
        Some(duration) => format!("Lengthen `duration` ({} ns passed)", rounded(duration)),
        None => "Lengthen `duration`".into(),
    };
    if let Some(cause) = from_the_pulse(problem, best, &lengthen) {
        return Ok(cause);
    }
    let tries =
        if attempts == 1 { "its one attempt".into() } else { format!("{attempts} attempts") };
    Ok(match longer {
        Some(_) => format!(
            "the gate is too short for the device's couplings and bandwidth. {lengthen}, or loosen \
             `goal.infidelity`"
        ),
        None if best.cut_short => format!(
            "the search ran out of steps in {tries} while the infidelity still fell. Go on from this \
             bundle with `--from`"
        ),
        None => format!(
            "the infidelity stopped falling in {tries}, and no cause could be confirmed. The gate \
             may be far too short: lengthen `duration`, or loosen `goal.infidelity`"
        ),
    })
}

/// Where one stage met the goal and a later one lost it, or RIGA was stopped.
fn from_the_stages(problem: &Problem, best: &Candidate) -> Option<String> {
    let accurate = best.verification.infidelity <= problem.goal.infidelity;
    if !problem.pulse.refine && best.reached(Stage::Riga) && !accurate {
        let cause = "RIGA met the goal in its own model, but resampling, playback and the higher \
                     truncation undo that. Set `pulse.refine: true`";
        return Some(cause.into());
    }
    if !problem.pulse.refine && best.cut_short {
        let steps = best.stages.iter().map(|figure| figure.steps).max().unwrap_or(0);
        return Some(format!(
            "`pulse.max_steps` ended the search at step {steps}, before the infidelity had \
             stopped falling. Raise it, or set `pulse.refine: true`"
        ));
    }
    (best.reached(Stage::Refine) && !best.reached(Stage::Quantise)).then(|| {
        "too few bits: the pulse meets the goal until it is rounded to the DAC's codes. Attenuate \
         the line so that the pulse uses more of full scale, or loosen `goal.infidelity`"
            .into()
    })
}

/// A constraint that the pulse presses against.
fn from_the_pulse(problem: &Problem, best: &Candidate, lengthen: &str) -> Option<String> {
    let (verdict, goal) = (&best.verification, problem.goal);
    if let Some((index, share)) = best.saturated(problem) {
        let hann = problem.pulse.window == Window::Hann;
        return Some(format!(
            "the drive is too weak, or the gate too short: channel {} is at its limit for {:.0} % of \
             the gate. {lengthen}, or raise the channel's `limit` or `strength`{}",
            problem.hardware.channels[index].name,
            100.0 * share,
            if hann { ", or use `pulse.window: flat_top`" } else { "" }
        ));
    }
    let forbidden = verdict.forbidden_population / goal.forbidden_population;
    if forbidden > 1.0 || (forbidden > 0.5 && verdict.infidelity > goal.infidelity) {
        return Some(format!(
            "the gate is too short, or has too few levels: the pulse needs those that are forbidden. \
             {lengthen}, raise the modes' `levels`, or loosen `goal.forbidden_population`"
        ));
    }
    verdict.out_of_band.filter(|&share| share > 0.5 * OUT_OF_BAND_GOAL).map(|_| {
        format!("the gate is too short for its band. {lengthen}, or widen `pulse.bandwidth`")
    })
}

/// To six decimals, so that it prints as a job would write it.
fn rounded(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}
