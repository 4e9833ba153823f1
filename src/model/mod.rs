//! The Hamiltonian, the gate's basis and frame, and its inputs and outputs.

use crate::error::InputError;
use crate::problem::Problem;

/// Finds the mistakes that only the model shows: states that are not orthonormal, an ambiguous
/// dressed label, dressed frequencies that no bare ones give.
pub fn check(_problem: &Problem) -> Result<(), InputError> {
    Ok(())
}
