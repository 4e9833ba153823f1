//! The Z phases that suit samples which came with none.

use crate::physics::{Model, Truncation, best_z_phases};
use crate::problem::Problem;
use crate::signal::Samples;
use crate::simulate::Simulation;
use crate::{Control, Error};

/// Under `virtual_z`, chooses the phases that bring these samples closest to the gate. `problem`
/// must have bare frequencies.
pub fn fit_z_phases(
    problem: &mut Problem,
    waveforms: &[Samples],
    control: &Control,
) -> Result<(), Error> {
    if problem.gate.virtual_z {
        let Model { system, target } =
            Model::new(problem, &Truncation::verification(problem), control)?;
        let states =
            Simulation::new(&system, waveforms).run_stably(&target.inputs, 1, control)?.states;
        let rows = target.outputs.conjugate().component_mul(&states).column_sum();
        let free = problem.free_z_modes();
        best_z_phases(
            system.space(),
            &[rows.as_slice().to_vec()],
            &free,
            &mut problem.gate.z_phases,
        );
    }
    Ok(())
}
