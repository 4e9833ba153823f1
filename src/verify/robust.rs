//! The worst figures over a range of detunings and amplitude errors.

use super::figures::{Figures, Trial};
use super::verdict::RobustFigures;
use crate::base::parallel;
use crate::physics::Deviation;
use crate::problem::{Goal, Robust};
use crate::simulate::Simulation;
use crate::{Control, Error};

/// The worst figures over the range. Every point takes the step before the one that the nominal
/// device settled at, and the worst is then settled in its own right.
pub fn worst_case(
    nominal: &Trial,
    robust: &Robust,
    goal: Goal,
    halvings: u32,
    control: &Control,
) -> Result<RobustFigures, Error> {
    let at = |point: &Deviation, halvings: Option<u32>| {
        let Simulation { system, waveforms, .. } = nominal.simulation;
        let system = system.on(point.apply(&system.hardware), &system.truncation);
        let trial = Trial { simulation: &Simulation::new(&system, waveforms), ..*nominal };
        match halvings {
            Some(halvings) => trial.figures(halvings, control),
            None => Ok(trial.settle(goal, None, control)?.figures),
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
