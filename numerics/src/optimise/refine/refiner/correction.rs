//! What refinement does when the fine model disagrees with the cheap one.

use super::{MAX_SETBACKS, Objective, Played, Refiner, Resolution};
use crate::optimise::refine::pace::Pace;
use crate::optimise::refine::range;
use crate::physics::{Deviation, Models, Truncation};
use crate::problem::Goal;
use crate::{Control, Error};

/// A defect that is too large to correct: the cheap model's gradients are then wrong as well.
const LARGE_DEFECT: f64 = 0.02;
/// A dearer model must cut the flaw to this share; and none is tried after one that cuts it to that.
const BETTER: f64 = 0.7;
const ENOUGH: f64 = 0.1;

impl<'a> Refiner<'a> {
    /// Acts on a failed verification, whose worst robust point was `worst`.
    pub fn learn(&mut self, worst: Option<Deviation>, control: &Control) -> Result<(), Error> {
        let believed = self.point.standing.infidelity;
        self.pace = Pace::new();
        self.complete_range(worst, control)?;
        self.anchor(control)?;
        let goal = self.models.problem.goal;
        if self.point.standing.infidelity <= self.aim * goal.infidelity
            && self.point.standing.forbidden_population <= self.aim * goal.forbidden_population
        {
            // The correction does not show the failure: it is too coarse, or quantisation is the cause.
            self.halvings = (self.halvings + 1).min(2);
            self.aim *= 0.8;
            self.anchor(control)?;
        } else {
            // The model will err again on the way back, though by less.
            self.aim *= (believed / self.point.standing.infidelity).sqrt().clamp(0.9, 1.0);
        }
        Ok(())
    }

    /// Takes in all the design points of the robust range, and `more`. False if it had them already.
    pub(super) fn complete_range(
        &mut self,
        more: Option<Deviation>,
        control: &Control,
    ) -> Result<bool, Error> {
        let (Models { problem, design, .. }, known) = (self.models, self.deviations.len());
        let points = range::design_points(problem, 1.0, design.target.inputs.len());
        for point in points.into_iter().chain(more) {
            if !self.deviations.contains(&point) {
                self.deviations.push(point);
            }
        }
        if self.deviations.len() > known {
            self.start_over(self.landscape.objective.resolution.clone(), control)?;
        }
        Ok(self.deviations.len() > known)
    }

    /// Corrects the cheap model at the current samples. Where that no longer serves, it first makes
    /// the model finer, by the cheapest change that removes most of its defect.
    pub(super) fn anchor(&mut self, control: &Control) -> Result<(), Error> {
        let before = self.point.standing.infidelity;
        self.landscape.recall(&self.point, control)?;
        let truths =
            self.landscape.objective.truths(&self.point.samples, self.halvings, control)?;
        let defect = self.landscape.objective.anchor(&truths);
        self.refresh(control)?;
        let goal = self.models.problem.goal.infidelity;
        self.setbacks += usize::from(self.point.standing.infidelity > (1.1 * before).max(goal));
        if is_too_coarse(&self.landscape.objective, defect, goal.max(before))
            || self.setbacks >= MAX_SETBACKS
        {
            self.setbacks = 0;
            // An error that escapes counts by how far it bars the goal.
            let flaw = |objective: &Objective, defect: f64| {
                defect / LARGE_DEFECT + 5.0 * objective.escaped() / goal.max(before)
            };
            let now = flaw(&self.landscape.objective, defect);
            let mut best = BETTER * now;
            for resolution in self.finer_resolutions(control)? {
                let mut objective = self.rebuilt(resolution, control)?;
                objective.evaluate(&self.point.samples, control)?;
                let defect = objective.anchor(&truths);
                if flaw(&objective, defect) < best {
                    (best, self.landscape.objective) =
                        (BETTER * flaw(&objective, defect), objective);
                }
                if best < ENOUGH * now {
                    break;
                }
            }
            self.refresh(control)?;
        }
        self.anchored = (self.point.standing.infidelity, 0);
        Ok(())
    }

    pub(super) fn halve_step(&mut self, control: &Control) -> Result<(), Error> {
        let mut resolution = self.landscape.objective.resolution.clone();
        resolution.steps *= 2;
        self.start_over(resolution, control)?;
        self.anchor(control)
    }

    /// Goes on from the current point in a new cheap model, which is not yet corrected.
    fn start_over(&mut self, resolution: Resolution, control: &Control) -> Result<(), Error> {
        self.landscape.objective = self.rebuilt(resolution, control)?;
        self.pace = Pace::new();
        self.refresh(control)
    }

    /// The cheapest first.
    fn finer_resolutions(&self, control: &Control) -> Result<Vec<Resolution>, Error> {
        let Resolution { truncation, steps } = self.landscape.objective.resolution.clone();
        let finest = &self.models.fine.system.truncation;
        let wider = |grows: &dyn Fn(usize) -> bool| {
            let levels = truncation.levels.iter().zip(&finest.levels).enumerate();
            let levels =
                levels.map(|(mode, (now, most))| (now + usize::from(grows(mode))).min(*most));
            Truncation { levels: levels.collect(), ..truncation.clone() }
        };
        let channels = &self.models.problem.hardware.channels;
        let playing = || self.landscape.variables.playing.iter().map(|&channel| &channels[channel]);
        let is_driven =
            |mode| playing().flat_map(|own| &own.drives).any(|drive| drive.mode == mode);
        let exact = Truncation { approximation: finest.approximation, ..truncation.clone() };
        // A resonance of many photons can skip a level.
        let widest = Truncation { levels: finest.levels.clone(), ..truncation.clone() };
        let mut others = vec![wider(&is_driven), wider(&|_| true), widest, exact];
        others.dedup();
        others.retain(|other| *other != truncation);
        let mut resolutions = Vec::new();
        for truncation in others {
            let model = self.models.at(&truncation, control)?;
            let needed = Resolution::first(&self.models.problem, &model).steps;
            resolutions.push(Resolution { truncation, steps: steps.max(needed) });
        }
        resolutions.insert(resolutions.len().min(1), Resolution { truncation, steps: 2 * steps });
        Ok(resolutions)
    }

    pub(super) fn rebuilt(
        &self,
        resolution: Resolution,
        control: &Control,
    ) -> Result<Objective<'a>, Error> {
        let mut objective = Objective::new(self.models, &self.deviations, resolution, control)?;
        objective.z_phases.clone_from(&self.landscape.objective.z_phases);
        objective.free_z_modes.clone_from(&self.landscape.objective.free_z_modes);
        objective.forbidden_weight = self.landscape.objective.forbidden_weight;
        objective.band_weight = self.landscape.objective.band_weight;
        Ok(objective)
    }
}

/// Corrects a new objective by a run that was made anyway. False if it needs more than that: runs
/// over a robust range, or a finer model.
pub fn adopt(
    objective: &mut Objective,
    known: Played,
    goal: Goal,
    control: &Control,
) -> Result<bool, Error> {
    if objective.scenarios.len() > 1 {
        return Ok(false);
    }
    objective.evaluate(&known.samples, control)?;
    let truth = objective.scenarios[0].truth(known.evolution, &objective.z_phases);
    let defect = objective.anchor(&[truth]);
    Ok(!is_too_coarse(objective, defect, goal.infidelity))
}

/// Whether the defect, or the error beyond the cheap model's levels, bars the way below `infidelity`.
fn is_too_coarse(objective: &Objective, defect: f64, infidelity: f64) -> bool {
    defect > LARGE_DEFECT || objective.escaped() > 0.2 * infidelity
}
