//! What can still be checked of samples whose infidelity was measured on the device.

use super::{Verification, samples};
use crate::physics::{Model, Truncation};
use crate::problem::Problem;
use crate::signal::Samples;
use crate::simulate::Simulation;
use crate::{Control, Error};

/// Holds the samples against their AWGs, and simulates their forbidden population, which is not
/// judged. `problem` must have bare frequencies. The infidelity and the leakage are left to fill in.
pub fn playable(
    problem: &Problem,
    waveforms: &[Samples],
    control: &Control,
) -> Result<Verification, Error> {
    let Model { system, target } =
        Model::new(problem, &Truncation::verification(problem), control)?;
    let simulation = Simulation::new(&system, waveforms);
    let mut verdict = Verification {
        passed: true,
        forbidden_population: simulation
            .run_stably(&target.inputs, 1, control)?
            .forbidden_population,
        forbidden_population_goal: 1.0,
        levels: system.space().levels().to_vec(),
        step_ns: simulation.step(1),
        ..Verification::default()
    };
    // A correction may widen the spectrum a little, and the counts have judged what that does.
    let mut unbounded = problem.clone();
    unbounded.pulse.bandwidth = None;
    samples::check(&unbounded, waveforms, &mut verdict);
    Ok(verdict)
}
