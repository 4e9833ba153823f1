//! What stands in the way of a gate that did not pass.

use std::f64::consts::PI;

use super::attempt::Candidate;
use crate::Stage;
use crate::problem::{Problem, Window};
use crate::verify::OUT_OF_BAND_GOAL;

/// The likeliest cause of `best`'s failure, with its mend.
pub fn obstacle(problem: &Problem, best: &Candidate, attempts: usize) -> String {
    let (verdict, goal) = (&best.verification, problem.goal);
    let accurate = verdict.infidelity <= goal.infidelity;
    let accurate_everywhere =
        verdict.robust.as_ref().is_none_or(|worst| worst.infidelity <= goal.infidelity);
    let forbidden = verdict.forbidden_population / goal.forbidden_population;

    if !problem.pulse.refine && best.reached(Stage::Riga) && !accurate {
        return "RIGA met the goal in its own model, but resampling, playback and the higher truncation \
                undo that. Set `pulse.refine: true`"
            .into();
    }
    if best.reached(Stage::Refine) && !best.reached(Stage::Quantise) {
        return "too few bits: the pulse meets the goal until it is rounded to the DAC's codes. Attenuate \
                the line so that the pulse uses more of full scale, or loosen `goal.infidelity`"
            .into();
    }
    if let Some(mode) = undriven_drifter(problem).filter(|_| !accurate_everywhere) {
        return format!(
            "no channel drives {mode}, so no pulse can undo its detuning. Give `robust.detuning` for each \
             of the other modes alone, or add its channel to `model.channels`"
        );
    }
    if let Some((index, share)) = best.saturated(problem) {
        let window = if problem.pulse.window == Window::Hann {
            ", or use `pulse.window: flat_top`"
        } else {
            ""
        };
        return format!(
            "the drive is too weak, or the gate too short: channel {} is at its limit for {:.0} % of the \
             gate. Lengthen `duration`, or raise the channel's `limit` or `strength`{window}",
            problem.hardware.channels[index].name,
            100.0 * share
        );
    }
    if forbidden > 1.0 || (forbidden > 0.5 && !accurate) {
        return "too few levels, or too short a gate: the pulse needs the levels that are forbidden. Raise \
                the modes' `levels`, lengthen `duration`, or loosen `goal.forbidden_population`"
            .into();
    }
    if verdict.out_of_band.is_some_and(|share| share > 0.5 * OUT_OF_BAND_GOAL) {
        return "the gate is too short for its band. Lengthen `duration`, or widen `pulse.bandwidth`".into();
    }
    let narrower = if problem.robust.is_some() { ", narrow `robust`" } else { "" };
    let tries =
        if attempts == 1 { "its one attempt".into() } else { format!("{attempts} attempts") };
    format!(
        "the gate is probably too short for the device's couplings and bandwidth: the infidelity stopped \
         falling in {tries}. Lengthen `duration`{narrower}, or loosen `goal.infidelity`"
    )
}

/// A spectator whose detuning alone, with no pulse to echo it, misses the goal.
fn undriven_drifter(problem: &Problem) -> Option<&str> {
    let driven = |m: usize| {
        problem
            .hardware
            .channels
            .iter()
            .any(|channel| channel.drives.first().is_some_and(|d| d.mode == m))
    };
    let modes = problem.hardware.modes.iter().zip(&problem.robust.as_ref()?.detuning).enumerate();
    let mut drifting = modes.filter(|&(m, (mode, detuning))| {
        mode.spectator
            && !driven(m)
            && (PI * detuning * problem.duration).powi(2) > problem.goal.infidelity
    });
    drifting.next().map(|(_, (mode, _))| mode.name.as_str())
}
