//! Whether an earlier pulse still serves.

use num_complex::Complex64;

use super::attempt::{Candidate, padded};
use super::earlier::{Earlier, same_grid};
use super::refine::Played;
use super::{StageFigure, WarmStart};
use crate::base::linalg::ZERO;
use crate::physics::Models;
use crate::problem::Window;
use crate::signal::Samples;
use crate::simulate::Simulation;
use crate::verify::{Trial, judge};
use crate::{Control, Error, Stage};

/// The share of its peak that a windowed pulse's ends stay under.
const ENDS: f64 = 0.15;

fn has_low_ends(samples: &[Complex64]) -> bool {
    let peak = samples.iter().map(|sample| sample.norm()).fold(0.0, f64::max);
    samples.first().into_iter().chain(samples.last()).all(|end| end.norm() <= ENDS * peak)
}

/// What a search starts from.
pub enum Known<'a> {
    Nothing,
    /// With the samples' own duration.
    Passes(f64, Box<Candidate>),
    Fails(Earlier<'a>),
}

/// Judges the earlier samples as they are on the new problem.
pub fn examine<'a>(
    models: &Models,
    warm: &'a WarmStart,
    control: &Control,
) -> Result<Known<'a>, Error> {
    let (longest, shortest) = (models.problem.duration, models.problem.shortest);
    let Models { mut problem, fine, .. } =
        models.lasting(if shortest { longest.min(warm.problem.duration) } else { longest });
    let keeps_window = problem.hardware.channels.iter().all(|channel| {
        let [old, new] = [&warm.problem, &problem].map(|problem| problem.pulse.window_of(channel));
        new == old || new == Window::None || (new == Window::Edges && old != Window::None)
    });
    if !same_grid(&problem, &warm.problem) || !keeps_window {
        return Ok(Known::Fails(Earlier { pulse: warm, played: None }));
    }
    let free = problem.free_z_modes();
    for (old, phase) in warm.problem.hardware.modes.iter().zip(&warm.problem.gate.z_phases) {
        if let Some(mode) = problem
            .hardware
            .modes
            .iter()
            .position(|mode| mode.name == old.name)
            .filter(|&m| free[m])
        {
            problem.gate.z_phases[mode] = *phase;
        }
    }
    let own = |channel| warm.played(channel).map_or_else(Vec::new, |(_, samples)| samples.to_vec());
    let mut samples: Vec<Samples> = problem.hardware.channels.iter().map(own).collect();
    for (samples, channel) in samples.iter_mut().zip(&problem.hardware.channels) {
        samples.resize(channel.awg.played(problem.duration), ZERO);
    }

    // Most drifts fail by far, and the coarsest run shows that at a fraction of a verdict's cost.
    let simulation = Simulation::new(&fine.system, &samples);
    let evolution = simulation.run_stably(&fine.target.inputs, 0, control)?;
    let trial =
        Trial { simulation: &simulation, target: &fine.target, z_phases: &problem.gate.z_phases };
    let rough = trial.measure(&mut evolution.clone());
    let windowed = problem.pulse.window == Window::None || samples.iter().all(|s| has_low_ends(s));
    if rough.infidelity <= 2.0 * problem.goal.infidelity + 1e-4 && (windowed || !shortest) {
        let (z_phases, waveforms) =
            (problem.gate.z_phases.clone(), padded(&problem, samples.clone()));
        let (verification, achieved) = judge(&problem, &fine, &z_phases, &waveforms, control)?;
        if verification.passed {
            let infidelity = verification.infidelity;
            let stages = vec![StageFigure { stage: Stage::Verify, steps: 0, infidelity }];
            let (unrounded, smooth) = (None, None);
            let candidate = Candidate {
                waveforms,
                z_phases,
                unrounded,
                verification,
                achieved,
                stages,
                smooth,
                cut_short: false,
            };
            return Ok(Known::Passes(problem.duration, Box::new(candidate)));
        }
    }
    let played = (!shortest).then_some(Played { samples, evolution });
    Ok(Known::Fails(Earlier { pulse: warm, played }))
}
