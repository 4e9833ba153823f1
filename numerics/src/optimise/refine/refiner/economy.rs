//! From a pulse that passes to one that passes with less of what the job minimises.

use super::Refiner;
use crate::Error;
use crate::optimise::budget::{Pace, Stop};
use crate::optimise::cost::{Decoherence, Energy, Terms};
use crate::optimise::refine::method::Method;
use crate::optimise::variables::Vector;
use crate::problem::Minimise;
use crate::signal::energy;

/// A descent under a penalty seeks to save this share of it.
pub const SAVING: f64 = 0.18;
/// The share by which the angles first fall short.
const SHORTFALL: f64 = 0.02;
/// The penalty is dropped below this multiple of the goal; or, where Gauss-Newton steps will finish,
/// below this infidelity.
const CLOSE: f64 = 3.0;
const WITHIN_REACH: f64 = 1e-3;
/// The effort is at most that of the search so far, or else what this many amplitudes × steps
/// allow, about a third of a second, up to so many gradients.
const FREE: (usize, usize) = (40_000_000, 300);
/// A channel with less than this share of the energy is silenced.
const IDLE: f64 = 1e-4;
/// Doubling the energy must save this share of the error from decoherence.
const ENERGY_SHARE: f64 = 0.005;

impl Refiner<'_> {
    /// After a `run` that reached the goals. They still hold afterwards.
    pub fn minimise(&mut self, minimise: Minimise) -> Result<(), Error> {
        let (variables, control) = (&self.cost.at.variables, self.budget.control);
        let is_free = |&own: &usize| {
            !variables.shape(own).has_base() && energy(&self.point.samples[own]) > f64::EPSILON
        };
        if minimise != Minimise::None && variables.playing.iter().any(is_free) {
            let energy = Energy { weights: variables.energy_weights() };
            let idle = self.cost.visit(Vector::zeros(self.point.x.len()), control)?.cost.min(1.0);
            self.lower(vec![(Box::new(energy), 0.0)], SHORTFALL * idle)?;
        }
        if minimise == Minimise::Decoherence && Decoherence::can_lower(&self.models.design) {
            self.cost.recall(&self.point, control)?;
            let error = Decoherence::of(&mut self.cost.at.ensemble, control)?;
            let mut energy = Energy { weights: self.cost.at.variables.energy_weights() };
            energy.weights *= ENERGY_SHARE * error / energy.of(&self.point.x).max(1.0);
            if error > 0.0 {
                let terms: Terms = vec![(Box::new(energy), 0.0), (Box::new(Decoherence), 0.0)];
                self.lower(terms, SHORTFALL / 2.0)?;
            }
        }
        Ok(())
    }

    /// Lowers the `penalties`, from κ = `pressure`, or leaves the pulse as it is.
    fn lower(&mut self, penalties: Terms, pressure: f64) -> Result<(), Error> {
        let (x, playing) = (self.point.x.clone(), self.cost.at.variables.playing.clone());
        let effort = (FREE.0 / self.cost.at.ensemble.work()).min(FREE.1).max(self.effort);
        self.budget = self.whole.part(effort).with_patience(1.0);
        self.cost.terms.extend(penalties);
        self.easing.pressure = pressure.max(f64::MIN_POSITIVE);
        self.method = Method::new(x.len(), Method::has_newton(&self.cost));
        self.refresh()?;
        if self.run()? != Stop::Reached {
            self.cost.at.variables.playing = playing;
            (self.method, self.point.x) = (Method::new(x.len(), false), x);
            self.refresh()?;
            self.correct()?;
        }
        Ok(())
    }

    /// κ ln P enters the cost by its tangent, which is renewed as κ and P move.
    pub(super) fn renew_pressure(&mut self) -> Result<(), Error> {
        let (wanted, mut is_stale) =
            (self.easing.pressure / self.point.penalty().max(1e-300), false);
        for ((_, weight), reading) in self.cost.terms.iter_mut().zip(&self.point.readings) {
            if reading.goal.is_none() && (wanted / *weight).ln().abs() > 0.2 {
                (*weight, is_stale) = (wanted, true);
            }
        }
        if is_stale { self.refresh() } else { Ok(()) }
    }

    pub(super) fn may_release(&self) -> bool {
        let reach = if self.method.is_second_order() { WITHIN_REACH } else { 0.0 };
        let near = (CLOSE * self.models.problem.goal.infidelity).max(reach);
        self.point.infidelity() <= near || self.budget.is_over()
    }

    /// Drops the penalties. The steps that follow are the least changes that meet the goals.
    pub(super) fn release(&mut self) -> Result<(), Error> {
        self.budget = self.whole;
        self.cost
            .terms
            .truncate(self.point.readings.iter().filter(|own| own.goal.is_some()).count());
        let (variables, samples) = (&mut self.cost.at.variables, &self.point.samples);
        let total: f64 = samples.iter().map(|samples| energy(samples)).sum();
        let mut playing = variables.playing.clone();
        playing.retain(|&own| {
            energy(&samples[own]) >= IDLE * total || variables.shape(own).has_base()
        });
        if playing != variables.playing {
            self.point.x = variables.recast(&self.point.x, playing);
            self.method = Method::new(self.point.x.len(), false);
        }
        self.refresh()?;
        self.correct()?;
        // One step takes out the shortfall, also where the goal would allow it.
        if Method::has_newton(&self.cost) {
            self.method.restart();
        }
        self.step(&mut Pace::default()).map(drop)
    }
}
