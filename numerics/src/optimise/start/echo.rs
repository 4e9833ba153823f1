//! Whether an entangling gate must also undo errors that are always on.
//!
//! A detuning or a spectator's ZZ averages out only while a drive keeps turning the qubit. A gentle
//! pulse lies on a plateau of that error, from which a descent rarely finds the way.

use std::f64::consts::PI;

use crate::optimise::channels::gate_modes;
use crate::physics::Model;
use crate::problem::Problem;
use crate::{Control, Error};

pub fn needs_echo(problem: &Problem, model: &Model, control: &Control) -> Result<bool, Error> {
    let (own, space) = (gate_modes(problem), model.system.space());
    // Half the phase by which each error parts two states, whose square is the infidelity.
    let mut angles: Vec<_> = own
        .iter()
        .filter_map(|&mode| Some(PI * problem.robust.as_ref()?.detuning[mode] * problem.duration))
        .collect();
    for (spectator, _) in problem.hardware.modes.iter().enumerate().filter(|(_, m)| m.spectator) {
        let (energies, far) = (&model.system.eigen(control)?.energies, space.stride(spectator));
        for near in own.iter().map(|&mode| space.stride(mode)) {
            let zz = energies[near + far] - energies[near] - energies[far] + energies[0];
            // The ZZ itself, and the spectator's mean shift.
            angles.extend([zz * problem.duration / 4.0; 2]);
        }
    }
    let error: f64 = angles.iter().map(|angle| angle * angle).sum();
    Ok(error > problem.goal.infidelity
        && own.iter().skip(1).any(|&mode| model.target.entangles(space, &[mode])))
}
