//! Judges samples under playback, with more levels and integrators of its own, so that it shares
//! none of the optimiser's errors.

mod dormand_prince;
mod figures;
mod integrator;
mod lindblad;
mod peak;
mod samples;
mod signals;
mod simulation;
mod splitting;
#[cfg(test)]
mod tests;
mod verdict;

pub use figures::{Figures, as_share};
pub use samples::OUT_OF_BAND_GOAL;
pub use simulation::{Evolution, Simulation};
pub use verdict::{RobustFigures, Verification};

use crate::awg::Samples;
use crate::error::InputError;
use crate::linalg::Matrix;
use crate::model::{System, Truncation, with_bare_frequencies};
use crate::problem::{Gate, ModeState, Problem};
use crate::{Control, Error};

/// Judges `waveforms`, one per channel and padded. `actual` is the same job on a newer calibration;
/// the carriers, rates, frame and Z phases stay those of `compiled`.
pub fn verify(
    compiled: &Problem,
    actual: Option<&Problem>,
    waveforms: &[Samples],
    control: &Control,
) -> Result<Verification, Error> {
    let mut problem = with_bare_frequencies(compiled, control)?;
    let mut system = System::new(&problem, &Truncation::verification(&problem), control)?;
    if let Some(actual) = actual {
        problem = with_bare_frequencies(actual, control)?;
        system = system.on(&problem, &Truncation::verification(&problem));
    }
    Ok(judge(&problem, &system, &compiled.gate.z_phases, waveforms, control)?.0)
}

/// As [`verify`], for a problem with bare frequencies and its system at the higher truncation.
/// Also gives the final gate states, with the Z phases applied.
pub fn judge(
    problem: &Problem,
    system: &System,
    z_phases: &[f64],
    waveforms: &[Samples],
    control: &Control,
) -> Result<(Verification, Matrix), Error> {
    let goal = problem.goal;
    let mut verdict = Verification {
        passed: true,
        infidelity_goal: goal.infidelity,
        forbidden_population_goal: goal.forbidden_population,
        levels: system.space().levels().to_vec(),
        ..Verification::default()
    };
    samples::check(problem, waveforms, &mut verdict);

    let simulation = Simulation::new(problem, system, waveforms);
    let mut decoherence = lindblad::Decoherence::new(&simulation, &mut verdict);
    let settled = figures::settle(&simulation, z_phases, decoherence.as_mut(), control)?;
    let Figures { infidelity, forbidden_population, leakage } = settled.figures;
    (verdict.infidelity, verdict.leakage) = (infidelity, leakage);
    verdict.forbidden_population = forbidden_population;
    (verdict.step_ns, verdict.step_error) = (simulation.step(settled.halvings), settled.change);
    if !settled.converged {
        verdict.fail(format!(
            "the simulation has not converged: halving its step to {:.2e} ns still moves the figures",
            verdict.step_ns
        ));
    }
    compare(&mut verdict, infidelity, forbidden_population, "");
    if let Some(decoherence) = decoherence {
        decoherence.conclude(&settled.achieved, z_phases, &mut verdict, control)?;
    }

    if let Some(robust) = &problem.robust {
        let worst = figures::worst_case(&simulation, robust, z_phases, settled.halvings, control)?;
        if verdict.passed {
            let place = " at the worst point of the robust range";
            compare(&mut verdict, worst.infidelity, worst.forbidden_population, place);
        }
        verdict.robust = Some(worst);
    }
    Ok((verdict, settled.achieved))
}

fn compare(verdict: &mut Verification, infidelity: f64, forbidden: f64, place: &str) {
    let figures = [
        ("infidelity", infidelity, verdict.infidelity_goal),
        ("forbidden population", forbidden, verdict.forbidden_population_goal),
    ];
    for (name, figure, goal) in figures {
        if figure > goal {
            verdict
                .fail(format!("the {name}{place}, {figure:.3e}, is over its goal of {goal:.3e}"));
        }
    }
}

/// Plays `waveforms` for `problem.duration` from the state with the levels `initial`, and gives
/// each state's levels and population. Of the gate, only the basis counts.
pub fn populations(
    problem: &Problem,
    waveforms: &[Samples],
    initial: &[usize],
    control: &Control,
) -> Result<Vec<(Vec<usize>, f64)>, Error> {
    let mut problem = with_bare_frequencies(problem, control)?.into_owned();
    let within = |(level, mode): (&usize, &crate::problem::Mode)| *level < mode.verify_levels;
    if initial.len() != problem.modes.len() || !initial.iter().zip(&problem.modes).all(within) {
        let message = "give each simulated mode one level within its truncation";
        return Err(InputError::new("initial", message).into());
    }
    let state = vec![(1.0.into(), initial.iter().map(|&level| ModeState::Level(level)).collect())];
    problem.gate = Gate {
        from: vec![state.clone()],
        to: vec![state],
        matrix: Matrix::identity(1, 1).into(),
        ..problem.gate
    };
    problem.modes.iter_mut().for_each(|mode| mode.spectator = false);
    let system = System::new(&problem, &Truncation::verification(&problem), control)?;
    let simulation = Simulation::new(&problem, &system, waveforms);
    let states = simulation.run_stably(&system.inputs, 2, control)?.states.normalize();
    let labelled = states.iter().enumerate();
    Ok(labelled
        .map(|(index, amplitude)| (system.space().label(index), amplitude.norm_sqr()))
        .collect())
}
