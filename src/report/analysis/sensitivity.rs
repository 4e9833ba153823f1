//! The infidelity against a detuning or an amplitude error. The final states depend smoothly on
//! either, so a polynomial through those of a few runs gives the whole curve.

use std::f64::consts::FRAC_PI_2;

use nalgebra::DVector;
use num_complex::Complex64;
use serde::Serialize;

use super::curve::Curve;
use super::plan::ROBUST_SPAN;
use super::replay::{Replay, distance};
use crate::Error;
use crate::base::linalg::Matrix;
use crate::base::parallel;
use crate::physics::Deviation;
use crate::simulate::Envelopes;

/// The curve's points on either side of zero.
const POINTS: i32 = 60;
/// Without a robust range, the curve ends where the error alone costs this many times the goal, or
/// else `LARGEST_COST`.
const GOALS: f64 = 100.0;
const LARGEST_COST: f64 = 0.05;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Swept {
    Detuning,
    Amplitude,
}

#[derive(Serialize)]
pub struct Sensitivity {
    /// Each mode's or channel's share of the error: the robust ranges' proportions, or all ones.
    pub shares: Vec<f64>,
    pub infidelity: Curve,
    /// The points that were simulated; the rest are interpolated.
    pub simulated: Curve,
    /// The job asks for the goal within ± this.
    pub robust_range: Option<f64>,
    /// The goal holds between these, as far as the curve goes. None if it fails at zero.
    pub tolerance: Option<[f64; 2]>,
}

/// `nominal` are the kernel's final states without any error.
pub fn sweep(
    replay: &Replay,
    played: &Envelopes,
    nominal: &Matrix,
    drift: Swept,
) -> Result<Sensitivity, Error> {
    let problem = replay.problem;
    let (count, ranges, widest) = match (drift, problem.robust.as_ref()) {
        (Swept::Detuning, robust) => {
            (problem.hardware.modes.len(), robust.map(|r| &r.detuning), 0.2 / problem.duration)
        }
        (Swept::Amplitude, robust) => {
            (problem.hardware.channels.len(), robust.map(|r| &r.amplitude), 0.2)
        }
    };
    let robust_range = ranges.into_iter().flatten().copied().reduce(f64::max).filter(|&r| r > 0.0);
    let shares = match ranges.zip(robust_range) {
        Some((ranges, largest)) => ranges.iter().map(|range| range / largest).collect(),
        None => vec![1.0; count],
    };
    let states_at = |error: f64| {
        let errors = shares.iter().map(|share| share * error).collect();
        let deviation = match drift {
            Swept::Detuning => Deviation { detuning: errors, amplitude: Vec::new() },
            Swept::Amplitude => Deviation { detuning: Vec::new(), amplitude: errors },
        };
        replay.finish(replay.start(
            deviation.apply(&problem.hardware),
            replay.plan.working,
            played,
        )?)
    };

    let goal = problem.goal.infidelity;
    let (span, runs) = match robust_range {
        Some(range) => (ROBUST_SPAN * range, 8),
        None => {
            let pilot = widest / 50.0;
            let cost =
                (GOALS * goal.max(replay.compiled.verification.infidelity)).min(LARGEST_COST);
            let span = pilot * (cost / distance(nominal, &states_at(pilot)?)).sqrt();
            (round_down(span.min(widest)), replay.plan.sweep_runs)
        }
    };
    // Chebyshev's extrema, with zero among them.
    let nodes: Vec<_> =
        (-runs..=runs).map(|k| span * (FRAC_PI_2 * f64::from(k) / f64::from(runs)).sin()).collect();
    let states = parallel::try_map(nodes.iter(), true, |&error| {
        if error == 0.0 {
            return Ok(replay.verified.clone());
        }
        Ok::<_, Error>(replay.anchored(nominal, &states_at(error)?))
    })?;

    let (interpolant, calibrated) =
        (Interpolant::new(&nodes, &states, &replay.outputs), replay.calibration());
    let infidelity = |error: f64| calibrated(interpolant.infidelity(error));
    let errors =
        |side: i32| (0..=POINTS).map(move |k| span * f64::from(side * k) / f64::from(POINTS));
    let all = errors(-1).skip(1).collect::<Vec<_>>().into_iter().rev().chain(errors(1));
    Ok(Sensitivity {
        infidelity: all.map(|error| (error, infidelity(error))).collect(),
        simulated: nodes.iter().map(|&error| (error, infidelity(error))).collect(),
        tolerance: (replay.compiled.verification.infidelity <= goal).then(|| {
            [-1, 1].map(|side| last_within(errors(side), |error| infidelity(error) <= goal))
        }),
        robust_range,
        shares,
    })
}

/// Lagrange's polynomial through states, of which only the inner products are kept.
struct Interpolant<'a> {
    nodes: &'a [f64],
    gram: Matrix,
    /// With the normalised target.
    overlaps: DVector<Complex64>,
}

impl<'a> Interpolant<'a> {
    fn new(nodes: &'a [f64], states: &[Matrix], target: &Matrix) -> Self {
        let (count, norm) = (nodes.len(), target.norm());
        let gram = Matrix::from_fn(count, count, |i, j| states[i].dotc(&states[j]));
        let overlaps = DVector::from_fn(count, |i, _| target.dotc(&states[i]) / norm);
        Self { nodes, gram, overlaps }
    }

    fn infidelity(&self, x: f64) -> f64 {
        let weights = DVector::from_fn(self.nodes.len(), |i, _| {
            let others = self.nodes.iter().filter(|&&node| node != self.nodes[i]);
            Complex64::from(others.map(|node| (x - node) / (self.nodes[i] - node)).product::<f64>())
        });
        let norm_squared = weights.dotc(&(&self.gram * &weights)).re;
        1.0 - self.overlaps.dot(&weights).norm_sqr() / norm_squared
    }
}

/// Where `holds` first fails along `points`, which start at zero; their last if it never does.
fn last_within(points: impl Iterator<Item = f64>, holds: impl Fn(f64) -> bool) -> f64 {
    let mut inside = 0.0;
    for mut outside in points {
        if holds(outside) {
            inside = outside;
            continue;
        }
        for _ in 0..16 {
            let middle = f64::midpoint(inside, outside);
            *(if holds(middle) { &mut inside } else { &mut outside }) = middle;
        }
        break;
    }
    inside
}

/// To 1, 2 or 5 times a power of ten.
fn round_down(value: f64) -> f64 {
    let decade = 10f64.powf((value.log10() + 1e-9).floor());
    let fits = |digit: &f64| digit * decade <= value * (1.0 + 1e-9);
    decade * [5.0, 2.0].into_iter().find(fits).unwrap_or(1.0)
}
