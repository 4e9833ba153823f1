//! The three figures, at a step fine enough that halving it no longer moves them.

use super::lindblad::Decoherence;
use super::simulation::MAX_HALVINGS;
use super::{Evolution, RobustFigures, Simulation};
use crate::linalg::{Matrix, scale_rows};
use crate::model::{Deviation, Truncation, z_rotation};
use crate::problem::Robust;
use crate::{Control, Error, parallel};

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

/// An error within [0, 1], whatever rounding or an unstable step has made of it.
pub fn as_share(error: f64) -> f64 {
    if error.is_nan() { 1.0 } else { error.clamp(0.0, 1.0) }
}

impl Simulation<'_> {
    /// The figures with the base step halved `halvings` times.
    pub fn figures(
        &self,
        z_phases: &[f64],
        halvings: u32,
        control: &Control,
    ) -> Result<Figures, Error> {
        Ok(self.measure(&mut self.run_stably(&self.system.inputs, halvings, control)?, z_phases))
    }

    /// Applies the Z phases to the evolution's states, and gives its figures.
    pub fn measure(&self, evolution: &mut Evolution, z_phases: &[f64]) -> Figures {
        let system = self.system;
        scale_rows(&mut evolution.states, &z_rotation(system.space(), z_phases));
        // An integration that blew up must not read as a good one.
        let share = |x: f64| if (-1e-3..=1.0).contains(&x) { x.max(0.0) } else { 1.0 };
        Figures {
            infidelity: share(system.infidelity(&evolution.states)),
            forbidden_population: share(evolution.forbidden_population),
            leakage: share(system.leakage(&evolution.states)),
        }
    }
}

pub struct Settled {
    pub figures: Figures,
    /// The final gate states, with the Z phases applied.
    pub achieved: Matrix,
    pub halvings: u32,
    /// What the last halving did to the infidelity.
    pub change: f64,
    pub converged: bool,
}

/// `decoherence` watches the first run.
pub fn settle(
    simulation: &Simulation,
    z_phases: &[f64],
    decoherence: Option<&mut Decoherence>,
    control: &Control,
) -> Result<Settled, Error> {
    let (goal, inputs) = (simulation.problem.goal, &simulation.system.inputs);
    let (halved, coarsest) = parallel::join(
        || simulation.run(inputs, 1, control),
        || match decoherence {
            Some(decoherence) => decoherence.run(inputs, control),
            None => Ok((simulation.run(inputs, 0, control)?, 0)),
        },
    );
    let (mut evolution, first) = coarsest?;
    let mut ready = Some(halved).filter(|_| first == 0);
    let mut coarse = simulation.measure(&mut evolution, z_phases);
    let mut halvings = first + 1;
    loop {
        let was_stable = evolution.stable;
        evolution = ready.take().unwrap_or_else(|| simulation.run(inputs, halvings, control))?;
        let figures = simulation.measure(&mut evolution, z_phases);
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
                halvings,
                change,
                converged,
            });
        }
        (coarse, halvings) = (figures, halvings + 1);
    }
}

/// The worst figures over the range. Every point takes the step before the one that the nominal
/// device settled at, and the worst is then settled in its own right.
pub fn worst_case(
    nominal: &Simulation,
    robust: &Robust,
    z_phases: &[f64],
    halvings: u32,
    control: &Control,
) -> Result<RobustFigures, Error> {
    let at = |point: &Deviation, halvings: Option<u32>| {
        let problem = point.apply(nominal.problem);
        let system = nominal.system.on(&problem, &Truncation::verification(&problem));
        let simulation = Simulation::new(&problem, &system, &nominal.waveforms);
        match halvings {
            Some(halvings) => simulation.figures(z_phases, halvings, control),
            None => Ok(settle(&simulation, z_phases, None, control)?.figures),
        }
    };
    let points = robust.check_points();
    let mut figures =
        parallel::try_map(points.iter(), true, |point| at(point, Some(halvings - 1)))?;
    let worst_of = |figures: &[Figures]| {
        (0..figures.len())
            .max_by(|&a, &b| figures[a].infidelity.total_cmp(&figures[b].infidelity))
            .unwrap_or(0)
    };
    let suspect = worst_of(&figures);
    figures[suspect] = at(&points[suspect], None)?;
    let worst = worst_of(&figures);
    Ok(RobustFigures {
        points: points.len(),
        infidelity: figures[worst].infidelity,
        forbidden_population: figures.iter().map(|f| f.forbidden_population).fold(0.0, f64::max),
        detuning_ghz: points[worst].detuning.clone(),
        amplitude: points[worst].amplitude.clone(),
    })
}
