//! What stands in the way of a gate that did not pass. A cause is named only once it is shown: by the
//! attempt's own stages, or by a brief trial that passes with that one thing changed.

use super::budget::{Budget, Log, Stop};
use super::channels::{Tone, tones};
use super::levels::{crowded_modes, models_of};
use super::outcome::Compiled;
use super::search::{Effort, search, work};
use crate::physics::Models;
use crate::problem::{Minimise, Problem, sample_grid};
use crate::verify::OUT_OF_BAND_GOAL;
use crate::{Control, Error, Stage};

/// The amplitudes × samples up to which a trial takes a few seconds at most.
const AFFORDABLE: usize = 400_000;
/// How far a widened band reaches beyond the tone that it is for.
const HEADROOM: f64 = 1.5;

/// A cause, and ever larger changes that would lift it: each in words, and as a problem.
type Suspect = (String, Vec<(String, Problem)>);

/// The cause of `best`'s failure, with what to do about it.
pub fn obstacle(best: &Compiled, attempts: usize, control: &Control) -> Result<String, Error> {
    if let Some(cause) = from_the_stages(best) {
        return Ok(cause);
    }
    let mut shown: Vec<(String, String)> = Vec::new();
    control.within_grace(|control| {
        let control = &control.impatient().unobserved();
        for (cause, changes) in suspects(best, control)? {
            for (change, problem) in changes {
                if passes(problem, control)? {
                    shown.push((cause, change));
                    break;
                }
            }
        }
        Ok(())
    })?;
    if let Some((cause, _)) = shown.first() {
        let changes: Vec<_> = shown.iter().map(|(_, change)| change.as_str()).collect();
        return Ok(format!("{cause}. A trial passed {}", changes.join(". Another passed ")));
    }
    let tries =
        if attempts == 1 { "its one attempt".into() } else { format!("{attempts} attempts") };
    Ok(if best.evidence.search.stop == Stop::Spent {
        format!(
            "the search ran out of steps in {tries} while the infidelity still fell. Go on from this \
             bundle with `--from`"
        )
    } else {
        format!(
            "the infidelity stopped falling in {tries}, and no trial showed a cause. Try a longer \
             `duration`, another `--seed`, or a looser `goal`"
        )
    })
}

/// Where one stage met the goal and a later one lost it, or RIGA was stopped.
fn from_the_stages(best: &Compiled) -> Option<String> {
    let (pulse, search) = (&best.problem.pulse, &best.evidence.search);
    let accurate = best.verification.infidelity <= best.problem.goal.infidelity;
    if !pulse.refine && best.reached(Stage::Riga) && !accurate {
        let cause = "RIGA met the goal in its own model, but resampling, playback and the higher \
                     truncation undo that. Set `pulse.refine: true`";
        return Some(cause.into());
    }
    if let Some(steps) = pulse.max_steps.filter(|_| !pulse.refine && search.stop == Stop::Spent) {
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

/// What the pulse presses against, the most telling first.
fn suspects(best: &Compiled, control: &Control) -> Result<Vec<Suspect>, Error> {
    let (Models { problem, design, .. }, verdict) = (&best.evidence.models, &best.verification);
    let (modes, channels) = (&problem.hardware.modes, &problem.hardware.channels);
    let mut all = Vec::new();
    let mut suspect = |cause: &str, sizes: &[f64], change: &dyn Fn(&mut Problem, f64) -> String| {
        let changed = |&size: &f64| {
            let mut problem = problem.clone();
            (change(&mut problem, size), problem)
        };
        all.push((cause.to_owned(), sizes.iter().map(changed).collect()));
    };

    let mut beyond = tones(design);
    beyond.retain(|&Tone { channel, offset, .. }| {
        let awg = &channels[channel].awg;
        !channels[channel].is_flux()
            && offset > awg.bandwidth.unwrap_or(f64::INFINITY).min(awg.rate / 2.0)
    });
    if let Some(nearest) = beyond.iter().min_by(|a, b| a.offset.total_cmp(&b.offset)) {
        let &Tone { channel, mode, levels: [from, to], offset } = nearest;
        let cause = format!(
            "a transition that the gate needs lies beyond the AWG's band: {from}→{to} of {} is {:.0} MHz \
             from the carrier of channel {}. Move the `carrier`, or add a channel with one near it",
            modes[mode].name,
            1e3 * offset,
            channels[channel].name
        );
        suspect(&cause, &[HEADROOM], &|problem, room| {
            for tone in beyond.iter().filter(|tone| tone.offset < room * offset) {
                let awg = &mut problem.hardware.channels[tone.channel].awg;
                awg.rate *= (2.0 * room * tone.offset / awg.rate).ceil();
                (awg.bandwidth, awg.max_samples) = (None, None);
            }
            "with a faster AWG".into()
        });
    }
    if verdict.forbidden_population > 0.4 * verdict.forbidden_population_goal {
        let crowded = crowded_modes(best, control)?;
        let names: Vec<_> = crowded.iter().map(|&mode| modes[mode].name.as_str()).collect();
        suspect("the pulse needs levels that are forbidden", &[1.0, 2.0], &|problem, more| {
            crowded.iter().for_each(|&mode| problem.hardware.modes[mode].add_levels(more as usize));
            format!(
                "with `model.levels` and `verify.forbidden_from` higher by {more} for {}",
                names.join(" and ")
            )
        });
    }
    if problem.robust.is_some() {
        let cause = "the robust range is too wide for this duration and drive";
        suspect(cause, &[0.5, 0.25, 0.1, 0.0], &|problem, share| {
            let ranges = problem
                .robust
                .iter_mut()
                .flat_map(|r| r.detuning.iter_mut().chain(&mut r.amplitude));
            ranges.for_each(|range| *range *= share);
            problem.robust.take_if(|_| share == 0.0);
            format!("with {} % of the range under `robust`", 100.0 * share)
        });
    }
    if verdict.out_of_band.is_some_and(|share| share > 0.5 * OUT_OF_BAND_GOAL) {
        suspect("the gate is too short for its band", &[1.5, 2.0, 4.0], &|problem, factor| {
            problem.pulse.bandwidth = problem.pulse.bandwidth.map(|edge| factor * edge);
            format!("with {factor} times the `pulse.bandwidth`")
        });
    }
    if let Some((channel, share)) = best.saturated() {
        let cause = format!(
            "the drive is too weak for this duration: channel {} is at its limit for {:.0} % of the gate",
            channels[channel].name,
            100.0 * share
        );
        suspect(&cause, &[1.5, 2.0, 4.0, 16.0], &|problem, factor| {
            let drives = problem.hardware.channels.iter_mut().flat_map(|own| &mut own.drives);
            drives.for_each(|drive| drive.strength *= factor);
            format!("with {factor} times the drives' `strength`")
        });
    }
    if !problem.gate.virtual_z && problem.gate.from.len() > 1 {
        suspect("only the Z phases stand in the way", &[0.0], &|problem, _| {
            problem.gate.virtual_z = true;
            "with `gate.virtual_z: true`, which leaves the bundle's `z_phases` to changes of frame"
                .into()
        });
    }
    let cause = "the gate is too short for the device's couplings and bandwidth";
    suspect(cause, &[1.25, 1.6, 2.5, 4.0, 8.0, 16.0, 32.0], &|problem, stretch| {
        // Whole nanoseconds read better, where the grid has them.
        let grid = sample_grid(channels).unwrap_or(problem.duration);
        let first = (stretch * problem.duration / grid).ceil();
        let mut near = (0..12).map(|more| (first + f64::from(more)) * grid);
        let whole =
            near.find(|time| (time - time.round()).abs() < 1e-9 && *time < 1.2 * first * grid);
        problem.duration = whole.map_or(first * grid, f64::round);
        format!("with `duration: {} ns`", (problem.duration * 1e6).round() / 1e6)
    });
    Ok(all)
}

/// False also where the trial would take long.
fn passes(mut problem: Problem, control: &Control) -> Result<bool, Error> {
    problem.pulse.minimise = Minimise::None;
    problem.gate.z_phases.fill(0.0);
    let (models, log) = (models_of(&problem, control)?, Log::default());
    let is_brief = work(&models) <= AFFORDABLE && problem.pulse.refine;
    Ok(is_brief
        && search(&models, None, Effort::PROBE, None, Budget::new(&log, control))?
            .verification
            .passed)
}
