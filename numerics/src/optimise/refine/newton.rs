//! Gauss-Newton steps with Levenberg and Marquardt's damping.
//!
//! A Jacobian costs many sweeps, so each serves several. A step that is long enough to turn a weakly
//! driven angle disturbs the strongly driven ones to second order, and the same Jacobian takes that
//! out again: the step follows the valley's bend.

use super::jacobian::Jacobian;
use super::landscape::{Landscape, Point};
use super::scenario::{Allowance, Scenario};
use super::variables::Vector;
use crate::base::linalg::dot;
use crate::{Control, Error};

/// The dampings that are tried with one Jacobian, and the sweeps with each.
const TRIES: usize = 7;
const CORRECTIONS: usize = 5;
/// The factor between those dampings.
const STRIDE: f64 = 3.0;
/// The shares of its predicted gain below which a step was too long, and above which too short.
const POOR: f64 = 0.25;
const GOOD: f64 = 0.75;
/// The first damping, as a share of ‖r‖². It keeps the step within 1.6 rad.
const FIRST_DAMPING: f64 = 0.1;
/// The share of a step under a price that the next one carries on.
const MOMENTUM: f64 = 0.6;
/// Below this share of J Jᵀ, a damping would let the Jacobian's own errors steer.
const LEAST_DAMPING: f64 = 1e-10;

#[derive(Default)]
pub struct Newton {
    /// None before the first step.
    damping: Option<f64>,
    /// The last step under a price, which the next one carries on.
    momentum: Option<Vector>,
}

/// The landscape to first order about a point.
struct Expansion<'a> {
    from: &'a Point,
    jacobian: Jacobian,
    residual: Vec<f64>,
    /// The weighted price's gradient, and half its curvature.
    pull: Option<(Vector, f64)>,
    momentum: Option<Vector>,
}

impl Newton {
    /// A point of lower merit, if one is found.
    pub fn step(
        &mut self,
        landscape: &mut Landscape,
        from: &Point,
        allowance: Allowance,
        control: &Control,
    ) -> Result<Option<Point>, Error> {
        let curvature = landscape.price.as_ref().map(|(price, weight)| price.curvature() * weight);
        let pull = landscape.pull(from, control)?.zip(curvature);
        let Landscape { objective, variables, .. } = landscape;
        let jacobian = Jacobian::new(objective, variables, allowance, control)?;
        let largest = jacobian.gram.largest_diagonal();
        let momentum = self.momentum.take().filter(|_| pull.is_some()).map(|step| step * MOMENTUM);
        let residual = jacobian.residual(objective);
        let mut expansion = Expansion { from, jacobian, residual, pull, momentum };

        let mut damping = self.damping.unwrap_or(FIRST_DAMPING * from.merit);
        // Well under the price's own curvature, the damping changes nothing.
        let felt = curvature.unwrap_or(0.0);
        let (mut best, mut refusals): (Option<Point>, _) = (None, 0);
        for _ in 0..TRIES {
            damping = damping.max(LEAST_DAMPING * largest);
            let trial = expansion.follow(landscape, damping, control)?;
            let lowest = best.as_ref().map_or(from.merit, |best| best.merit);
            let Some((point, gain)) = trial.filter(|(point, _)| point.merit < lowest) else {
                if best.is_some() {
                    damping *= STRIDE;
                    break;
                }
                landscape.objective.scenarios.iter_mut().for_each(Scenario::remember_error);
                refusals += 1;
                damping = damping.max(felt) * STRIDE.powi(refusals.min(2));
                expansion.momentum = None;
                continue;
            };
            let added = (lowest - point.merit) / (from.merit - point.merit);
            best = Some(point);
            if gain <= GOOD || refusals > 0 {
                damping *= if gain < POOR { 2.0 } else { 1.0 };
                break;
            }
            damping /= STRIDE;
            // Once a longer step adds little, a new Jacobian is worth more.
            if added < 0.1 || STRIDE * damping < felt {
                break;
            }
        }
        self.damping = best.is_some().then_some(damping);
        self.momentum = best.as_ref().map(|point| &point.x - &from.x);
        Ok(best)
    }
}

impl Expansion<'_> {
    /// The best point of the step with this damping, and its share of the predicted gain.
    fn follow(
        &self,
        landscape: &mut Landscape,
        damping: f64,
        control: &Control,
    ) -> Result<Option<(Point, f64)>, Error> {
        let Self { from, jacobian, residual, pull, momentum } = self;
        let nu = damping + pull.as_ref().map_or(0.0, |(_, curvature)| *curvature);
        let Some(factor) = jacobian.gram.factor(nu, control)? else { return Ok(None) };
        // The step is δ = drift − Jᵀy, where the residual after it equals νy.
        let (mut step, mut miss) = (Vector::zeros(from.x.len()), residual.clone());
        if let Some((gradient, _)) = pull {
            step = gradient * (-0.5 / nu);
            step += momentum.as_ref().unwrap_or(&Vector::zeros(from.x.len()));
            let moved = jacobian.rows.times(step.as_slice());
            miss.iter_mut().zip(moved).for_each(|(miss, moved)| *miss += moved);
        }
        let mut expected = vec![0.0; miss.len()];
        let (mut best, mut predicted): (Option<Point>, _) = (None, 0.0);
        for _ in 0..CORRECTIONS {
            let y = factor.solve(miss);
            jacobian.rows.subtract_combination(&y, step.as_mut_slice());
            expected.iter_mut().zip(y).for_each(|(expected, y)| *expected += nu * y);
            if best.is_none() {
                let paid = pull.as_ref().map_or(0.0, |(gradient, curvature)| {
                    gradient.dot(&step) + curvature * step.norm_squared()
                });
                predicted = dot(residual, residual) - dot(&expected, &expected) - paid;
            }
            let point = landscape.visit(&from.x + &step, control)?;
            let before = best.as_ref().map_or(f64::INFINITY, |best| best.merit);
            let merit = point.merit;
            if merit < before {
                best = Some(point);
            }
            // Corrections go on while they could, and do, win back much of what is missing.
            let missing = merit - (from.merit - predicted);
            if missing < 0.1 * predicted.min(merit)
                || before - merit < 0.3 * missing
                || merit.is_nan()
            {
                break;
            }
            miss = jacobian.residual(&landscape.objective);
            miss.iter_mut().zip(&expected).for_each(|(miss, expected)| *miss -= expected);
        }
        Ok(best.map(|point| {
            let gain = (from.merit - point.merit) / predicted;
            (point, gain)
        }))
    }
}
