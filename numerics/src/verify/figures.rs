//! The three figures, at a step fine enough that halving it no longer moves them.

use super::outside;
use crate::base::linalg::{Matrix, scale_rows};
use crate::base::parallel;
use crate::physics::{Target, z_rotation};
use crate::problem::Goal;
use crate::simulate::{Evolution, MAX_HALVINGS, Simulation};
use crate::{Control, Error};

/// How far a halving may move each figure, as a share of the figure or of its goal if that is larger.
/// What error is left is a third of the change at second order, and a thirtieth at fifth.
const INFIDELITY_CHANGE: f64 = 0.03;
const FORBIDDEN_CHANGE: f64 = 0.05;
/// Rounding makes smaller changes meaningless.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figures {
    pub infidelity: f64,
    pub forbidden_population: f64,
    pub leakage: f64,
}

pub struct Settled {
    pub figures: Figures,
    /// The final gate states, with the Z phases applied.
    pub achieved: Matrix,
    /// The same before the last halving.
    pub coarse: Matrix,
    pub halvings: u32,
    /// What the last halving did to the infidelity.
    pub change: f64,
    pub converged: bool,
    pub outside_population: Option<f64>,
}

/// Samples that are to give a gate, with these Z phases after them.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub simulation: &'a Simulation<'a>,
    pub target: &'a Target,
    pub z_phases: &'a [f64],
}

impl Trial<'_> {
    /// The figures with the base step halved `halvings` times.
    pub fn figures(&self, halvings: u32, control: &Control) -> Result<Figures, Error> {
        Ok(self.measure(&mut self.simulation.run_stably(&self.target.inputs, halvings, control)?))
    }

    /// Applies the Z phases.
    pub fn turn(&self, states: &mut Matrix) {
        scale_rows(states, &z_rotation(self.simulation.system.space(), self.z_phases));
    }

    /// Applies the Z phases to the evolution's states, and gives its figures.
    pub fn measure(&self, evolution: &mut Evolution) -> Figures {
        self.turn(&mut evolution.states);
        // An integration that blew up must not read as a good one.
        let share = |x: f64| if (-1e-3..=1.0).contains(&x) { x.max(0.0) } else { 1.0 };
        Figures {
            infidelity: share(self.target.infidelity(&evolution.states)),
            forbidden_population: share(evolution.forbidden_population),
            leakage: share(self.target.leakage(&evolution.states)),
        }
    }

    pub(super) fn settle(&self, goal: Goal, control: &Control) -> Result<Settled, Error> {
        let (simulation, inputs) = (self.simulation, &self.target.inputs);
        let (halved, coarsest) = parallel::join(
            || outside::run(simulation, self.target, 1, control),
            || simulation.run(inputs, 0, control),
        );
        let mut evolution = coarsest?;
        let (halved, outside_population) = halved?;
        let mut ready = Some(Ok(halved));
        let mut coarse = self.measure(&mut evolution);
        let mut halvings = 1;
        loop {
            let Evolution { stable: was_stable, states: before, .. } = evolution;
            evolution =
                ready.take().unwrap_or_else(|| simulation.run(inputs, halvings, control))?;
            let figures = self.measure(&mut evolution);
            let change = (figures.infidelity - coarse.infidelity).abs();
            let forbidden = figures.forbidden_population;
            let converged = was_stable
                && evolution.stable
                && change <= ROUNDING + INFIDELITY_CHANGE * figures.infidelity.max(goal.infidelity)
                && (forbidden - coarse.forbidden_population).abs()
                    <= FORBIDDEN_CHANGE * forbidden.max(goal.forbidden_population);
            if converged || halvings == MAX_HALVINGS {
                return Ok(Settled {
                    figures,
                    achieved: evolution.states,
                    coarse: before,
                    halvings,
                    change,
                    converged,
                    outside_population,
                });
            }
            (coarse, halvings) = (figures, halvings + 1);
        }
    }
}
