//! The truncations and steps that the estimates can afford. The choice counts work and never seconds.

use crate::physics::{System, Truncation};
use crate::problem::Problem;
use crate::propagate::{Grid, longest_step};

/// Amplitudes × steps of a run that takes well under a millisecond, and of one that takes no time.
const CHEAP_RUN: f64 = 3e4;
const TRIFLING_RUN: f64 = 5e3;
/// Each this many steps of a compile allow every run the work of one at the design's truncation.
const COMPILE_STEPS: f64 = 600.0;
/// The robust range is swept this many times over.
pub const ROBUST_SPAN: f64 = 2.0;

pub struct ReplayPlan {
    /// Truncations from the design's upwards, and a grid that serves them all.
    pub ladder: Vec<Truncation>,
    pub ladder_grid: Grid,
    /// The rung that is verification's.
    pub verification: usize,
    /// The rung that the many runs can afford, and its own grid.
    pub working: usize,
    pub working_grid: Grid,
    /// The runs on either side of zero for a sensitivity.
    pub sweep_runs: i32,
}

impl ReplayPlan {
    /// For runs of `columns` states, after a compile of `compile_steps`.
    pub fn new(problem: &Problem, system: &System, columns: usize, compile_steps: usize) -> Self {
        let mut ladder = ladder(problem);
        let mut steps: Vec<_> =
            ladder.iter().map(|rung| steps_for(problem, system, rung, columns)).collect();
        let amplitudes =
            |rung: &Truncation| (rung.levels.iter().product::<usize>() * columns) as f64;
        if ladder.len() > 3 && amplitudes(&ladder[0]) * steps[0] as f64 > CHEAP_RUN {
            ladder.remove(1);
            steps.remove(1);
        }
        let verification = ladder.len() - 1;
        let work = |rung: usize| amplitudes(&ladder[rung]) * steps[rung] as f64;
        let allowed = CHEAP_RUN.max(work(0) * compile_steps as f64 / COMPILE_STEPS);
        let working = (0..=verification).rfind(|&rung| work(rung) <= allowed).unwrap_or(0);

        let trifling = work(verification) <= TRIFLING_RUN;
        let sweep_runs = 1 + i32::from(work(working) <= allowed) + i32::from(trifling);
        if trifling && problem.hardware.modes.iter().any(|mode| !mode.exact) {
            let mut beyond = ladder[verification].clone();
            for (levels, mode) in beyond.levels.iter_mut().zip(&problem.hardware.modes) {
                *levels += usize::from(!mode.exact);
            }
            steps.push(steps_for(problem, system, &beyond, columns));
            ladder.push(beyond);
        }
        let fineness = if trifling { 2 } else { 1 };
        let grid = |rung: usize| Grid::covering(system, fineness * steps[rung]);
        let (ladder_grid, working_grid) = (grid(ladder.len() - 1), grid(working));
        Self { ladder, ladder_grid, verification, working, working_grid, sweep_runs }
    }
}

/// The design's levels, verification's, and up to two truncations between them.
fn ladder(problem: &Problem) -> Vec<Truncation> {
    let rung = |third: usize| {
        let modes = problem.hardware.modes.iter();
        let levels = modes.map(|m| m.levels + (third * (m.verify_levels - m.levels)).div_ceil(3));
        Truncation {
            levels: levels.collect(),
            approximation: problem.verify_approximation,
            ..Truncation::design(problem)
        }
    };
    let mut ladder: Vec<_> = (0..=3).map(rung).collect();
    ladder.dedup();
    ladder
}

/// Steps across the gate that stay stable over the whole sweep of a robust range.
fn steps_for(problem: &Problem, system: &System, truncation: &Truncation, columns: usize) -> usize {
    let mut driven = problem.hardware.clone();
    let ranges = problem.robust.iter().flat_map(|robust| &robust.amplitude);
    for (channel, range) in driven.channels.iter_mut().zip(ranges) {
        channel.limit *= 1.0 + ROBUST_SPAN * range;
    }
    let longest = longest_step(&system.on(driven, truncation), columns);
    (problem.duration / longest).ceil() as usize
}
