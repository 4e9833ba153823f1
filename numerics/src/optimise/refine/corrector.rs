//! Keeps the cheap model true to verification's, as a trust region does.
//!
//! From time to time the fine model plays the samples, and the cheap model's target is moved by the
//! difference. Where the true gain since the last correction keeps falling short of the gain that the
//! cheap model predicted, moving the target no longer serves, and the model is made finer.

use crate::base::parallel::try_map;
use crate::optimise::cost::{Cost, Ensemble, Point, Resolution};
use crate::physics::{Models, Truncation};
use crate::simulate::Simulation;
use crate::{Control, Error};

/// The infidelity below which the cheap model's own error starts to matter.
pub const NEAR: f64 = 0.03;
/// A correction is due at this infidelity, and then once it has fallen by this factor, or after so
/// much effort.
const FIRST: f64 = 0.01;
const FALL: f64 = 8.0;
const AGE: usize = 50;
/// A true infidelity this far above the predicted one is a setback. So many lead to a finer model.
const SHORTFALL: f64 = 1.1;
const SETBACKS: usize = 2;
/// A defect that is too large to correct: the cheap model's gradients are then wrong as well.
const LARGE_DEFECT: f64 = 0.02;
/// The share of the infidelity that may lie beyond the cheap model's levels.
const ESCAPED: f64 = 0.2;
/// A dearer model must cut the flaw to this share, and none is tried after one that cuts it to that.
const BETTER: f64 = 0.7;
const ENOUGH: f64 = 0.1;

pub struct Corrector<'a> {
    models: &'a Models,
    /// The true infidelity at the last correction, if there was one, and the effort since.
    known: Option<f64>,
    pub age: usize,
    /// The corrections that have shown the cheap model's gain to be false.
    setbacks: usize,
    /// How often the fine model's step is halved.
    pub halvings: u32,
}

impl<'a> Corrector<'a> {
    pub fn new(models: &'a Models) -> Self {
        Self { models, known: None, age: 0, setbacks: 0, halvings: 0 }
    }

    pub fn is_due(&self, point: &Point) -> bool {
        let (now, known) = (point.infidelity(), self.known.unwrap_or(FIRST * FALL));
        (FALL * now < known && known > self.models.problem.goal.infidelity)
            || (now < NEAR && self.age >= AGE)
    }

    /// No step along the cheap model's gradient gains, so the next correction seeks a finer model.
    pub fn distrust(&mut self) {
        self.setbacks = SETBACKS;
    }

    /// Corrects the cheap model at `point`, and gives that point anew.
    pub fn correct(
        &mut self,
        cost: &mut Cost,
        point: &Point,
        control: &Control,
    ) -> Result<Point, Error> {
        cost.recall(point, control)?;
        let ensemble = &mut cost.at.ensemble;
        let truths = try_map(ensemble.scenes.iter(), true, |scene| {
            let simulation = Simulation::new(&scene.fine.system, &point.samples);
            let played = simulation.run_stably(&scene.fine.target.inputs, self.halvings, control);
            Ok::<_, Error>(scene.truth(played?, &ensemble.z_phases))
        })?;
        let defect = ensemble.anchor(&truths);
        let mut corrected = cost.visit(point.x.clone(), control)?;

        let (goal, predicted) = (self.models.problem.goal.infidelity, point.infidelity());
        // The true gain less the predicted one is ln(predicted / true infidelity).
        self.setbacks += usize::from(corrected.infidelity() > (SHORTFALL * predicted).max(goal));
        let mut least = flaw(&cost.at.ensemble, defect, goal.max(predicted));
        let mut is_coarse = least > 1.0 || self.setbacks >= SETBACKS;
        while is_coarse {
            let before = least;
            for resolution in self.finer(cost, control)? {
                let now = &cost.at.ensemble;
                let mut other =
                    now.remade(self.models, now.deviations.clone(), resolution, control)?;
                other.play(&point.samples, control)?;
                let defect = other.anchor(&truths);
                let own = flaw(&other, defect, goal.max(predicted));
                if own < BETTER * least {
                    (least, cost.at.ensemble) = (own, other);
                }
                if BETTER * least < ENOUGH * before {
                    break;
                }
            }
            (self.setbacks, is_coarse) = (0, least > 1.0 && least < before);
            corrected = cost.visit(point.x.clone(), control)?;
        }
        (self.known, self.age) = (Some(corrected.infidelity()), 0);
        Ok(corrected)
    }

    /// The cheapest first.
    fn finer(&self, cost: &Cost, control: &Control) -> Result<Vec<Resolution>, Error> {
        let Resolution { truncation, steps } = cost.at.ensemble.resolution.clone();
        let Models { problem, fine, .. } = self.models;
        let finest = &fine.system.truncation;
        let wider = |more: &dyn Fn(usize) -> usize| {
            let levels = truncation.levels.iter().zip(&finest.levels).enumerate();
            let levels =
                levels.map(|(mode, (now, most))| now.saturating_add(more(mode)).min(*most));
            Truncation { levels: levels.collect(), ..truncation.clone() }
        };
        let playing = cost.at.variables.playing.iter().map(|&own| &problem.hardware.channels[own]);
        let drives = playing.flat_map(|channel| &channel.drives);
        let mut others = vec![
            wider(&|mode| drives.clone().any(|drive| drive.mode == mode).into()),
            wider(&|_| 1),
            // A resonance of many photons can skip a level.
            wider(&|_| usize::MAX),
            Truncation { approximation: finest.approximation, ..truncation.clone() },
            Truncation { reach: finest.reach, ..truncation.clone() },
        ];
        others.dedup();
        let mut resolutions = Vec::new();
        for other in others.iter().filter(|&other| *other != truncation) {
            let needed = Resolution::of(problem, &self.models.at(other, control)?);
            resolutions.push(Resolution { steps: steps.max(needed.steps), ..needed });
        }
        resolutions.insert(resolutions.len().min(1), Resolution { truncation, steps: 2 * steps });
        Ok(resolutions)
    }
}

/// How far the defect, and the error beyond the cheap model's levels, bar the way below `infidelity`.
/// Up to 1 they do not.
fn flaw(ensemble: &Ensemble, defect: f64, infidelity: f64) -> f64 {
    defect / LARGE_DEFECT + ensemble.largest(|scene| scene.escaped) / (ESCAPED * infidelity)
}
