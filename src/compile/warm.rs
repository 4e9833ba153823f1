//! Starting from an earlier pulse.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::attempt::Candidate;
use super::{StageFigure, WarmStart};
use crate::awg::{Samples, resample};
use crate::linalg::ZERO;
use crate::model::{System, Truncation};
use crate::problem::{Channel, Problem, Window};
use crate::verify::{Simulation, judge};
use crate::{Control, Error, Stage};

/// Whether every channel had as many samples, at the same rate, in the earlier problem.
pub fn same_grid(problem: &Problem, earlier: &Problem) -> bool {
    problem.channels.iter().all(|channel| {
        earlier.channels.iter().any(|old| {
            let lengths = (old.awg.played(earlier.duration), channel.awg.played(problem.duration));
            old.name == channel.name && old.awg.rate == channel.awg.rate && lengths.0 == lengths.1
        })
    })
}

/// The earlier samples as they are, with their duration, if they pass the new problem.
pub fn unchanged(
    problem: &Problem,
    warm: &WarmStart,
    control: &Control,
) -> Result<Option<(f64, Candidate)>, Error> {
    let mut problem = problem.clone();
    if problem.shortest {
        problem.duration = problem.duration.min(warm.problem.duration);
    }
    let keeps_window = [warm.problem.pulse.window, Window::None].contains(&problem.pulse.window);
    if !same_grid(&problem, &warm.problem) || !keeps_window {
        return Ok(None);
    }
    let free = problem.free_z_modes();
    for (old, phase) in warm.problem.modes.iter().zip(&warm.problem.gate.z_phases) {
        if let Some(mode) =
            problem.modes.iter().position(|mode| mode.name == old.name).filter(|&m| free[m])
        {
            problem.gate.z_phases[mode] = *phase;
        }
    }
    let padded = |channel: &Channel| {
        let mut samples =
            played(warm, channel).map_or_else(Vec::new, |(_, samples)| samples.to_vec());
        samples.resize(channel.awg.padded(channel.awg.played(problem.duration)), ZERO);
        samples
    };
    let waveforms: Vec<_> = problem.channels.iter().map(padded).collect();
    let system = System::new(&problem, &Truncation::verification(&problem));
    // Most drifts fail by far, and the coarsest run shows that at a fraction of a verdict's cost.
    let rough = Simulation::new(&problem, &system, &waveforms).figures(
        &problem.gate.z_phases,
        0,
        control,
    )?;
    if rough.infidelity > 2.0 * problem.goal.infidelity + 1e-4 {
        return Ok(None);
    }
    let (verification, achieved) =
        judge(&problem, &system, &problem.gate.z_phases, &waveforms, control)?;
    let stages =
        vec![StageFigure { stage: Stage::Verify, steps: 0, infidelity: verification.infidelity }];
    let candidate = Candidate {
        waveforms,
        z_phases: problem.gate.z_phases,
        unrounded: None,
        verification,
        achieved,
        stages,
        smooth: None,
    };
    Ok(candidate.verification.passed.then_some((problem.duration, candidate)))
}

/// Guesses at the new samples; at least one. The first is the old envelope, stretched to the new
/// duration with its area kept. Where the device has changed, the second also follows each channel's
/// strength and its qubit's offset from the carrier.
pub fn starts(problem: &Problem, warm: &WarmStart) -> Vec<Vec<Samples>> {
    let guess = |follow: bool| -> Vec<Samples> {
        problem.channels.iter().map(|channel| adapt(problem, channel, warm, follow)).collect()
    };
    let mut guesses = vec![guess(false), guess(true)];
    guesses.dedup();
    guesses
}

fn adapt(problem: &Problem, channel: &Channel, warm: &WarmStart, follow: bool) -> Samples {
    let count = channel.awg.played(problem.duration);
    let Some((old, samples)) = played(warm, channel).filter(|(_, samples)| !samples.is_empty())
    else {
        return vec![ZERO; count];
    };
    let main_drive = |problem: &Problem, channel: &Channel| {
        let drive = channel.drives.first()?;
        let offset =
            channel.carrier.map_or(0.0, |carrier| problem.modes[drive.mode].frequency - carrier);
        (follow && drive.strength != 0.0).then_some((drive.strength, offset))
    };
    let (gain, shift) = match (main_drive(&warm.problem, old), main_drive(problem, channel)) {
        (Some(before), Some(now)) => (before.0 / now.0, now.1 - before.1),
        _ => (1.0, 0.0),
    };
    let gain = gain * warm.problem.duration / problem.duration;
    // A pulse that had no window gets the new one.
    let window =
        if warm.problem.pulse.window == Window::None { problem.pulse.window } else { Window::None };
    let stretched = resample(samples, count, warm.problem.pulse.window != Window::None);
    let adapted =
        stretched.iter().zip(window.centres(count)).enumerate().map(|(k, (&sample, window))| {
            let turn = Complex64::from_polar(
                gain * window,
                TAU * shift * (k as f64 + 0.5) / channel.awg.rate,
            );
            channel.clip(channel.mixed(old.mixed(sample) * turn))
        });
    adapted.collect()
}

/// The earlier channel of the same name, and its samples without their padding.
fn played<'a>(warm: &'a WarmStart, channel: &Channel) -> Option<(&'a Channel, &'a [Complex64])> {
    let mut earlier = warm.problem.channels.iter().zip(&warm.waveforms);
    let (old, samples) = earlier.find(|(old, _)| old.name == channel.name)?;
    Some((old, &samples[..old.awg.played(warm.problem.duration).min(samples.len())]))
}
