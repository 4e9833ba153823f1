//! Refinement's loop: descend on each problem of the continuation, and keep the cheap model true.

mod economy;

use super::continuation::{Easing, winding_modes};
use super::corrector::{Corrector, NEAR};
use super::method::Method;
use crate::base::ablation::uses;
use crate::optimise::budget::{Budget, Pace, Stop};
use crate::optimise::channels::is_baseband;
use crate::optimise::cost::{self, Cost, Ensemble, Point, Resolution, range};
use crate::optimise::variables::{Origin, Variables};
use crate::physics::{Deviation, Models};
use crate::signal::Samples;
use crate::{Error, Stage};

/// The share of each goal at which descent stops: room for quantisation and the model's last error.
const AIM: f64 = 0.9;
/// The factor by which a later guess must be the better.
const CLEARLY: f64 = 3.0;
/// The effort between changes of the terms' or the scenes' weights.
const SETTLING: usize = 10;
/// Up to so many states, a Jacobian costs little more than a gradient.
const FEW_STATES: usize = 6;
/// The effort over which the pace is judged, near the goal and far from it. An entangling gate
/// starts on a plateau.
const SPANS: [usize; 2] = [20, 50];

/// What refinement starts from.
pub struct Start {
    /// The first of them is taken, or a clearly better one.
    pub guesses: Vec<Vec<Samples>>,
    pub origin: Origin,
    /// The channels that may play.
    pub playing: Vec<usize>,
}

pub struct Refiner<'a> {
    models: &'a Models,
    budget: Budget<'a>,
    /// The attempt's, of which `budget` is only a part while there are penalties.
    whole: Budget<'a>,
    pub cost: Cost,
    pub point: Point,
    method: Method,
    corrector: Corrector<'a>,
    easing: Easing,
    /// The share of each goal to reach.
    aim: f64,
    pub steps: usize,
    /// The effort so far, and that since the weights last changed.
    effort: usize,
    settling: usize,
    /// The share of its patience that it has while the forbidden population binds.
    pub when_crowded: f64,
}

impl<'a> Refiner<'a> {
    /// If `loose`, the phases that wind are free at first.
    pub fn new(
        models: &'a Models,
        start: Start,
        loose: bool,
        budget: Budget<'a>,
    ) -> Result<Self, Error> {
        let (Models { problem, design, .. }, control) = (models, budget.control);
        let is_small = design.system.space().dimension() <= FEW_STATES;
        let winding = if loose { winding_modes(models) } else { Vec::new() };
        let easing = Easing {
            range: if start.origin == Origin::Random && uses("growing_range") {
                range::growth(problem)
            } else {
                1.0
            },
            loose: winding.contains(&true),
            one_sided: !is_small
                && problem.robust.is_some()
                && range::is_narrow(problem)
                && uses("half_corners"),
            pressure: 0.0,
        };
        let resolution = Resolution::of(problem, design);
        let mut ensemble = Ensemble::new(models, easing.deviations(models), resolution, control)?;
        ensemble.free_z_modes.iter_mut().zip(winding).for_each(|(free, winds)| *free |= winds);

        // Flux pulses have few samples and stiff errors, and least changes keep them smooth.
        let eager = is_small || start.playing.iter().all(|&own| is_baseband(&design.system, own));
        let variables = Variables::new(models, ensemble.grid.step, start.playing);
        let mut cost = Cost::new(cost::goals(problem), variables, ensemble);
        let mut best: Option<(Variables, Point)> = None;
        for guess in &start.guesses {
            let x = cost.at.variables.start(models, guess, start.origin);
            let point = cost.visit(x, control)?;
            if best.as_ref().is_none_or(|(_, best)| CLEARLY * point.cost < best.cost) {
                best = Some((cost.at.variables.clone(), point));
            }
        }
        let (variables, point) = best.expect("there is a guess");
        cost.at.variables = variables;
        Ok(Self {
            method: Method::new(point.x.len(), eager),
            aim: AIM,
            steps: 0,
            effort: 0,
            settling: 0,
            when_crowded: 1.0,
            whole: budget,
            models,
            budget,
            cost,
            point,
            corrector: Corrector::new(models),
            easing,
        })
    }

    /// Follows the continuation to the job's own problem, until its goals hold or seem out of reach.
    pub fn run(&mut self) -> Result<Stop, Error> {
        loop {
            let stop = self.descend()?;
            if self.easing == Easing::NONE {
                return Ok(stop);
            }
            if stop == Stop::Reached || self.easing.pressure > 0.0 {
                self.harden()?;
                continue;
            }
            // The phases to deliver are the job's own.
            self.easing.range = 1.0;
            while self.easing.loose {
                self.harden()?;
            }
            return Ok(stop);
        }
    }

    /// Acts on a failed verification, whose worst robust point was `worst`.
    pub fn learn(&mut self, worst: Option<Deviation>) -> Result<(), Error> {
        let (believed, mut deviations) =
            (self.point.infidelity(), self.cost.at.ensemble.deviations.clone());
        deviations.extend(worst.filter(|worst| !deviations.contains(worst)));
        self.take_in(deviations)?;
        self.correct()?;
        if self.point.excess() <= self.aim {
            // The correction does not show the failure: it is too coarse, or quantisation is the cause.
            self.corrector.halvings = (self.corrector.halvings + 1).min(2);
            self.aim *= 0.8;
            self.correct()?;
        } else {
            // The model will err again on the way back, though by less.
            self.aim *= (believed / self.point.infidelity()).sqrt().clamp(0.9, 1.0);
        }
        Ok(())
    }

    /// Descends on the present problem.
    fn descend(&mut self) -> Result<Stop, Error> {
        let (mut pace, is_pressed) = (Pace::default(), self.easing.pressure > 0.0);
        let budget = if is_pressed {
            self.budget.part((3 * self.budget.left()).div_ceil(4))
        } else {
            self.budget
        };
        loop {
            self.adjust()?;
            let span = SPANS[usize::from(self.point.infidelity() > NEAR && !is_pressed)];
            let is_crowded = self.when_crowded < 1.0 && self.point.is_exposed() && !is_pressed;
            let patience = budget.patience * if is_crowded { self.when_crowded } else { 1.0 };
            let stop = match budget.with_patience(patience).stop(&pace, self.distance(), span) {
                None if self.step(&mut pace)? || (!is_pressed && self.recover(&mut pace)?) => {
                    continue;
                }
                stop => stop.unwrap_or(Stop::Stalled),
            };
            match stop {
                Stop::Stalled if is_crowded => return Ok(Stop::Crowded),
                // The pace may be that of Gauss-Newton steps that do not suit the problem.
                Stop::Stalled if !is_pressed && self.method.stand_back() => pace = Pace::default(),
                _ => return Ok(stop),
            }
        }
    }

    /// The gain that the present problem still needs.
    fn distance(&self) -> f64 {
        if self.easing.pressure > 0.0 {
            economy::SAVING * self.easing.pressure / self.point.cost
        } else if self.easing.is_rough() && self.point.infidelity() < NEAR {
            0.0
        } else {
            (self.point.excess() / self.aim).ln()
        }
    }

    /// Brings the model and the weights up to date, where that is due.
    fn adjust(&mut self) -> Result<(), Error> {
        if self.easing.pressure > 0.0 {
            self.renew_pressure()
        } else if self.easing.is_rough() || self.distance() <= 0.0 || self.budget.is_over() {
            Ok(())
        } else if self.corrector.is_due(&self.point) {
            self.correct()
        } else if self.settling >= SETTLING {
            self.reweight()
        } else {
            Ok(())
        }
    }

    /// False if no step lowers the cost.
    fn step(&mut self, pace: &mut Pace) -> Result<bool, Error> {
        let (distance, control) = (self.distance().max(0.05), self.budget.control);
        let found = match self.point.x.is_empty() {
            true => None,
            false => self.method.step(&mut self.cost, &self.point, distance, control)?,
        };
        let Some((next, effort)) = found else {
            self.budget.spend(SETTLING);
            return Ok(false);
        };
        pace.record((self.point.cost / next.cost).ln(), effort);
        self.budget.spend(effort);
        for count in [&mut self.effort, &mut self.settling, &mut self.corrector.age] {
            *count += effort;
        }
        (self.point, self.steps) = (next, self.steps + 1);
        self.budget.record(Stage::Refine, self.steps, self.point.infidelity());
        Ok(true)
    }

    /// After a failed step: a finer model, whose derivatives are truer.
    fn recover(&mut self, pace: &mut Pace) -> Result<bool, Error> {
        if self.point.infidelity() > NEAR || !uses("recovering") {
            return Ok(false);
        }
        self.corrector.distrust();
        self.correct()?;
        self.step(pace)
    }

    /// Doubles the weight of each term that lags behind the infidelity. Where none does, it moves
    /// the weights to the worst scene.
    fn reweight(&mut self) -> Result<(), Error> {
        let goal = self.models.problem.goal.infidelity;
        let (level, mut lags) = (self.aim.max(self.point.infidelity() / goal / 3.0), false);
        for ((_, weight), reading) in self.cost.terms.iter_mut().zip(&self.point.readings).skip(1) {
            if reading.goal.is_some_and(|goal| reading.value > level * goal) && uses("doubling") {
                (*weight, lags) = (2.0 * *weight, true);
            }
        }
        if !lags {
            if self.cost.at.ensemble.scenes.len() == 1
                || self.point.cost > 2.0 * goal
                || !uses("worst_scene")
            {
                return Ok(());
            }
            self.cost.recall(&self.point, self.budget.control)?;
            self.cost.at.ensemble.favour_the_worst();
        }
        self.settling = 0;
        self.refresh()
    }

    /// Moves on to the continuation's next problem.
    fn harden(&mut self) -> Result<(), Error> {
        self.cost.recall(&self.point, self.budget.control)?;
        let (before, is_near) = (self.easing, self.may_release());
        self.easing = before.next(self.models, &mut self.cost.at.ensemble, is_near);
        if before.pressure > 0.0 {
            return if is_near { self.release() } else { Ok(()) };
        }
        self.take_in(self.easing.deviations(self.models))?;
        if before.is_rough() { self.refresh() } else { self.correct() }
    }

    /// Goes on with these points of the robust range.
    fn take_in(&mut self, deviations: Vec<Deviation>) -> Result<(), Error> {
        let ensemble = &mut self.cost.at.ensemble;
        if deviations == ensemble.deviations {
            return Ok(());
        }
        let resolution = ensemble.resolution.clone();
        *ensemble = ensemble.remade(self.models, deviations, resolution, self.budget.control)?;
        self.refresh()
    }

    fn correct(&mut self) -> Result<(), Error> {
        // After an interrupt only the verdict is worth a run of the fine model.
        let control = self.budget.control;
        let corrected = control.within_grace(|own| {
            self.corrector.correct(&mut self.cost, &self.point, &own.impatient())
        })?;
        match corrected {
            Some(point) => self.point = point,
            None => self.refresh()?,
        }
        Ok(())
    }

    /// Evaluates the current point again, after a change of the cost.
    fn refresh(&mut self) -> Result<(), Error> {
        self.point = self.cost.visit(self.point.x.clone(), self.budget.control)?;
        Ok(())
    }
}
