//! The Hamiltonian, the gate's basis and frame, and its inputs and outputs.

mod eigen;
mod fit;
mod hamiltonian;
mod operator;
mod phases;
mod robust;
mod space;
mod states;
mod system;
mod systems;
#[cfg(test)]
mod tests;

pub use eigen::Eigensystem;
pub use fit::with_bare_frequencies;
pub use hamiltonian::{Hamiltonian, Port, PortKind};
pub use operator::Operator;
pub use phases::{best_z_phases, z_rotation};
pub use robust::Deviation;
pub use space::Space;
pub use system::{System, Truncation};
pub use systems::Model;

use crate::problem::{Basis, Problem};
use crate::{Control, Error, InputError};

/// Finds the mistakes that only the model shows: states that are not orthonormal, an ambiguous
/// dressed label, dressed frequencies that no bare ones give. Gives the problem with bare ones.
pub fn check(problem: &Problem, control: &Control) -> Result<Problem, Error> {
    let problem = with_bare_frequencies(problem, control)?.into_owned();
    let truncation = Truncation::design(&problem);
    let space = Space::new(&truncation.levels);
    let mut used = vec![false; space.dimension()];
    let mut lists = vec![("gate.from", &problem.gate.from), ("gate.to", &problem.gate.to)];
    lists.dedup_by_key(|(_, list)| *list);
    for (field, list) in lists {
        let block = states::block(&problem, &space, list);
        states::check_orthonormal(&block, field)?;
        for state in block.as_slice().chunks(space.dimension()) {
            used.iter_mut().zip(state).for_each(|(used, part)| *used |= part.norm_sqr() > 0.01);
        }
    }
    if problem.gate.basis == Basis::Dressed {
        let eigen = Eigensystem::new(&Hamiltonian::new(&problem, &truncation), control)?;
        if let Some((label, weight)) = eigen.ambiguous().find(|&(label, _)| used[label]) {
            let message = format!(
                "the dressed label {} is ambiguous: its eigenvector has only {:.0} % of that bare \
                 state, which is resonant with another. Detune the modes, or set `basis: bare`",
                space.describe(&problem.modes, label),
                100.0 * weight
            );
            return Err(InputError::new("gate.basis", message).into());
        }
    }
    Ok(problem)
}
