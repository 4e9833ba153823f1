//! The least change of a pulse that moves its final states as asked: for tuning on a device.

use std::sync::Arc;

use super::landscape::{Landscape, Point};
use super::method::Method;
use super::objective::{Objective, Resolution};
use super::price::Price;
use super::variables::{Origin, Variables, Vector};
use crate::base::linalg::{Matrix, ZERO};
use crate::optimise::channels::is_baseband;
use crate::physics::Models;
use crate::signal::{Samples, stretch};
use crate::{Control, Error};

/// The share of the wanted change, squared, that may be left.
const LEFT: f64 = 1e-5;
/// A Gauss-Newton step that leaves this share of the merit is the last.
const SETTLED: f64 = 0.9;
/// In gradients.
const MAX_EFFORT: usize = 100;
/// While a larger miss is left, flux pulses are tried at these lengths.
const STUCK: f64 = 3e-4;
const STRETCHES: [f64; 4] = [1.035, 0.965, 1.07, 0.93];
/// The share of the merit that such a try may leave.
const CLEARLY: f64 = 0.3;

/// Changes `samples` so that their final gate states Y become `wanted(Y)`, up to a global phase and
/// the Z phases of the `free_z` modes. Y is at the design truncation, with the job's Z phases. The
/// new samples are neither quantised nor padded.
///
/// The change is smooth, follows the window, keeps the limits and leaves silent channels silent.
/// Since only a change is asked for, the cheap model's own small error cancels. `price` is the
/// miss that a change of 1 rad is worth: what would take a far larger one is left as it is.
pub fn steer(
    models: &Models,
    samples: &[Samples],
    wanted: impl FnOnce(&Matrix) -> Matrix,
    free_z: &[bool],
    price: f64,
    control: &Control,
) -> Result<Vec<Samples>, Error> {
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

    let variables = Variables::new(models, objective.grid.step, playing.collect());
    let mut landscape = Landscape::new(objective, variables);
    let mut best = descend(models, &mut landscape, &played, price, control)?;

    // At a crossing, only the time spent there sets the angle. A flux pulse's edges lie far from the
    // crossing, so no small change of their samples moves it.
    let mut flux = landscape.variables.playing.clone();
    flux.retain(|&channel| is_baseband(&design.system, channel));
    for factor in STRETCHES {
        if flux.is_empty() || best.standing.cost < STUCK {
            break;
        }
        let mut start = played.clone();
        flux.iter().for_each(|&channel| start[channel] = stretch(&played[channel], factor));
        let other = descend(models, &mut landscape, &start, price, control)?;
        if other.merit < CLEARLY * best.merit {
            best = other;
        }
    }
    Ok(best.samples)
}

/// The least change of `samples` that is worth its price.
fn descend(
    models: &Models,
    landscape: &mut Landscape,
    samples: &[Samples],
    price: f64,
    control: &Control,
) -> Result<Point, Error> {
    let x = landscape.variables.start(models, samples, Origin::Near);
    let (mut method, mut spent) = (Method::new(x.len(), true), 0);
    let weights = Vector::from_element(x.len(), 1.0);
    landscape.price = Some((Price { weights, dissipation: None }, price));
    let mut point = landscape.visit(x, control)?;
    let enough = LEFT * point.merit;
    while spent < MAX_EFFORT && point.merit > enough && !point.x.is_empty() {
        let distance = (point.merit / enough).ln();
        let Some((next, effort)) = method.step(landscape, &point, distance, control)? else {
            break;
        };
        let has_settled = next.merit > SETTLED * point.merit && method.is_second_order();
        (point, spent) = (next, spent + effort);
        if has_settled {
            break;
        }
    }
    Ok(point)
}
