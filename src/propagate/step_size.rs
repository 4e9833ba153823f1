//! The step that each kernel needs.

use super::Kernel;
use crate::physics::{Hamiltonian, System};

/// In rad a step, at most: a spin's rotation at the limit, and its precession from the couplings.
const SPIN_ANGLE: f64 = 0.9;
const SPIN_PHASE: f64 = 0.55;
/// h·‖V‖ with every channel at its limit. The method is stable up to 2.8.
const RUNGE_KUTTA_ANGLE: f64 = 2.0;
/// The phase of a transition between allowed states, and of one to a forbidden state. The second
/// is barely driven, and need only stay far from 2π, where it would alias to a resonance.
const PHASE_WITHIN: f64 = 1.8;
const PHASE_FORBIDDEN: f64 = 3.4;
/// The phase that flux gives a doubly excited state, with its channel at the limit.
const PHASE_FLUX: f64 = 0.4;

/// The longest step that still follows the dynamics. What error it leaves, refinement measures.
pub fn longest_step(system: &System, columns: usize) -> f64 {
    let (hamiltonian, channels) = (&system.hamiltonian, &system.hardware.channels);
    let [within, _, any] = hamiltonian.fastest_rates(channels);
    let stable = if Kernel::splits(hamiltonian, columns) {
        let rates =
            hamiltonian.ports.iter().map(|port| Hamiltonian::largest_coefficient(port, channels));
        (SPIN_ANGLE / rates.fold(0.0, f64::max))
            .min(SPIN_PHASE / within.max(2.0 * hamiltonian.strongest_coupling()))
    } else {
        RUNGE_KUTTA_ANGLE / hamiltonian.interaction_bound(channels)
    };
    let stable = stable.min(PHASE_FLUX / hamiltonian.fastest_detuning(channels));
    stable.min(PHASE_WITHIN / within).min(PHASE_FORBIDDEN / any).min(system.duration / 16.0)
}
