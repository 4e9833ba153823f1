//! Judges samples under playback, with more levels than the pulse was designed on.

mod figures;
mod lindblad;
mod measured;
mod omitted;
mod outside;
mod range;
mod robust;
mod samples;
mod verdict;
mod z_phases;

pub use figures::{Figures, Trial};
pub use lindblad::collapse_operators;
pub use measured::playable;
pub use omitted::{Neighbour, Simplifications, Stated, Subject};
pub use samples::{OUT_OF_BAND_GOAL, OVERTUNED, check as check_samples, overtuned};
pub use verdict::{ChannelFigures, Note, Omitted, RobustFigures, Verification, as_share};
pub use z_phases::fit_z_phases;

use crate::base::linalg::Matrix;
use crate::physics::{Model, Truncation, fit_bare, with_bare_frequencies};
use crate::problem::{Hardware, Problem};
use crate::signal::Samples;
use crate::simulate::Simulation;
use crate::{Control, Error};

/// Judges `waveforms`, one per channel and padded. `actual` is the hardware on a newer calibration;
/// the carriers, rates, frame and Z phases stay those of `compiled`.
pub fn verify(
    compiled: &Problem,
    actual: Option<&Hardware>,
    waveforms: &[Samples],
    control: &Control,
) -> Result<Verification, Error> {
    Ok(examine(compiled, actual, waveforms, control)?.0)
}

/// As [`verify`], and also gives the model that judged, and the final gate states in it.
pub fn examine(
    compiled: &Problem,
    actual: Option<&Hardware>,
    waveforms: &[Samples],
    control: &Control,
) -> Result<(Verification, Model, Matrix), Error> {
    let mut problem = with_bare_frequencies(compiled, control)?;
    let mut model = Model::new(&problem, &Truncation::verification(&problem), control)?;
    if let Some(actual) = actual {
        problem.hardware = fit_bare(actual, problem.verify_approximation, control)?;
        model = model.on(problem.hardware.clone());
    }
    let (verdict, achieved) = judge(&problem, &model, &compiled.gate.z_phases, waveforms, control)?;
    Ok((verdict, model, achieved))
}

/// As [`verify`], for a problem with bare frequencies and its model at the higher truncation.
/// Also gives the final gate states, with the Z phases applied.
pub fn judge(
    problem: &Problem,
    model: &Model,
    z_phases: &[f64],
    waveforms: &[Samples],
    control: &Control,
) -> Result<(Verification, Matrix), Error> {
    let mut verdict = checked(problem, waveforms);
    let achieved = measure(problem, model, z_phases, waveforms, &mut verdict, control)?;
    hold_to_goals(&mut verdict);
    Ok((verdict, achieved))
}

/// A verdict with the goals, and with the checks that need no simulation.
pub fn checked(problem: &Problem, waveforms: &[Samples]) -> Verification {
    let mut verdict = Verification {
        passed: true,
        infidelity_goal: problem.goal.infidelity,
        forbidden_population_goal: problem.goal.forbidden_population,
        ..Verification::default()
    };
    samples::check(problem, waveforms, &mut verdict);
    verdict
}

/// Gives a verdict its simulated numbers, and returns the final gate states.
pub fn measure(
    problem: &Problem,
    model: &Model,
    z_phases: &[f64],
    waveforms: &[Samples],
    verdict: &mut Verification,
    control: &Control,
) -> Result<Matrix, Error> {
    let goal = problem.goal;
    verdict.levels = model.system.space().levels().to_vec();
    let simulation = Simulation::new(&model.system, waveforms);
    let trial = Trial { simulation: &simulation, target: &model.target, z_phases };
    let settled = trial.settle(goal, control)?;
    let Figures { infidelity, forbidden_population, leakage } = settled.figures;
    (verdict.infidelity, verdict.leakage) = (infidelity, leakage);
    verdict.forbidden_population = forbidden_population;
    verdict.outside_population = settled.outside_population;
    (verdict.step_ns, verdict.step_error) = (simulation.step(settled.halvings), settled.change);
    if !settled.converged {
        verdict.fail(format!(
            "the simulation has not converged: halving its step to {:.2e} ns still moves the figures",
            verdict.step_ns
        ));
    }
    lindblad::estimate(&trial, &settled, verdict, control)?;

    if let Some(robust) = &problem.robust {
        let robust::WorstCase { figures: worst, unchecked } =
            robust::worst_case(&trial, robust, goal, settled.halvings, control)?;
        if let Some(points) = unchecked {
            verdict.fail(format!(
                "the robust range is too wide to be checked: at this duration it needs {points:.1e} \
                 simulations. Narrow `robust`, give it for fewer modes and channels, or shorten the gate"
            ));
        }
        verdict.robust = Some(worst);
    }
    Ok(settled.achieved)
}

/// Fails a verdict for each number that is over its goal.
pub fn hold_to_goals(verdict: &mut Verification) {
    compare(verdict, verdict.infidelity, verdict.forbidden_population, "");
    if let Some(worst) = verdict.robust.clone().filter(|_| verdict.passed) {
        let place = " at the worst point of the robust range";
        compare(verdict, worst.infidelity, worst.forbidden_population, place);
    }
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
