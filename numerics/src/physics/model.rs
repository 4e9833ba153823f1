//! A problem at one truncation, and the two truncations that a compile works on.

use super::{System, Target, Truncation};
use crate::problem::{Hardware, Problem};
use crate::{Control, Error};

#[derive(Clone, Debug)]
pub struct Model {
    pub system: System,
    pub target: Target,
}

impl Model {
    /// `problem` must have bare frequencies.
    pub fn new(
        problem: &Problem,
        truncation: &Truncation,
        control: &Control,
    ) -> Result<Self, Error> {
        let Problem { hardware, gate, duration, .. } = problem;
        let system =
            System::new(hardware, truncation, (gate.basis, &gate.frame), *duration, control)?;
        Ok(Self { target: Target::new(gate, &hardware.modes, system.space()), system })
    }

    /// The same gate on other `hardware`; see [`System::on`].
    pub fn on(&self, hardware: Hardware) -> Self {
        let system = self.system.on(hardware, &self.system.truncation);
        Self { system, target: self.target.clone() }
    }
}

#[derive(Clone, Debug)]
pub struct Models {
    /// With bare frequencies.
    pub problem: Problem,
    /// At the design truncation.
    pub design: Model,
    /// At verification's.
    pub fine: Model,
}

impl Models {
    /// `design` is `problem`'s, which must have bare frequencies.
    pub fn new(problem: Problem, design: Model, control: &Control) -> Result<Self, Error> {
        let mut models = Self { fine: design.clone(), design, problem };
        models.fine = models.at(&Truncation::verification(&models.problem), control)?;
        Ok(models)
    }

    /// The same gate in a fixed `duration`.
    pub fn lasting(&self, duration: f64) -> Self {
        let mut models = self.clone();
        (models.problem.duration, models.problem.shortest) = (duration, false);
        (models.design.system.duration, models.fine.system.duration) = (duration, duration);
        models
    }

    /// The model at any truncation.
    pub fn at(&self, truncation: &Truncation, control: &Control) -> Result<Model, Error> {
        match [&self.fine, &self.design].into_iter().find(|m| m.system.truncation == *truncation) {
            Some(built) => Ok(built.clone()),
            None => Model::new(&self.problem, truncation, control),
        }
    }
}
