//! Whether an earlier pulse still serves.

use num_complex::Complex64;

use super::outcome::{Compiled, WarmStart};
use crate::base::linalg::ZERO;
use crate::physics::Models;
use crate::problem::{Channel, Window};
use crate::signal::Samples;
use crate::simulate::Simulation;
use crate::verify::Trial;
use crate::{Control, Error};

/// The share of its peak that a windowed pulse's ends stay under.
const ENDS: f64 = 0.15;

fn has_low_ends(samples: &[Complex64]) -> bool {
    let peak = samples.iter().map(|sample| sample.norm()).fold(0.0, f64::max);
    samples.first().into_iter().chain(samples.last()).all(|end| end.norm() <= ENDS * peak)
}

/// The earlier samples as they are, if they pass. Under `shortest` they keep their own duration.
pub fn examine(
    models: &Models,
    warm: &WarmStart,
    control: &Control,
) -> Result<Option<Compiled>, Error> {
    let (longest, shortest) = (models.problem.duration, models.problem.shortest);
    let models =
        models.lasting(if shortest { longest.min(warm.problem.duration) } else { longest });
    let Models { problem, fine, .. } = &models;
    let keeps_window = problem.hardware.channels.iter().all(|channel| {
        let [old, new] = [&warm.problem, problem].map(|problem| problem.pulse.window_of(channel));
        new == old || new == Window::None || (new == Window::Edges && old != Window::None)
    });
    if !warm.has_grid_of(problem) || !keeps_window {
        return Ok(None);
    }
    let (mut z_phases, free) = (problem.gate.z_phases.clone(), problem.free_z_modes());
    for (old, phase) in warm.problem.hardware.modes.iter().zip(&warm.problem.gate.z_phases) {
        let same = problem.hardware.modes.iter().position(|mode| mode.name == old.name);
        same.filter(|&mode| free[mode]).inspect(|&mode| z_phases[mode] = *phase);
    }
    let own = |channel: &Channel| {
        let mut samples = warm.played(channel).map_or_else(Vec::new, |(_, own)| own.to_vec());
        samples.resize(channel.awg.played(problem.duration), ZERO);
        samples
    };
    let samples: Vec<Samples> = problem.hardware.channels.iter().map(own).collect();

    // Most drifts fail by far, and the coarsest run shows that at a fraction of a verdict's cost.
    let simulation = &Simulation::new(&fine.system, &samples);
    let trial = Trial { simulation, target: &fine.target, z_phases: &z_phases };
    let rough = control.within_grace(|control| trial.figures(0, control))?;
    let is_near = rough.is_some_and(|own| own.infidelity <= 2.0 * problem.goal.infidelity + 1e-4);
    let windowed = problem.pulse.window == Window::None || samples.iter().all(|s| has_low_ends(s));
    if !is_near || (shortest && !windowed) {
        return Ok(None);
    }
    let mut pulse = Compiled::judge(&models, samples, &z_phases, control)?;
    pulse.evidence.search.unchanged = true;
    Ok(pulse.verification.passed.then_some(pulse))
}
