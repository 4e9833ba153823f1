//! The least change of a pulse that moves its final states as asked: for tuning on a device.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::landscape::Landscape;
use super::method::Method;
use super::objective::{Objective, Resolution};
use super::variables::{Origin, Variables};
use crate::base::linalg::{Matrix, ZERO};
use crate::physics::Models;
use crate::signal::Samples;
use crate::{Control, Error};

/// The share of the wanted change, squared, that may be left.
const LEFT: f64 = 1e-5;
/// In gradients.
const MAX_EFFORT: usize = 100;

pub struct Steered {
    /// Neither quantised nor padded.
    pub samples: Vec<Samples>,
    /// The further Z phases, by mode, after which the new samples give the wanted states.
    pub z_phases: Vec<f64>,
    /// ‖Y − wanted‖² / n̄, with those and the best global phase.
    pub miss: f64,
}

/// Changes `samples` so that their final gate states Y become `wanted(Y)`, up to a global phase and
/// the Z phases of the `free_z` modes. Y is at the design truncation, with the job's Z phases.
///
/// The change is smooth, follows the window, keeps the limits and leaves silent channels silent.
/// Since only a change is asked for, the cheap model's own small error cancels.
pub fn steer(
    models: &Models,
    samples: &[Samples],
    wanted: impl FnOnce(&Matrix) -> Matrix,
    free_z: &[bool],
    control: &Control,
) -> Result<Steered, Error> {
    let Models { problem, design, .. } = models;
    let channels = problem.hardware.channels.iter().zip(samples);
    let played =
        channels.map(|(channel, own)| own[..channel.awg.played(problem.duration)].to_vec());
    let played: Vec<Samples> = played.collect();
    let playing = (0..played.len()).filter(|&c| played[c].iter().any(|&sample| sample != ZERO));

    let mut objective = Objective::new(models, &[], Resolution::first(problem, design), control)?;
    objective.free_z_modes.fill(false);
    // The pulse may stay as exposed and as wide as it is.
    (objective.forbidden_weight, objective.band_weight) = (0.0, 0.0);
    objective.evaluate(&played, control)?;
    let scenario = &mut objective.scenarios[0];
    scenario.target = Arc::new(wanted(scenario.states()));
    objective.free_z_modes = free_z.to_vec();

    let mut variables = Variables::new(models, objective.grid.step, playing.collect());
    let x = variables.start(models, &played, Origin::Near);
    let (mut method, mut spent) = (Method::new(x.len(), true), 0);
    let mut landscape = Landscape::new(objective, variables);
    let mut point = landscape.visit(x, control)?;
    let enough = LEFT * point.merit;
    while spent < MAX_EFFORT && point.merit > enough && !point.x.is_empty() {
        let distance = (point.merit / enough).ln();
        let Some((next, effort)) = method.step(&mut landscape, &point, distance, control)? else {
            break;
        };
        (point, spent) = (next, spent + effort);
    }
    landscape.recall(&point, control)?;
    let phases = landscape.objective.z_phases.iter().zip(&problem.gate.z_phases);
    let z_phases = phases.map(|(now, before)| (now - before + PI).rem_euclid(TAU) - PI).collect();
    Ok(Steered { samples: point.samples, z_phases, miss: point.merit })
}
