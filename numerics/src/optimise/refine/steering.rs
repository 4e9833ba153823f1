//! The least change of a pulse that moves its final states as asked: for tuning on a device.

use super::method::Method;
use crate::base::linalg::Matrix;
use crate::optimise::budget::{Budget, Log, Pace};
use crate::optimise::channels::is_baseband;
use crate::optimise::cost::{Cost, Energy, Ensemble, GateError, Point, Resolution, Terms};
use crate::optimise::variables::{Origin, Variables, Vector};
use crate::physics::Models;
use crate::signal::{Samples, energy, stretch};
use crate::{Control, Error};

/// The share of the wanted change, squared, that may be left.
const LEFT: f64 = 1e-5;
/// The effort and the patience of each descent.
const BUDGET: (usize, f64) = (100, 0.2);
/// While a larger miss is left, flux pulses are tried at these lengths.
const STUCK: f64 = 3e-4;
const STRETCHES: [f64; 4] = [1.035, 0.965, 1.07, 0.93];
/// The share of the cost that such a try may leave.
const CLEARLY: f64 = 0.3;

/// Changes `samples` so that their final gate states Y become `wanted(Y)`, up to a global phase and
/// the Z phases of the `free_z` modes. Y is at the design truncation, with the job's Z phases. The
/// new samples are neither quantised nor padded.
///
/// The change is smooth, follows the window, keeps the limits and leaves silent channels silent.
/// Since only a change is asked for, the cheap model's own small error cancels. `penalty` is the
/// miss that a change of 1 rad is worth: what would take a far larger one is left as it is.
pub fn steer(
    models: &Models,
    samples: &[Samples],
    wanted: impl FnOnce(&Matrix) -> Matrix,
    free_z: &[bool],
    penalty: f64,
    control: &Control,
) -> Result<Vec<Samples>, Error> {
    let Models { problem, design, .. } = models;
    let channels = problem.hardware.channels.iter().zip(samples);
    let played: Vec<_> = channels
        .map(|(channel, own)| own[..channel.awg.played(problem.duration)].to_vec())
        .collect();
    let playing: Vec<_> = (0..played.len()).filter(|&own| energy(&played[own]) > 0.0).collect();
    let flux: Vec<_> =
        playing.iter().copied().filter(|&own| is_baseband(&design.system, own)).collect();

    let mut ensemble = Ensemble::new(models, Vec::new(), Resolution::of(problem, design), control)?;
    ensemble.free_z_modes.fill(false);
    ensemble.play(&played, control)?;
    ensemble.scenes[0].target = wanted(&ensemble.scenes[0].states).into();
    ensemble.free_z_modes = free_z.to_vec();

    // The pulse may stay as exposed and as wide as it is.
    let variables = Variables::new(models, ensemble.grid.step, playing);
    let change = Energy { weights: Vector::from_element(variables.len(), 1.0) };
    let terms: Terms = vec![(Box::new(GateError::new(problem)), 1.0), (Box::new(change), penalty)];
    let mut cost = Cost::new(terms, variables, ensemble);
    let mut best = descend(models, &mut cost, &played, control)?;

    // At a crossing, only the time spent there sets the angle. A flux pulse's edges lie far from the
    // crossing, so no small change of their samples moves it.
    for factor in STRETCHES {
        if flux.is_empty() || best.error() < STUCK {
            break;
        }
        let mut start = played.clone();
        flux.iter().for_each(|&channel| start[channel] = stretch(&played[channel], factor));
        let other = descend(models, &mut cost, &start, control)?;
        if other.cost < CLEARLY * best.cost {
            best = other;
        }
    }
    Ok(best.samples)
}

/// The least change of `samples` that is worth its penalty.
fn descend(
    models: &Models,
    cost: &mut Cost,
    samples: &[Samples],
    control: &Control,
) -> Result<Point, Error> {
    let (x, log) = (cost.at.variables.start(models, samples, Origin::Near), Log::default());
    let budget = Budget::new(&log, control).part(BUDGET.0).with_patience(BUDGET.1);
    let (mut method, mut pace) = (Method::new(x.len(), true), Pace::default());
    let mut point = cost.visit(x, control)?;
    let enough = LEFT * point.cost;
    while let distance = (point.cost / enough).ln()
        && !point.x.is_empty()
        && budget.stop(&pace, distance, 4).is_none()
        && let Some((next, effort)) = method.step(cost, &point, distance, control)?
    {
        pace.record((point.cost / next.cost).ln(), effort);
        budget.spend(effort);
        point = next;
    }
    Ok(point)
}
