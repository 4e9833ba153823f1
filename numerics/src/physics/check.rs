//! The mistakes that only the model shows.

use super::{Model, Truncation, states, with_bare_frequencies};
use crate::problem::{Basis, Problem};
use crate::{Control, Error, InputError};

/// Refuses states that are not orthonormal, an ambiguous dressed label, and dressed frequencies that
/// no bare ones give. Gives the problem with bare ones, and its design model.
pub fn check(problem: &Problem, control: &Control) -> Result<(Problem, Model), Error> {
    let problem = with_bare_frequencies(problem, control)?;
    let design = Model::new(&problem, &Truncation::design(&problem), control)?;
    let (space, target) = (design.system.space(), &design.target);
    let mut used = vec![false; space.dimension()];
    let mut blocks = vec![("gate.from", &target.inputs), ("gate.to", &target.code)];
    blocks.dedup_by_key(|(_, block)| std::sync::Arc::as_ptr(block));
    for (field, block) in blocks {
        states::check_orthonormal(block, field)?;
        for state in block.as_slice().chunks(space.dimension()) {
            used.iter_mut().zip(state).for_each(|(used, part)| *used |= part.norm_sqr() > 0.01);
        }
    }
    if problem.gate.basis == Basis::Dressed
        && let Some((label, weight)) =
            design.system.eigen(control)?.ambiguous().find(|&(label, _)| used[label])
    {
        let message = format!(
            "the dressed label {} is ambiguous: its eigenvector has only {:.0} % of that bare \
             state, which is resonant with another. Detune the modes, or set `basis: bare`",
            space.describe(&problem.hardware.modes, label),
            100.0 * weight
        );
        return Err(InputError::new("gate.basis", message).into());
    }
    Ok((problem, design))
}
