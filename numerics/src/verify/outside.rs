//! The peak population outside the computational states.

use crate::base::linalg::Matrix;
use crate::physics::{System, Target};
use crate::simulate::{Evolution, Simulation, Watcher};
use crate::{Control, Error};

/// The times at which the states are looked at.
const MOMENTS: usize = 600;

/// Takes the inputs through the pulse. Also gives the largest population, over time and inputs, of
/// the bare states that have a mode above every level of the gate's states; none if there are none.
pub fn run(
    simulation: &Simulation,
    target: &Target,
    halvings: u32,
    control: &Control,
) -> Result<(Evolution, Option<f64>), Error> {
    let rows = outside(simulation.system, target);
    if rows.is_empty() {
        return Ok((simulation.run(&target.inputs, halvings, control)?, None));
    }
    let mut peak = 0.0_f64;
    let mut see = |_, states: &mut Matrix| {
        for state in states.as_slice().chunks(states.nrows()) {
            peak = peak.max(rows.iter().map(|&row| state[row].norm_sqr()).sum());
        }
        Ok(false)
    };
    let moments = simulation.moments(halvings, MOMENTS, f64::MIN..=f64::MAX);
    let watcher = Watcher { moments: &moments, see: &mut see };
    let evolution = simulation.watch(&target.inputs, halvings, Some(watcher), control)?;
    let peak =
        evolution.stable.then_some(if peak < f64::EPSILON.powi(2) { 0.0 } else { peak.min(1.0) });
    Ok((evolution, peak))
}

fn outside(system: &System, target: &Target) -> Vec<usize> {
    let (space, modes) = (system.space(), &system.hardware.modes);
    let rank = |mode: usize, level: usize| modes[mode].spectrum.rank(level);
    let top = |m| target.filled_levels(space, m).into_iter().map(|level| rank(m, level)).max();
    let tops: Vec<_> = (0..modes.len()).map(top).collect();
    let above = |row| (0..modes.len()).any(|m| Some(rank(m, space.level(row, m))) > tops[m]);
    (0..space.dimension()).filter(|&row| above(row)).collect()
}
