//! The integrators' error against their step.

use std::f64::consts::{PI, TAU};
use std::path::Path;

use num_complex::Complex64;

use super::example;
use crate::base::linalg::{Matrix, ZERO};
use crate::physics::{Model, Truncation};
use crate::propagate::{Direction, Grid, Kernel, NODES, Precision, Propagator, Slot, Wiring};
use crate::{Control, Error};

/// A Markdown table of ‖Y − Y_exact‖ for one state of the chain of six under a smooth pulse of the size that
/// the compiler finds. Y_exact is Lawson's method at 1/64 of the paper's step.
pub fn integrator_errors(examples: &Path) -> Result<String, Error> {
    let problem = example(examples, "chain6")?;
    let control = Control::default();
    let model = Model::new(&problem, &Truncation::design(&problem), &control)?;
    let envelope = |channel: usize, time: f64| {
        let share = time / problem.duration;
        Complex64::from_polar(
            0.4 * (PI * share).sin().powi(2),
            TAU * share * (1.0 + channel as f64),
        )
    };
    // With one column the general kernel is taken, and with four the spin kernel.
    let evolve = |steps: usize, columns: usize, kernel: Option<Kernel>| -> Result<Matrix, Error> {
        let grid = Grid::new(problem.duration, steps);
        let mut wiring = Wiring::new(&model.system, &grid);
        let mut drive = vec![ZERO; steps * wiring.stride()];
        for (step, drive) in drive.chunks_mut(wiring.stride()).enumerate() {
            wiring.modulate(
                step,
                |channel, node| envelope(channel, grid.time(step, NODES[node])),
                drive,
            );
        }
        let mut propagator =
            Propagator::for_tracking(&model.system.hamiltonian, &grid, columns, kernel, &control);
        propagator.load(Slot::State, &model.target.inputs.columns(0, columns).into());
        propagator.traverse(Slot::State, Direction::Forward, &drive, 1.0, &control)?;
        Ok(propagator.read(Slot::State).columns(0, 1).into())
    };
    let (kernel, samples) = (Some(Kernel::new(Precision::Double, 0)), problem.most_samples());
    let exact = evolve(64 * samples, 1, kernel)?;
    let mut table = String::from(
        "| Step | Cayley Runge-Kutta | Lawson Runge-Kutta | Strang splitting |\n|---|---|---|---|\n",
    );
    for steps in [1, 2, 4, 8].map(|parts| parts * samples) {
        table += &format!("| {:.1} ps |", 1e3 * problem.duration / steps as f64);
        for (columns, kernel) in [(1, None), (1, kernel), (4, kernel)] {
            table += &format!(" {:.1e} |", (evolve(steps, columns, kernel)? - &exact).norm());
        }
        table.push('\n');
    }
    Ok(table)
}
