//! Gauss-Newton steps with Levenberg and Marquardt's damping.
//!
//! The residual r is far shorter than x, so a step is solved for in its space: δx = −Jᵀ(JJᵀ + ν)⁻¹ r.
//! A Jacobian costs many sweeps, so each serves several. A step that is long enough to turn a weakly
//! driven angle disturbs the strongly driven ones to second order, and the same Jacobian takes that
//! out again: the step follows the valley's bend.

use crate::base::ablation::uses;
use crate::base::linalg::dot;
use crate::optimise::cost::{Cost, Jacobian, Point};
use crate::optimise::variables::Vector;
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
/// The share of a step under a penalty that the next one carries on.
const MOMENTUM: f64 = 0.6;
/// Below this share of J Jᵀ, a damping would let the Jacobian's own errors steer.
const LEAST_DAMPING: f64 = 1e-10;

#[derive(Default)]
pub struct Newton {
    /// None before the first step.
    damping: Option<f64>,
    /// The last step under a penalty, which the next one carries on.
    momentum: Option<Vector>,
}

/// The cost to first order about a point.
struct Expansion<'a> {
    from: &'a Point,
    jacobian: Jacobian,
    residual: Vec<f64>,
    /// The weighted penalties' gradient, and half its curvature.
    pull: Option<(Vector, f64)>,
    momentum: Option<Vector>,
}

impl Newton {
    /// A point of lower cost, if one is found.
    pub fn step(
        &mut self,
        cost: &mut Cost,
        from: &Point,
        control: &Control,
    ) -> Result<Option<Point>, Error> {
        let (curvature, mut pull) = (cost.curvature(), None);
        if let Some(curvature) = curvature {
            pull =
                Some((cost.gradient(from, |term| term.curvature().is_some(), control)?, curvature));
        }
        cost.recall(from, control)?;
        cost.at.ensemble.scenes.iter_mut().for_each(|scene| scene.remember_error());
        let jacobian = Jacobian::new(cost, control)?;
        let largest = jacobian.gram.largest_diagonal();
        let momentum = self
            .momentum
            .take()
            .filter(|_| pull.is_some() && uses("newton_momentum"))
            .map(|step| step * MOMENTUM);
        let residual = jacobian.residual(&cost.at);
        let mut expansion = Expansion { from, jacobian, residual, pull, momentum };

        let mut damping = self.damping.unwrap_or(FIRST_DAMPING * from.cost);
        // Well under the penalties' own curvature, the damping changes nothing.
        let felt = curvature.unwrap_or(0.0);
        let (mut best, mut refusals): (Option<Point>, _) = (None, 0);
        for _ in 0..TRIES {
            damping = damping.max(LEAST_DAMPING * largest);
            let trial = expansion.follow(cost, damping, control)?;
            let lowest = best.as_ref().map_or(from.cost, |best| best.cost);
            let Some((point, gain)) = trial.filter(|(point, _)| point.cost < lowest) else {
                if best.is_some() {
                    damping *= STRIDE;
                    break;
                }
                refusals += 1;
                damping = damping.max(felt) * STRIDE.powi(refusals.min(2));
                expansion.momentum = None;
                continue;
            };
            let added = (lowest - point.cost) / (from.cost - point.cost);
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
        cost: &mut Cost,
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
        for _ in 0..if uses("bends") { CORRECTIONS } else { 1 } {
            let y = factor.solve(miss);
            jacobian.rows.subtract_combination(&y, step.as_mut_slice());
            expected.iter_mut().zip(y).for_each(|(expected, y)| *expected += nu * y);
            if best.is_none() {
                let paid = pull.as_ref().map_or(0.0, |(gradient, curvature)| {
                    gradient.dot(&step) + curvature * step.norm_squared()
                });
                predicted = dot(residual, residual) - dot(&expected, &expected) - paid;
            }
            let point = cost.visit(&from.x + &step, control)?;
            let before = best.as_ref().map_or(f64::INFINITY, |best| best.cost);
            let value = point.cost;
            if value < before {
                best = Some(point);
            }
            // Corrections go on while they could, and do, win back much of what is missing.
            let missing = value - (from.cost - predicted);
            if missing < 0.1 * predicted.min(value)
                || before - value < 0.3 * missing
                || value.is_nan()
            {
                break;
            }
            miss = jacobian.residual(&cost.at);
            miss.iter_mut().zip(&expected).for_each(|(miss, expected)| *miss -= expected);
        }
        Ok(best.map(|point| {
            let gain = (from.cost - point.cost) / predicted;
            (point, gain)
        }))
    }
}
