//! From a pulse that passes to a cheaper one that does.
//!
//! The descent goes on with κ · ln(price) added to the cost. That leaves each angle short by about
//! κ / (the error with no pulse), whatever the gate's size. κ falls until the goals are near, and
//! the last steps, which are the least changes that meet them, have no price.

use super::{Outcome, Refiner, Report};
use crate::optimise::refine::dissipation::Dissipation;
use crate::optimise::refine::jacobian::Jacobian;
use crate::optimise::refine::method::Method;
use crate::optimise::refine::pace::Pace;
use crate::optimise::refine::price::Price;
use crate::optimise::refine::variables::Vector;
use crate::problem::Minimise;
use crate::signal::energy;
use crate::{Control, Error};

/// The share by which the angles first fall short, and the factor by which that is then cut.
const SHORTFALL: f64 = 0.02;
const CUT: f64 = 5.0;
/// The price is dropped below this multiple of the goal; or, where Gauss-Newton steps will finish,
/// below this infidelity.
const CLOSE: f64 = 3.0;
const WITHIN_REACH: f64 = 1e-3;
/// A stage ends once so much effort has saved less than this share of the price.
const SPAN: usize = 24;
const SAVING: f64 = 0.004;
/// The effort is at most that of the search so far, or else what this many amplitudes × steps
/// allow: about a third of a second.
const FREE_WORK: usize = 40_000_000;
const MAX_EFFORT: usize = 300;
/// A channel with less than this share of the energy is silenced.
const IDLE: f64 = 1e-4;
/// Beyond so many inputs the error from decoherence is too dear, as it is for verification.
const DECAYING_INPUTS: usize = 32;
/// Doubling the energy must save this share of the error from decoherence.
const ENERGY_SHARE: f64 = 0.005;

impl Refiner<'_> {
    /// Lowers what the job minimises, after a `run` that reached the goals. They still hold afterwards.
    pub fn economise(&mut self, report: Report, control: &Control) -> Result<(), Error> {
        let variables = &self.landscape.variables;
        let is_free = |&channel: &usize| !variables.shape(channel).has_base();
        let free = variables.playing.iter().copied().filter(is_free);
        if free.map(|channel| energy(&self.point.samples[channel])).sum::<f64>() > f64::EPSILON {
            let price = Price { weights: variables.energy_weights(), dissipation: None };
            self.cheapen(price, report, control)?;
        }
        let is_few = self.models.design.target.inputs.ncols() <= DECAYING_INPUTS;
        if self.models.problem.pulse.minimise == Minimise::Decoherence && is_few {
            let dissipation = Dissipation::new(&self.landscape.objective.scenarios[0].model.system);
            self.landscape.recall(&self.point, control)?;
            let error = dissipation.error(&mut self.landscape.objective.scenarios[0], control)?;
            let weights = self.landscape.variables.energy_weights();
            let mut price = Price { weights, dissipation: Some(dissipation) };
            price.weights *= ENERGY_SHARE * error / price.energy(&self.point.x).max(1.0);
            if error > 0.0 {
                self.cheapen(price, report, control)?;
            }
        }
        Ok(())
    }

    /// Lowers `price`, or leaves the pulse as it is.
    fn cheapen(&mut self, price: Price, report: Report, control: &Control) -> Result<(), Error> {
        let (x, playing) = (self.point.x.clone(), self.landscape.variables.playing.clone());
        let budget = (FREE_WORK / self.landscape.objective.work()).min(MAX_EFFORT).max(self.effort);
        let idle = match price.dissipation {
            None => self.landscape.visit(Vector::zeros(x.len()), control)?.standing.cost.min(1.0),
            Some(_) => 0.5,
        };
        let mut pressure = SHORTFALL * idle;
        self.landscape.price = Some((price, 0.0));
        let thorough = Jacobian::is_thorough(&self.landscape.objective, &self.landscape.variables);
        self.method = Method::new(x.len(), thorough);
        self.refresh(control)?;

        let mut spent = 0;
        while spent < budget && !control.is_interrupted() {
            // The first stage does most of the saving, but must leave effort for the others.
            let share = (3 * (budget - spent)).div_ceil(4);
            spent += self.press(pressure, share, report, control)?.max(SPAN);
            let reach = if self.method.is_second_order() { WITHIN_REACH } else { 0.0 };
            let goal = self.models.problem.goal.infidelity;
            if self.point.standing.infidelity <= (CLOSE * goal).max(reach) {
                break;
            }
            pressure /= CUT;
        }

        self.landscape.price = None;
        self.silence_the_idle(control)?;
        self.anchor(control)?;
        // One step takes out the shortfall, also where the goal would allow it.
        if thorough {
            self.method.restart();
        }
        if self.step(control)? {
            report(self.steps, self.point.standing.infidelity);
        }
        self.pace = Pace::new();
        if self.run(report, control)? != Outcome::Reached {
            self.landscape.variables.playing = playing;
            (self.method, self.pace) = (Method::new(x.len(), false), Pace::new());
            self.point = self.landscape.visit(x, control)?;
            self.anchor(control)?;
        }
        Ok(())
    }

    /// Descends with κ = `pressure` while that saves much. Gives the effort.
    fn press(
        &mut self,
        pressure: f64,
        budget: usize,
        report: Report,
        control: &Control,
    ) -> Result<usize, Error> {
        self.pace = Pace::new();
        let mut reference = f64::INFINITY;
        while self.pace.effort() < budget && !control.is_interrupted() {
            // The logarithm's tangent, renewed as the price moves.
            if let Some((_, weight)) = &mut self.landscape.price
                && (self.point.price / reference).ln().abs() > 0.2
            {
                reference = self.point.price.max(f64::MIN_POSITIVE);
                *weight = pressure / reference;
                self.refresh(control)?;
            }
            if !self.step(control)? {
                break;
            }
            report(self.steps, self.point.standing.infidelity);
            let saving = |pace: f64| pace * SPAN as f64 * self.point.merit / pressure;
            if self.pace.over(SPAN).is_some_and(|pace| saving(pace) < SAVING) {
                break;
            }
        }
        Ok(self.pace.effort())
    }

    fn silence_the_idle(&mut self, control: &Control) -> Result<(), Error> {
        let (variables, samples) = (&mut self.landscape.variables, &self.point.samples);
        let total: f64 = samples.iter().map(|samples| energy(samples)).sum();
        let mut playing = variables.playing.clone();
        let needed = |channel: usize| energy(&samples[channel]) >= IDLE * total;
        playing.retain(|&channel| needed(channel) || variables.shape(channel).has_base());
        if playing != variables.playing {
            self.point.x = variables.recast(&self.point.x, playing);
            self.method = Method::new(self.point.x.len(), false);
        }
        self.refresh(control)
    }
}
