//! Whether an entangling gate must also undo errors that are always on.
//!
//! A detuning or a spectator's ZZ averages out only while a drive keeps turning the qubit. A gentle
//! pulse lies on a plateau of that error, from which a descent rarely finds the way.

use std::f64::consts::PI;

use super::channels::gate_modes;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn needs(job: &str, goal: f64) -> bool {
        let job = format!("{job}\nduration: 100 ns\ngoal: {{infidelity: {goal:e}}}");
        let problem = problem(LINE, &job);
        needs_echo(&problem, &design(&problem), &Control::default()).unwrap()
    }

    #[test]
    fn a_detuning_needs_an_echo_once_it_alone_misses_the_goal() {
        // sin²(π · 100 kHz · 100 ns) is 9.9e-4.
        let job = "gate: {name: cnot, modes: [a, b]}\nrobust: {detuning: {a: 100 kHz}}";
        assert!(needs(job, 9e-4) && !needs(job, 1.1e-3));
        assert!(!needs(&job.replace("cnot", "h"), 1e-6));
        assert!(!needs("gate: {name: cnot, modes: [a, b]}", 1e-6));
    }

    #[test]
    fn so_does_a_spectators_zz() {
        // ζ = 2g² (1 / (Δ − α_c) − 1 / (Δ + α_b)) is 1.1 MHz, which costs 2 (2π ζ T / 4)² = 0.06.
        let job = "gate: {name: cnot, modes: [a, b]}\nmodel: {spectators: [c]}";
        assert!(needs(job, 0.04) && !needs(job, 0.08));
    }
}
