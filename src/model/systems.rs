//! The two systems that a compile works on, built once.

use super::{System, Truncation};
use crate::problem::Problem;
use crate::{Control, Error};

#[derive(Clone, Debug)]
pub struct Model {
    /// With bare frequencies.
    pub problem: Problem,
    /// At the design truncation.
    pub design: System,
    /// At verification's.
    pub fine: System,
}

impl Model {
    /// `problem` must have bare frequencies.
    pub fn new(problem: Problem, control: &Control) -> Result<Self, Error> {
        let design = System::new(&problem, &Truncation::design(&problem), control)?;
        let fine = design.retruncated(&problem, &Truncation::verification(&problem), control)?;
        Ok(Self { problem, design, fine })
    }

    /// The same gate in a fixed `duration`.
    pub fn lasting(&self, duration: f64) -> Self {
        let mut model = self.clone();
        (model.problem.duration, model.problem.shortest) = (duration, false);
        (model.design.duration, model.fine.duration) = (duration, duration);
        model
    }

    pub fn system(&self, truncation: &Truncation, control: &Control) -> Result<System, Error> {
        let nearest = if *truncation == self.fine.truncation { &self.fine } else { &self.design };
        nearest.retruncated(&self.problem, truncation, control)
    }
}
