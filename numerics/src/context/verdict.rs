//! What the errors in context make of a verdict.

use indexmap::IndexSet;

use super::{Chip, InContext, Window};
use crate::problem::{Method, Problem};
use crate::signal::Samples;
use crate::verify::{Verification, check_samples};

/// The most windows, and the most doubts, that are named.
const NAMED: usize = 5;
/// A collision is named as a cause from this share of the error.
const EXPLAINS: f64 = 0.1;

/// The verdict on a score that is not simulated whole, before [`hold_to_goals`]. `errors` go by its
/// `windows`, and `goal` is that of their sum, if it has one.
pub fn summed(
    (problem, waveforms): (&Problem, &[Samples]),
    windows: &[Window],
    errors: &[InContext],
    goal: Option<f64>,
) -> Verification {
    let sum = |number: fn(&InContext) -> f64| errors.iter().map(number).sum::<f64>();
    let most = |number: fn(&InContext) -> f64| errors.iter().map(number).fold(0.0, f64::max);
    let mut verdict = Verification::default();
    (verdict.passed, verdict.method) = (true, Method::Local);
    (verdict.infidelity, verdict.leakage) = (sum(|e| e.infidelity), sum(|e| e.leakage));
    (verdict.step_ns, verdict.step_error) = (most(|e| e.step), sum(|e| e.step_error));
    verdict.infidelity_goal = goal.unwrap_or_else(|| windows.iter().map(|w| w.goal).sum());
    verdict.forbidden_population = most(|e| e.forbidden_population);
    verdict.forbidden_population_goal = problem.goal.forbidden_population;
    verdict.levels = problem.hardware.modes.iter().map(|mode| mode.verify_levels).collect();
    check_samples(problem, waveforms, &mut verdict);

    let gates = windows.iter().filter(|window| window.gate.is_some()).count();
    verdict.notes.push(format!(
        "the infidelity is the sum over the gates ({gates}) and the waits ({}), each in its \
             context. It leaves out the coherent build-up of errors",
        windows.len() - gates
    ));
    let limits = [
        ("infidelity", verdict.infidelity, goal.unwrap_or(f64::INFINITY)),
        ("forbidden population", verdict.forbidden_population, problem.goal.forbidden_population),
    ];
    for (name, number, goal) in limits.into_iter().filter(|(_, number, goal)| number > goal) {
        verdict.fail(format!("the {name}, {number:.3e}, is over its goal of {goal:.3e}"));
    }
    verdict
}

/// Fails the verdict for the windows that miss their goals, and warns of what is in doubt. If
/// `strict`, a doubt fails it too.
pub fn hold_to_goals(
    chip: &Chip,
    windows: &[Window],
    errors: &[InContext],
    strict: bool,
    verdict: &mut Verification,
) {
    let judged = || windows.iter().zip(errors).filter(|(w, _)| w.goal.is_finite());
    let mut misses = Vec::from_iter(judged());
    misses.sort_by(|a, b| a.1.infidelity.total_cmp(&b.1.infidelity));
    if let Some((window, worst)) = misses.last() {
        verdict.notes.push(format!(
            "in context, the median error is {:.2e}, and the largest is {:.2e}, of {}",
            misses[misses.len() / 2].1.infidelity,
            worst.infidelity,
            described(chip, window)
        ));
    }
    misses.retain(|(window, error)| error.infidelity > window.goal);
    misses.sort_by(|a, b| (b.1.infidelity / b.0.goal).total_cmp(&(a.1.infidelity / a.0.goal)));
    misses.iter().take(NAMED).for_each(|(window, error)| verdict.fail(miss(chip, window, error)));
    if misses.len() > NAMED {
        verdict.fail(format!(
            "in all, {} of the {} gates and waits miss `goal.each`: sequence.json lists them",
            misses.len(),
            errors.len()
        ));
    }
    let doubts: IndexSet<_> = judged().flat_map(|(_, error)| &error.doubts).collect();
    doubts.iter().take(NAMED).for_each(|doubt| verdict.warn(doubt));
    if doubts.len() > NAMED {
        verdict.warn(format!("{} more errors in context are in such doubt", doubts.len() - NAMED));
    }
    if strict && !doubts.is_empty() {
        verdict.fail("strict: not every error in context is certain");
    }
}

fn miss(chip: &Chip, window: &Window, error: &InContext) -> String {
    let mut reason = format!(
        "{} has an error of {:.2e} in its context, over the {:.2e} of `goal.each`",
        described(chip, window),
        error.infidelity,
        window.goal
    );
    let near = window.modes.iter().flat_map(|&mode| chip.mixings(mode));
    let near = near.filter(|c| c.is_close() && !window.modes.contains(&c.modes[1]));
    let worst = near.chain(error.collision.clone()).max_by(|a, b| a.mixing.total_cmp(&b.mixing));
    if let Some(collision) = worst.filter(|c| c.mixing > EXPLAINS * error.infidelity) {
        reason += &format!(": {}", chip.describe(&collision));
    }
    reason
}

fn described(chip: &Chip, window: &Window) -> String {
    let what = if window.gate.is_some() { "gate on" } else { "wait of" };
    format!("the {what} {} at {} ns", chip.named(&window.modes), (window.start * 1e3).round() / 1e3)
}
