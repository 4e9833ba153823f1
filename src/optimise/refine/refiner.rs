//! Refinement's loop: descend, and from time to time correct the cheap model by the fine one.

mod correction;

use super::band::band;
use super::lbfgs::{Lbfgs, Vector};
use super::objective::{Objective, Resolution, Standing};
use super::shape::Shape;
use crate::optimise::riga::channel_strengths;
use crate::physics::{Deviation, Models};
use crate::signal::Samples;
use crate::simulate::Evolution;
use crate::verify::OUT_OF_BAND_GOAL;
use crate::{Control, Error};

const MEMORY: usize = 60;
const MAX_STEPS: f64 = 4000.0;
/// The steps that are always worth taking, if they would reach the goal.
const PATIENCE: f64 = 1000.0;
/// The share of each goal at which descent stops: room for quantisation and the model's last error.
const AIM: f64 = 0.9;
/// The same for a pulse that has only drifted, and would otherwise repeat the slowest of its steps.
const NEAR_AIM: f64 = 0.95;
/// The factor by which a later guess must be the better.
const CLEARLY: f64 = 3.0;
/// The cheap model is corrected each time the infidelity has fallen by this factor, from `NEAR` down,
/// and at the latest after so many steps.
const ANCHOR_FALL: f64 = 8.0;
const ANCHOR_AGE: usize = 50;
const NEAR: f64 = 0.03;
/// The corrections that may undo progress before the cheap model is made finer.
const MAX_SETBACKS: usize = 2;
/// The steps between changes of the penalties' or the scenarios' weights.
const SETTLING: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The goals hold in the cheap model.
    Reached,
    /// At the present pace they are out of reach.
    Stalled,
    Interrupted,
}

/// Samples without padding, and what verification's model makes of them on the calibrated device.
pub struct Played {
    pub samples: Vec<Samples>,
    pub evolution: Evolution,
}

pub struct Refiner<'a> {
    models: &'a Models,
    deviations: Vec<Deviation>,
    objective: Objective<'a>,
    shapes: Vec<Shape>,
    lbfgs: Lbfgs,
    x: Vector,
    /// Worked out only when a step needs it.
    gradient: Option<Vector>,
    /// Whether the objective's last sweep is that of `samples`, and still unused.
    swept: bool,
    samples: Vec<Samples>,
    standing: Standing,
    /// The share of each goal to reach.
    aim: f64,
    /// Σ ln(cost before / cost after), after each step. Corrections of the model do not show in it.
    progress: Vec<f64>,
    /// The infidelity and the step at the last correction.
    anchored: (f64, usize),
    /// The corrections that have undone much of the progress before them.
    setbacks: usize,
    /// How often the fine model's step is halved.
    halvings: u32,
    reweighted: usize,
    /// The share of the usual steps that it may take.
    pub patience: f64,
}

impl<'a> Refiner<'a> {
    /// Starts from the first of `guesses`, or a clearly better one. If `rough`, they are first cut
    /// to the band. What is `known` of similar samples spares a run of the fine model.
    pub fn new(
        models: &'a Models,
        guesses: &[Vec<Samples>],
        rough: bool,
        known: Option<Played>,
        control: &Control,
    ) -> Result<Self, Error> {
        let Models { problem, design, .. } = models;
        let deviations =
            problem.robust.as_ref().map_or_else(Vec::new, |robust| robust.design_points());
        let mut objective =
            Objective::new(models, &deviations, Resolution::first(problem, design), control)?;
        let corrected = match known {
            Some(known) => correction::adopt(&mut objective, known, problem.goal, control)?,
            None => false,
        };

        let strengths = channel_strengths(problem, design);
        // What the grid cannot resolve, the cheap model cannot judge.
        let resolved = |index| band(problem, design, index).min(0.4 / objective.grid.step);
        let bands: Vec<_> = (0..problem.hardware.channels.len()).map(resolved).collect();
        let mut best: Option<(Vec<Shape>, Vector, Vec<Samples>, Standing)> = None;
        let mut swept = false;
        for guess in guesses {
            let shape = |(index, samples): (usize, &Samples)| {
                let mut shape = Shape::new(problem, index, bands[index], strengths[index], samples);
                if rough {
                    shape.smooth_base();
                }
                shape
            };
            let mut shapes: Vec<_> = guess.iter().enumerate().map(shape).collect();
            let x = Vector::zeros(shapes.iter().map(Shape::len).sum());
            let samples = expand(&mut shapes, &x);
            let standing = objective.evaluate(&samples, control)?;
            swept = best.as_ref().is_none_or(|(.., best)| CLEARLY * standing.cost < best.cost);
            if swept {
                best = Some((shapes, x, samples, standing));
            }
        }
        let (shapes, x, samples, standing) = best.expect("there is a guess");
        Ok(Self {
            lbfgs: Lbfgs::new(MEMORY, x.len()),
            gradient: None,
            aim: if corrected { NEAR_AIM } else { AIM },
            progress: vec![0.0],
            anchored: (if corrected { standing.infidelity } else { NEAR * ANCHOR_FALL }, 0),
            setbacks: 0,
            halvings: 0,
            reweighted: 0,
            patience: 1.0,
            models,
            deviations,
            objective,
            shapes,
            x,
            swept,
            samples,
            standing,
        })
    }

    pub fn samples(&self) -> &[Samples] {
        &self.samples
    }

    pub fn standing(&self) -> Standing {
        self.standing
    }

    pub fn z_phases(&self) -> &[f64] {
        &self.objective.z_phases
    }

    pub fn steps(&self) -> usize {
        self.progress.len() - 1
    }

    /// Where other samples stand. `z_phases` then gives theirs.
    pub fn assess(&mut self, samples: &[Samples], control: &Control) -> Result<Standing, Error> {
        self.swept = false;
        self.objective.evaluate(samples, control)
    }

    /// Descends until the goals hold or seem out of reach, calling `report(step, infidelity)`.
    pub fn run(
        &mut self,
        mut report: impl FnMut(usize, f64),
        control: &Control,
    ) -> Result<Outcome, Error> {
        let goal = self.models.problem.goal;
        loop {
            let Standing { infidelity, forbidden_population, out_of_band, .. } = self.standing;
            let accurate = infidelity <= self.aim * goal.infidelity;
            let confined = forbidden_population <= self.aim * goal.forbidden_population;
            let narrow = out_of_band <= self.aim * OUT_OF_BAND_GOAL;
            let lag = (forbidden_population / goal.forbidden_population)
                .max(out_of_band / OUT_OF_BAND_GOAL);
            let (anchored, anchored_at) = self.anchored;
            let (age, settled) =
                (self.steps() - anchored_at, self.steps() >= self.reweighted + SETTLING);
            if control.is_interrupted() {
                return Ok(Outcome::Interrupted);
            }
            if accurate && confined && narrow {
                return Ok(Outcome::Reached);
            }
            if infidelity * ANCHOR_FALL < anchored || (infidelity < NEAR && age >= ANCHOR_AGE) {
                self.anchor(control)?;
            } else if settled && lag > self.aim.max(infidelity / goal.infidelity / 3.0) {
                self.objective.forbidden_weight *= if confined { 1.0 } else { 2.0 };
                self.objective.band_weight *= if narrow { 1.0 } else { 2.0 };
                self.reweighted = self.steps();
                self.refresh(control)?;
            } else if settled
                && !self.deviations.is_empty()
                && self.standing.cost < 2.0 * goal.infidelity
            {
                self.objective.favour_the_worst();
                self.reweighted = self.steps();
                self.refresh(control)?;
            }
            if self.is_stalled() || !(self.descend(control)? || self.recover(control)?) {
                return Ok(Outcome::Stalled);
            }
            report(self.steps(), self.standing.infidelity);
        }
    }

    /// One quasi-Newton step with backtracking; false if none lowers the cost.
    fn descend(&mut self, control: &Control) -> Result<bool, Error> {
        let gradient = match self.gradient.take() {
            Some(gradient) => gradient,
            None => self.differentiate(control)?,
        };
        let direction = self.lbfgs.direction(&gradient);
        let (cost, slope) = (self.standing.cost, gradient.dot(&direction));
        // A sum of squares cannot fall below zero, so its minimum along the line is within this.
        let mut length = (2.0 * cost / -slope).min(1.0);
        for _ in 0..if slope < 0.0 { 8 } else { 0 } {
            let step = &direction * length;
            let x = &self.x + &step;
            let samples = expand(&mut self.shapes, &x);
            let standing = self.assess(&samples, control)?;
            if standing.cost <= cost + 1e-4 * length * slope {
                (self.x, self.samples, self.standing, self.swept) = (x, samples, standing, true);
                let next = self.differentiate(control)?;
                self.lbfgs.update(step, &next - gradient);
                self.gradient = Some(next);
                self.progress.push(self.progress[self.steps()] + (cost / standing.cost).ln());
                return Ok(true);
            }
            let parabola = -slope * length / (2.0 * (standing.cost - cost - slope * length));
            length *= if parabola.is_finite() { parabola.clamp(0.1, 0.5) } else { 0.1 };
        }
        Ok(false)
    }

    /// After a failed step: plain gradient descent, and then a finer model, whose gradient is truer.
    fn recover(&mut self, control: &Control) -> Result<bool, Error> {
        if self.lbfgs.forget() && self.descend(control)? {
            return Ok(true);
        }
        if self.standing.infidelity > NEAR {
            return Ok(false);
        }
        self.setbacks = MAX_SETBACKS;
        self.anchor(control)?;
        self.descend(control)
    }

    fn differentiate(&mut self, control: &Control) -> Result<Vector, Error> {
        if !self.swept {
            self.refresh(control)?;
        }
        self.swept = false;
        let mut gradient = Vector::zeros(self.x.len());
        let mut first = 0;
        for (shape, by_samples) in self.shapes.iter_mut().zip(self.objective.gradient(control)?) {
            let end = first + shape.len();
            shape.pull_back(&by_samples, &mut gradient.as_mut_slice()[first..end]);
            first = end;
        }
        Ok(gradient)
    }

    /// Evaluates the current point again, after a change of the objective.
    fn refresh(&mut self, control: &Control) -> Result<(), Error> {
        self.samples = expand(&mut self.shapes, &self.x);
        self.standing = self.objective.evaluate(&self.samples, control)?;
        (self.gradient, self.swept) = (None, true);
        Ok(())
    }

    /// Whether the pace of the last third of the steps would need many times as many again. Far
    /// from the goal it looks further back, since an entangling gate starts on a plateau.
    fn is_stalled(&self) -> bool {
        let steps = self.steps();
        let span = (steps / 3).max(if self.standing.infidelity > NEAR { 50 } else { 20 });
        let Some(earlier) = steps.checked_sub(span) else { return false };
        let pace = (self.progress[steps] - self.progress[earlier]) / span as f64;
        let goal = self.models.problem.goal;
        let excess = (self.standing.infidelity / goal.infidelity)
            .max(self.standing.forbidden_population / goal.forbidden_population);
        let distance = (excess / self.aim).ln().max(0.05);
        let allowed = self.patience * (PATIENCE + 5.0 * steps as f64);
        steps as f64 >= self.patience * MAX_STEPS || distance > pace * allowed
    }
}

fn expand(shapes: &mut [Shape], x: &Vector) -> Vec<Samples> {
    let mut rest = x.as_slice();
    let samples = |shape: &mut Shape| {
        let own;
        (own, rest) = rest.split_at(shape.len());
        shape.samples(own)
    };
    shapes.iter_mut().map(samples).collect()
}
