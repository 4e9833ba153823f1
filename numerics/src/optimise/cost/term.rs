//! The interface of the cost's terms. A new term is one file that implements it.

use super::ensemble::{Costate, Ensemble};
use super::rows::Linearisation;
use crate::optimise::variables::{Variables, Vector};
use crate::signal::Samples;
use crate::{Control, Error};

/// A pulse, and what the cheap model makes of it: all that a term may depend on.
pub struct Evaluation {
    pub variables: Variables,
    pub x: Vector,
    pub samples: Vec<Samples>,
    pub ensemble: Ensemble,
}

#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub cost: f64,
    /// The number that the job has a goal for, such as the infidelity at the worst scene.
    pub value: f64,
    /// None for a penalty, which is only to be small.
    pub goal: Option<f64>,
}

/// The cost's derivative. A term adds to the part that it depends on directly, and the chain rule
/// then takes all terms back together.
pub struct Slope {
    pub by_x: Vector,
    /// ∂/∂I + i ∂/∂Q, by channel.
    pub by_samples: Vec<Samples>,
    /// By scene.
    pub by_states: Vec<Costate>,
}

/// The values of some rows of the residual, at any pulse.
pub type Residual = Box<dyn Fn(&Evaluation) -> Vec<f64>>;

pub trait Term {
    fn measure(&self, at: &mut Evaluation, control: &Control) -> Result<Reading, Error>;

    /// Adds `weight` times the derivative of its cost.
    fn differentiate(
        &self,
        at: &Evaluation,
        weight: f64,
        slope: &mut Slope,
        control: &Control,
    ) -> Result<(), Error>;

    /// For Gauss-Newton steps, a term is either a sum of squares, and has rows, or it gives half
    /// its second derivative by x, as far as that is known.
    fn curvature(&self) -> Option<f64> {
        None
    }

    /// The most rows that it adds.
    fn rows(&self, _: &Evaluation) -> usize {
        0
    }

    /// Adds the derivatives of rows whose squares sum to `weight` times its cost, or to the main
    /// part of that, and gives their values.
    fn linearise<'a>(
        &self,
        _: &'a Evaluation,
        _weight: f64,
        _: &mut Linearisation<'a>,
    ) -> Residual {
        Box::new(|_| Vec::new())
    }
}
