//! What refinement lowers: J(x) = Σ weight · term.
//!
//! The samples follow from the variables x, and an ensemble of cheap models plays them. Each term is
//! a function of x, of the samples or of the ensemble's states.

mod band;
mod decoherence;
mod energy;
mod ensemble;
mod forbidden;
mod gate;
mod jacobian;
pub mod range;
mod rows;
mod scene;
mod term;

pub use band::OutOfBand;
pub use decoherence::Decoherence;
pub use energy::Energy;
pub use ensemble::{Ensemble, Resolution};
pub use forbidden::Forbidden;
pub use gate::GateError;
pub use jacobian::Jacobian;
pub use term::{Evaluation, Reading, Slope, Term};

use super::variables::{Variables, Vector};
use crate::base::linalg::ZERO;
use crate::problem::Problem;
use crate::signal::Samples;
use crate::{Control, Error};

/// Each with its weight. The gate's error comes first.
pub type Terms = Vec<(Box<dyn Term>, f64)>;

/// The terms that a job has goals for.
pub fn goals(problem: &Problem) -> Terms {
    let mut terms: Terms =
        vec![(Box::new(GateError::new(problem)), 1.0), (Box::new(Forbidden::new(problem)), 1.0)];
    terms.extend(OutOfBand::new(problem).map(|term| (Box::new(term) as _, 1.0)));
    terms
}

pub struct Cost {
    pub terms: Terms,
    /// The last one.
    pub at: Evaluation,
    /// The evaluations so far.
    pub visits: usize,
    /// The visit that `at` still holds.
    held: Option<usize>,
}

#[derive(Clone)]
pub struct Point {
    pub x: Vector,
    pub samples: Vec<Samples>,
    /// By term, with the weights in their costs.
    pub readings: Vec<Reading>,
    pub cost: f64,
    /// Tells this evaluation from any other.
    pub visit: usize,
}

impl Point {
    pub fn infidelity(&self) -> f64 {
        self.readings[0].value
    }

    /// Whether the forbidden population is high enough to have a cost.
    pub fn is_exposed(&self) -> bool {
        self.readings[1].cost > 0.0
    }

    /// The largest ratio of a value to its goal.
    pub fn excess(&self) -> f64 {
        self.readings.iter().filter_map(|own| Some(own.value / own.goal?)).fold(0.0, f64::max)
    }

    /// The cost without the penalties.
    pub fn error(&self) -> f64 {
        self.readings.iter().filter(|own| own.goal.is_some()).map(|own| own.cost).sum()
    }

    /// The penalties without their weight.
    pub fn penalty(&self) -> f64 {
        self.readings.iter().filter(|own| own.goal.is_none()).map(|own| own.value).sum()
    }
}

impl Cost {
    pub fn new(terms: Terms, variables: Variables, ensemble: Ensemble) -> Self {
        let at = Evaluation { variables, x: Vector::zeros(0), samples: Vec::new(), ensemble };
        Self { terms, at, visits: 0, held: None }
    }

    pub fn visit(&mut self, x: Vector, control: &Control) -> Result<Point, Error> {
        self.play(&x, control)?;
        self.measure(x, control)
    }

    /// Samples that no x need give, as a point that no step can start from.
    pub fn read(&mut self, samples: &[Samples], control: &Control) -> Result<Point, Error> {
        self.at.samples = samples.to_vec();
        self.at.ensemble.play(samples, control)?;
        self.measure(Vector::zeros(0), control)
    }

    fn measure(&mut self, x: Vector, control: &Control) -> Result<Point, Error> {
        let mut readings = Vec::new();
        for (term, weight) in &self.terms {
            let reading = term.measure(&mut self.at, control)?;
            readings.push(Reading { cost: weight * reading.cost, ..reading });
        }
        self.visits += 1;
        self.held = Some(self.visits);
        let cost = readings.iter().map(|reading| reading.cost).sum();
        Ok(Point { x, samples: self.at.samples.clone(), readings, cost, visit: self.visits })
    }

    /// Makes `at` hold `point`.
    pub fn recall(&mut self, point: &Point, control: &Control) -> Result<(), Error> {
        if self.held.replace(point.visit) == Some(point.visit) {
            return Ok(());
        }
        self.play(&point.x, control)
    }

    /// The infidelity of samples that no x need give.
    pub fn assess(&mut self, samples: &[Samples], control: &Control) -> Result<f64, Error> {
        self.held = None;
        self.at.ensemble.play(samples, control)?;
        Ok(self.at.ensemble.infidelity())
    }

    /// Half the second derivative of the terms that are no sums of squares; none if all are.
    pub fn curvature(&self) -> Option<f64> {
        let each = self.terms.iter().filter_map(|(term, weight)| Some(weight * term.curvature()?));
        each.reduce(|a, b| a + b)
    }

    /// The gradient of the terms that are `wanted`.
    pub fn gradient(
        &mut self,
        point: &Point,
        wanted: fn(&dyn Term) -> bool,
        control: &Control,
    ) -> Result<Vector, Error> {
        self.recall(point, control)?;
        let mut slope = Slope {
            by_x: Vector::zeros(point.x.len()),
            by_samples: point.samples.iter().map(|own| vec![ZERO; own.len()]).collect(),
            by_states: vec![Default::default(); self.at.ensemble.scenes.len()],
        };
        for (term, weight) in self.terms.iter().filter(|(term, _)| wanted(&**term)) {
            term.differentiate(&self.at, *weight, &mut slope, control)?;
        }
        if slope.by_states.iter().any(|costate| !costate.is_zero()) {
            self.held = None;
            self.at.ensemble.pull_back(slope.by_states, &mut slope.by_samples, control)?;
        }
        Ok(slope.by_x + self.at.variables.pull_back(&slope.by_samples))
    }

    fn play(&mut self, x: &Vector, control: &Control) -> Result<(), Error> {
        self.at.x.clone_from(x);
        self.at.samples = self.at.variables.samples(x);
        self.at.ensemble.play(&self.at.samples, control)
    }
}
