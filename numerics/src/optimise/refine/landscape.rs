//! What a step lowers: the objective's cost as a function of x, and the price of the pulse.

use super::objective::{Objective, Standing};
use super::price::Price;
use super::variables::{Variables, Vector};
use crate::signal::Samples;
use crate::{Control, Error};

pub struct Landscape<'a> {
    pub objective: Objective<'a>,
    pub variables: Variables,
    /// With its weight.
    pub price: Option<(Price, f64)>,
    /// The evaluations so far.
    pub visits: usize,
    /// The visit whose sweep the objective still holds.
    held: Option<usize>,
}

#[derive(Clone)]
pub struct Point {
    pub x: Vector,
    pub samples: Vec<Samples>,
    pub standing: Standing,
    /// Without its weight.
    pub price: f64,
    /// The cost and the weighted price.
    pub merit: f64,
    /// Tells this evaluation from any other.
    pub visit: usize,
}

impl<'a> Landscape<'a> {
    pub fn new(objective: Objective<'a>, variables: Variables) -> Self {
        Self { objective, variables, price: None, visits: 0, held: None }
    }

    pub fn visit(&mut self, x: Vector, control: &Control) -> Result<Point, Error> {
        let samples = self.variables.samples(&x);
        let standing = self.objective.evaluate(&samples, control)?;
        let (price, weight) = match &self.price {
            Some((price, weight)) => (price.at(&x, &mut self.objective, control)?, *weight),
            None => (0.0, 0.0),
        };
        self.visits += 1;
        self.held = Some(self.visits);
        let merit = standing.cost + weight * price;
        Ok(Point { x, samples, standing, price, merit, visit: self.visits })
    }

    /// Makes the objective hold `point`'s sweep.
    pub fn recall(&mut self, point: &Point, control: &Control) -> Result<(), Error> {
        if self.held != Some(point.visit) {
            let samples = self.variables.samples(&point.x);
            self.objective.evaluate(&samples, control)?;
            self.held = Some(point.visit);
        }
        Ok(())
    }

    /// Where samples stand that no x need give.
    pub fn assess(&mut self, samples: &[Samples], control: &Control) -> Result<Standing, Error> {
        self.held = None;
        self.objective.evaluate(samples, control)
    }

    /// Of the merit.
    pub fn gradient(&mut self, point: &Point, control: &Control) -> Result<Vector, Error> {
        let pull = self.pull(point, control)?;
        self.held = None;
        let gradient = self.variables.pull_back(&self.objective.gradient(control)?);
        Ok(match pull {
            Some(pull) => gradient + pull,
            None => gradient,
        })
    }

    /// The weighted price's gradient. It leaves the objective with `point`'s sweep.
    pub fn pull(&mut self, point: &Point, control: &Control) -> Result<Option<Vector>, Error> {
        self.recall(point, control)?;
        let Some((price, weight)) = &self.price else { return Ok(None) };
        let gradient = price.gradient(&point.x, &self.objective, &self.variables, control)?;
        Ok(Some(gradient * *weight))
    }
}
