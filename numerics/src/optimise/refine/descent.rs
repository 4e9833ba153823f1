//! Quasi-Newton steps with backtracking, for a residual that is too long or too easy for a Jacobian.

use super::lbfgs::Lbfgs;
use crate::optimise::cost::{Cost, Point};
use crate::optimise::variables::Vector;
use crate::{Control, Error};

const MEMORY: usize = 60;
const BACKTRACKS: usize = 8;

pub struct Descent {
    lbfgs: Lbfgs,
    /// The visit that the last step ended on, that step, and the gradient at its start.
    last: Option<(usize, Vector, Vector)>,
}

impl Descent {
    pub fn new(len: usize) -> Self {
        Self { lbfgs: Lbfgs::new(MEMORY, len), last: None }
    }

    /// A point of lower cost, if one is found.
    pub fn step(
        &mut self,
        cost: &mut Cost,
        from: &Point,
        control: &Control,
    ) -> Result<Option<Point>, Error> {
        let gradient = cost.gradient(from, |_| true, control)?;
        // Across a change of the cost, the gradients' difference is no curvature.
        if let Some((_, step, before)) = self.last.take().filter(|last| last.0 == from.visit) {
            self.lbfgs.update(step, &gradient - before);
        }
        let mut found = self.search(cost, from, &gradient, control)?;
        if found.is_none() && self.lbfgs.forget() {
            found = self.search(cost, from, &gradient, control)?;
        }
        self.last = found.as_ref().map(|point| (point.visit, &point.x - &from.x, gradient));
        Ok(found)
    }

    fn search(
        &self,
        cost: &mut Cost,
        from: &Point,
        gradient: &Vector,
        control: &Control,
    ) -> Result<Option<Point>, Error> {
        let direction = self.lbfgs.direction(gradient);
        let (value, slope) = (from.cost, gradient.dot(&direction));
        // A sum of squares cannot fall below zero, so its minimum along the line is within this.
        let mut length = (2.0 * value / -slope).min(1.0);
        for _ in 0..if slope < 0.0 { BACKTRACKS } else { 0 } {
            let point = cost.visit(&from.x + &direction * length, control)?;
            if point.cost <= value + 1e-4 * length * slope {
                return Ok(Some(point));
            }
            let parabola = -slope * length / (2.0 * (point.cost - value - slope * length));
            length *= if parabola.is_finite() { parabola.clamp(0.1, 0.5) } else { 0.1 };
        }
        Ok(None)
    }
}
