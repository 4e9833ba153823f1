//! The gain, the step and the penalty, chosen from the device where the job does not set them.

use super::lyapunov::CAYLEY_SLOPE;
use super::timeline::Timeline;
use crate::optimise::channels::strengths;
use crate::physics::Model;
use crate::problem::{Feedback, Lyapunov, Problem};
use crate::propagate::{Grid, longest_step};

const MIN_INTERVALS: usize = 32;
/// The share of the error along S Y that one interval's feedback may take out.
const STABLE_SHARE: f64 = 0.7;

/// The pulse's intervals, and a grid with a whole number of steps in each.
pub fn timeline(problem: &Problem, model: &Model, alone: bool) -> Timeline {
    let pulse = &problem.pulse;
    let longest = longest_step(&model.system, model.target.inputs.ncols());
    let needed = |step: f64| (problem.duration / step).ceil() as usize;
    let (intervals, steps) = if !alone {
        let steps = needed(longest).max(MIN_INTERVALS);
        (steps, steps)
    } else {
        // Nothing will correct RIGA's pulse, so it is worked out on the samples' grid, and finely.
        (problem.most_samples(), needed(longest / 2.0))
    };
    let intervals = pulse.intervals.unwrap_or(intervals);
    let grid = Grid::new(problem.duration, steps.next_multiple_of(intervals));
    Timeline { scheme: pulse.scheme, grid, intervals }
}

/// K for each channel, in ns. The feedback takes out the error along S Y at the rate K·n̄·strength².
/// That rate is set by the gate's conditions for each control, and kept stable on the
/// grid. An open loop does not see its own corrections, so it may make them only once.
pub fn gains(problem: &Problem, model: &Model, timeline: &Timeline, alone: bool) -> Vec<f64> {
    let pulse = &problem.pulse;
    let (rows, columns) = (model.target.inputs.nrows() as f64, model.target.inputs.ncols() as f64);
    let controls: usize =
        problem.hardware.channels.iter().map(|c| 1 + usize::from(c.carrier.is_some())).sum();
    let conditions = columns * (2.0 * rows - columns);
    // A high gain finds the valley soonest; a low one lets momentum carry on along it.
    let pace = if alone { 0.4 } else { 2.0 };
    let stable = STABLE_SHARE * timeline.intervals as f64;
    let rate = match pulse.feedback {
        Feedback::ClosedLoop => (pace * conditions / controls as f64).max(2.0).min(stable),
        Feedback::OpenLoop => 1.0,
    } / problem.duration;
    let slope = if pulse.lyapunov == Lyapunov::Cayley { CAYLEY_SLOPE } else { 1.0 };
    let gain = |strength: &f64| rate / (slope * columns * strength * strength);
    strengths(&model.system, &model.target)
        .iter()
        .map(|strength| pulse.gain.unwrap_or(gain(strength)))
        .collect()
}

/// γ·T, where forbidden population decays at the rate γ. With equal goals, a mean population of a
/// third of its goal costs as much as the infidelity may be.
pub fn forbidden_penalty(problem: &Problem, model: &Model) -> f64 {
    if !model.system.hamiltonian.forbidden.contains(&true) {
        return 0.0;
    }
    let matched = 3.0 * (problem.goal.infidelity / problem.goal.forbidden_population).sqrt();
    problem.pulse.forbidden_penalty.unwrap_or(matched.min(30.0))
}
