//! The step that each kernel needs.

use std::f64::consts::TAU;

use super::Kind;
use crate::physics::System;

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
/// The Kronecker kernel's kicks err by aliasing, so its couplings may have these phases.
const KICK_PHASES: [f64; 2] = [2.7, 4.6];
/// There, the angle of a coupling, and the phases of a carrier's detuning and of what one mode
/// shifts another by.
const BOND_ANGLE: f64 = 0.15;
const DETUNING_PHASE: f64 = 1.2;
const CROSS_PHASE: f64 = 0.6;
/// The phase of the next transition up. Beyond it the gradient is too coarse for a flat valley.
const NEXT_PHASE: f64 = 1.45;

/// The longest step that still follows the dynamics. What error it leaves, refinement measures.
pub fn longest_step(system: &System, columns: usize) -> f64 {
    let (hamiltonian, channels) = (&system.hamiltonian, &system.hardware.channels);
    let [within, _, any] = hamiltonian.fastest_rates(channels);
    let resolved = (PHASE_WITHIN / within).min(PHASE_FORBIDDEN / any);
    let own = match Kind::of(hamiltonian, columns) {
        Kind::Spins => {
            let rates = hamiltonian.ports.iter().map(|port| port.largest_coefficient(channels));
            let precession = within.max(2.0 * hamiltonian.strongest_coupling());
            resolved.min(SPIN_ANGLE / rates.fold(0.0, f64::max)).min(SPIN_PHASE / precession)
        }
        Kind::Kronecker => kronecker_step(system),
        Kind::Banded => resolved.min(RUNGE_KUTTA_ANGLE / hamiltonian.interaction_bound(channels)),
    };
    own.min(PHASE_FLUX / hamiltonian.fastest_detuning(channels)).min(system.duration / 16.0)
}

fn kronecker_step(system: &System) -> f64 {
    let (hamiltonian, channels) = (&system.hamiltonian, &system.hardware.channels);
    let [within, _, any] = hamiltonian.fastest_coupling_rates();
    let mut step = (KICK_PHASES[0] / within)
        .min(KICK_PHASES[1] / any)
        .min(BOND_ANGLE / hamiltonian.strongest_coupling())
        .min(CROSS_PHASE / hamiltonian.largest_cross_shift());
    for port in &hamiltonian.ports {
        step = step.min(RUNGE_KUTTA_ANGLE / hamiltonian.drive_bound(port, channels));
        let transitions = hamiltonian.transitions(port);
        for channel in port.lines.iter().map(|&(channel, _)| &channels[channel]) {
            let detuning =
                |&(_, gap): &(f64, f64)| (gap - TAU * channel.carrier.unwrap_or(0.0)).abs();
            // Substeps follow the upper transitions. The gradient need see only the next, and only
            // if the samples can reach it.
            let next = NEXT_PHASE / transitions.get(1).map_or(0.0, detuning);
            let sample = (1.0 + 1e-9) / channel.awg.rate;
            step = step.min(DETUNING_PHASE / detuning(&transitions[0])).min(next.max(sample));
        }
    }
    step
}
