//! What `pulse.minimise` lowers among the pulses that pass.

use super::dissipation::Dissipation;
use super::jacobian::by_variables;
use super::objective::Objective;
use super::variables::{Variables, Vector};
use crate::{Control, Error};

/// Σ weight · x², and the error from decoherence on the calibrated device if that counts.
pub struct Price {
    pub weights: Vector,
    pub dissipation: Option<Dissipation>,
}

impl Price {
    pub fn energy(&self, x: &Vector) -> f64 {
        x.component_mul(&self.weights).dot(x)
    }

    /// After the objective's evaluation of `x`.
    pub fn at(
        &self,
        x: &Vector,
        objective: &mut Objective,
        control: &Control,
    ) -> Result<f64, Error> {
        let error =
            self.dissipation.as_ref().map(|d| d.error(&mut objective.scenarios[0], control));
        Ok(self.energy(x) + error.transpose()?.unwrap_or(0.0))
    }

    pub fn gradient(
        &self,
        x: &Vector,
        objective: &Objective,
        variables: &Variables,
        control: &Control,
    ) -> Result<Vector, Error> {
        let mut gradient = 2.0 * x.component_mul(&self.weights);
        if let Some(dissipation) = &self.dissipation {
            let response =
                dissipation.respond(&objective.scenarios[0], &variables.playing, control)?;
            let row = by_variables(&[response], 0, objective, variables);
            row.subtract_combination(&[-1.0], gradient.as_mut_slice());
        }
        Ok(gradient)
    }

    /// Half its second derivative by x, as far as that is known.
    pub fn curvature(&self) -> f64 {
        self.weights.max()
    }
}
