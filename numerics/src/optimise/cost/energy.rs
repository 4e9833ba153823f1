//! The pulse's energy, or that of its change: Σ weight · x².

use super::term::{Evaluation, Reading, Slope, Term};
use crate::optimise::variables::Vector;
use crate::{Control, Error};

pub struct Energy {
    pub weights: Vector,
}

impl Energy {
    pub fn of(&self, x: &Vector) -> f64 {
        x.component_mul(&self.weights).dot(x)
    }
}

impl Term for Energy {
    fn measure(&self, at: &mut Evaluation, _: &Control) -> Result<Reading, Error> {
        let cost = self.of(&at.x);
        Ok(Reading { cost, value: cost, goal: None })
    }

    fn differentiate(
        &self,
        at: &Evaluation,
        weight: f64,
        slope: &mut Slope,
        _: &Control,
    ) -> Result<(), Error> {
        slope.by_x += at.x.component_mul(&self.weights) * (2.0 * weight);
        Ok(())
    }

    fn curvature(&self) -> Option<f64> {
        Some(self.weights.iter().copied().fold(0.0, f64::max))
    }
}
