//! Refinement's loop: descend, and from time to time correct the cheap model by the fine one.

mod correction;
mod easing;
mod economy;

use easing::{Easing, winding_modes};

use super::landscape::{Landscape, Point};
use super::method::Method;
use super::objective::{Objective, Resolution, Standing};
use super::pace::Pace;
use super::range;
use super::variables::{Origin, Variables};
use crate::optimise::channels::is_baseband;
use crate::physics::{Deviation, Models};
use crate::signal::Samples;
use crate::simulate::Evolution;
use crate::verify::OUT_OF_BAND_GOAL;
use crate::{Control, Error};

/// The share of each goal at which descent stops: room for quantisation and the model's last error.
const AIM: f64 = 0.9;
/// The same for a pulse that has only drifted, and would otherwise repeat the slowest of its steps.
const NEAR_AIM: f64 = 0.95;
/// The factor by which a later guess must be the better.
const CLEARLY: f64 = 3.0;
/// The cheap model is corrected each time the infidelity has fallen by this factor, from
/// `FIRST_ANCHOR` down; and below `NEAR`, at the latest after so much effort.
const ANCHOR_FALL: f64 = 8.0;
const FIRST_ANCHOR: f64 = 0.01;
const ANCHOR_AGE: usize = 50;
const NEAR: f64 = 0.03;
/// The corrections that may undo progress before the cheap model is made finer.
const MAX_SETBACKS: usize = 2;
/// So many sweeps a quasi-Newton step, in a mean that keeps this share of its past, show that the
/// gradient is too coarse.
const GROPING: f64 = 3.3;
const KEPT: f64 = 0.93;
/// The effort between changes of the penalties' or the scenarios' weights.
const SETTLING: usize = 10;
/// Up to so many states, a Jacobian costs little more than a gradient.
const FEW_STATES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The goals hold in the cheap model.
    Reached,
    /// At the present pace they are out of reach.
    Stalled,
    /// The effort ran out while the cost still fell.
    Spent,
    Interrupted,
}

/// Samples without padding, and what verification's model makes of them on the calibrated device.
pub struct Played {
    pub samples: Vec<Samples>,
    pub evolution: Evolution,
}

/// What refinement starts from.
pub struct Start<'a> {
    /// The first of them is taken, or a clearly better one.
    pub guesses: &'a [Vec<Samples>],
    pub origin: Origin,
    /// The channels that may play.
    pub playing: Vec<usize>,
    /// A run of similar samples, which spares one of the fine model.
    pub known: Option<Played>,
}

/// Gets the number of each step, and the infidelity after it.
pub type Report<'a> = &'a mut dyn FnMut(usize, f64);

pub struct Refiner<'a> {
    models: &'a Models,
    easing: Easing,
    /// The points of the robust range, as far as it is taken in.
    deviations: Vec<Deviation>,
    landscape: Landscape<'a>,
    point: Point,
    method: Method,
    steps: usize,
    /// In gradients.
    effort: usize,
    pace: Pace,
    /// The share of each goal to reach.
    aim: f64,
    /// The infidelity at the last correction, and the effort since.
    anchored: (f64, usize),
    /// The corrections that have undone much of the progress before them.
    setbacks: usize,
    /// The sweeps that recent quasi-Newton steps took; none once the cheap model's step is halved for it.
    sweeps: Option<f64>,
    /// How often the fine model's step is halved.
    halvings: u32,
    /// The effort since the weights last changed.
    settling: usize,
    /// The share of the usual effort that it may take.
    pub patience: f64,
}

impl<'a> Refiner<'a> {
    pub fn new(models: &'a Models, start: Start, control: &Control) -> Result<Self, Error> {
        let Models { problem, design, .. } = models;
        let (mut easing, mut winding) = (Easing::NONE, Vec::new());
        if let Origin::Random { loose } = start.origin {
            if loose {
                winding = winding_modes(models);
            }
            easing = Easing { share: range::growth(problem), loose: winding.contains(&true) };
        }
        let is_small = design.system.space().dimension() <= FEW_STATES;
        let mut deviations =
            range::design_points(problem, easing.share, design.target.inputs.len());
        if !is_small && range::is_narrow(problem) {
            deviations = range::one_sided(deviations);
        }
        let mut objective =
            Objective::new(models, &deviations, Resolution::first(problem, design), control)?;
        objective.free_z_modes.iter_mut().zip(winding).for_each(|(free, winds)| *free |= winds);
        // Flux pulses have few samples and stiff errors, and least changes keep them smooth.
        let baseband = start.playing.iter().all(|&channel| is_baseband(&design.system, channel));
        let eager = baseband || is_small;
        let corrected = match start.known {
            Some(known) => correction::adopt(&mut objective, known, problem.goal, control)?,
            None => false,
        };
        let variables = Variables::new(models, objective.grid.step, start.playing);
        let mut landscape = Landscape::new(objective, variables);
        let mut best: Option<(Variables, Point)> = None;
        for guess in start.guesses {
            let x = landscape.variables.start(models, guess, start.origin);
            let point = landscape.visit(x, control)?;
            if best.as_ref().is_none_or(|(_, best)| CLEARLY * point.merit < best.merit) {
                best = Some((landscape.variables.clone(), point));
            }
        }
        let (variables, point) = best.expect("there is a guess");
        landscape.variables = variables;
        Ok(Self {
            method: Method::new(point.x.len(), eager),
            effort: 0,
            steps: 0,
            pace: Pace::new(),
            aim: if corrected { NEAR_AIM } else { AIM },
            anchored: (
                if corrected { point.standing.infidelity } else { FIRST_ANCHOR * ANCHOR_FALL },
                0,
            ),
            setbacks: 0,
            sweeps: Some(1.0),
            halvings: 0,
            settling: 0,
            patience: 1.0,
            models,
            easing,
            deviations,
            landscape,
            point,
        })
    }

    pub fn samples(&self) -> &[Samples] {
        &self.point.samples
    }

    pub fn standing(&self) -> Standing {
        self.point.standing
    }

    /// Those of the samples last assessed.
    pub fn z_phases(&self) -> &[f64] {
        &self.landscape.objective.z_phases
    }

    pub fn steps(&self) -> usize {
        self.steps
    }

    /// Where other samples stand.
    pub fn assess(&mut self, samples: &[Samples], control: &Control) -> Result<Standing, Error> {
        self.landscape.assess(samples, control)
    }

    /// Descends until the goals hold or seem out of reach.
    pub fn run(&mut self, report: Report, control: &Control) -> Result<Outcome, Error> {
        loop {
            if control.is_interrupted() {
                self.end_easing(control)?;
                return Ok(Outcome::Interrupted);
            }
            let (standing, (anchored, age)) = (self.point.standing, self.anchored);
            let (reached, goal) = (self.excess() <= self.aim, self.models.problem.goal.infidelity);
            let fell = standing.infidelity * ANCHOR_FALL < anchored && anchored > goal;
            // What is left lies beyond the cheap model's levels, so no step in it can help.
            let blind = age > 0 && standing.cost < 0.3 * self.landscape.objective.escaped();
            if !self.easing.is_over() {
                if reached || standing.infidelity < NEAR {
                    self.harden(control)?;
                    continue;
                }
            } else if (reached && self.complete_range(None, control)?)
                || (fell && (!reached || self.method.is_second_order()))
            {
                self.anchor(control)?;
                continue;
            } else if reached {
                return Ok(Outcome::Reached);
            } else if standing.infidelity < NEAR
                && self.sweeps.take_if(|sweeps| *sweeps > GROPING).is_some()
            {
                self.halve_step(control)?;
            } else if blind || (standing.infidelity < NEAR && age >= ANCHOR_AGE) {
                self.anchor(control)?;
            } else if self.settling >= SETTLING {
                self.reweight(control)?;
            }
            if !self.is_stalled() && (self.step(control)? || self.recover(control)?) {
                report(self.steps, self.point.standing.infidelity);
                continue;
            }
            // The pace may be that of Gauss-Newton steps that do not suit the problem.
            if self.method.stand_back() {
                self.pace = Pace::new();
                continue;
            }
            self.end_easing(control)?;
            return Ok(if self.pace.is_spent(self.patience) {
                Outcome::Spent
            } else {
                Outcome::Stalled
            });
        }
    }

    /// The largest ratio of a figure to its goal.
    fn excess(&self) -> f64 {
        let (standing, goal) = (self.point.standing, self.models.problem.goal);
        (standing.infidelity / goal.infidelity)
            .max(standing.forbidden_population / goal.forbidden_population)
            .max(standing.out_of_band / OUT_OF_BAND_GOAL)
    }

    /// False if no step lowers the merit.
    fn step(&mut self, control: &Control) -> Result<bool, Error> {
        let (distance, visits) = (self.distance(), self.landscape.visits);
        let found = self.method.step(&mut self.landscape, &self.point, distance, control)?;
        let Some((next, effort)) = found else { return Ok(false) };
        self.pace.record((self.point.merit / next.merit).ln(), effort);
        if let Some(sweeps) = self.sweeps.as_mut().filter(|_| !self.method.is_second_order()) {
            *sweeps = KEPT * *sweeps + (1.0 - KEPT) * (self.landscape.visits - visits) as f64;
        }
        self.effort += effort;
        self.point = next;
        self.steps += 1;
        self.settling += effort;
        self.anchored.1 += effort;
        Ok(true)
    }

    /// After a failed step: a finer model, whose derivatives are truer.
    fn recover(&mut self, control: &Control) -> Result<bool, Error> {
        if self.point.standing.infidelity > NEAR {
            return Ok(false);
        }
        self.setbacks = MAX_SETBACKS;
        self.anchor(control)?;
        self.step(control)
    }

    /// Raises the penalties while they lag, and then moves the weights to the worst scenario.
    fn reweight(&mut self, control: &Control) -> Result<(), Error> {
        let (standing, goal) = (self.point.standing, self.models.problem.goal);
        let exposed = standing.forbidden_population / goal.forbidden_population;
        let wide = standing.out_of_band / OUT_OF_BAND_GOAL;
        if exposed.max(wide) > self.aim.max(standing.infidelity / goal.infidelity / 3.0) {
            let objective = &mut self.landscape.objective;
            objective.forbidden_weight *= if exposed > self.aim { 2.0 } else { 1.0 };
            objective.band_weight *= if wide > self.aim { 2.0 } else { 1.0 };
        } else if !self.deviations.is_empty() && standing.cost < 2.0 * goal.infidelity {
            self.landscape.recall(&self.point, control)?;
            self.landscape.objective.favour_the_worst();
        } else {
            return Ok(());
        }
        self.settling = 0;
        self.refresh(control)
    }

    /// The gain that is still needed.
    fn distance(&self) -> f64 {
        (self.excess() / self.aim).ln().max(0.05)
    }

    /// Evaluates the current point again, after a change of the landscape.
    fn refresh(&mut self, control: &Control) -> Result<(), Error> {
        self.point = self.landscape.visit(self.point.x.clone(), control)?;
        Ok(())
    }

    /// Far from the goal it looks further back, since an entangling gate starts on a plateau.
    fn is_stalled(&self) -> bool {
        let span = if self.point.standing.infidelity > NEAR { 50 } else { 20 };
        self.pace.is_stalled(self.distance(), span, self.patience)
    }
}
