//! Which channels a gate needs. The others stay silent unless it fails without them.

use std::f64::consts::TAU;

use crate::physics::{Model, Port, PortKind, System};
use crate::problem::{ModeState, Problem};

/// Whether the channel only moves frequencies, as a flux line does, and drives no transition.
pub fn is_baseband(system: &System, channel: usize) -> bool {
    transition_ports(system, channel).next().is_none()
}

/// The modes on which the gate has any state but level 0.
pub fn gate_modes(problem: &Problem) -> Vec<usize> {
    let terms = || problem.gate.from.iter().chain(&problem.gate.to).flatten();
    let used = |&mode: &usize| terms().any(|(_, values)| values[mode] != ModeState::Level(0));
    (0..problem.hardware.modes.len()).filter(used).collect()
}

/// Where each of the gate's modes has a resonant channel, a gate that entangles nothing needs only
/// those. One that entangles may have to echo its spectators, but need drive no other mode, such
/// as a resonator.
pub fn needed(problem: &Problem, design: &Model) -> Vec<usize> {
    let (system, channels) = (&design.system, &problem.hardware.channels);
    let (all, modes) = (0..channels.len(), gate_modes(problem));
    let own_mode = |channel: usize| channels[channel].drives.first().map(|drive| drive.mode);
    let on_gate = |channel: usize| own_mode(channel).is_some_and(|mode| modes.contains(&mode));
    let resonant: Vec<_> = all.clone().filter(|&c| on_gate(c) && is_resonant(system, c)).collect();
    let served = |&mode: &usize| resonant.iter().any(|&channel| own_mode(channel) == Some(mode));
    let as_given = !problem.pulse.refine || problem.pulse.harmonics.coefficients.is_some();
    if as_given || resonant.is_empty() || resonant.len() == all.len() || !modes.iter().all(served) {
        return all.collect();
    }
    if modes[1..].iter().all(|&mode| !design.target.entangles(system.space(), &[mode])) {
        return resonant;
    }
    let on_spectator =
        |channel| own_mode(channel).is_some_and(|m| problem.hardware.modes[m].spectator);
    all.filter(|&c| on_gate(c) || on_spectator(c) || is_baseband(system, c)).collect()
}

/// Whether a transition that the channel drives lies within its Nyquist frequency.
fn is_resonant(system: &System, index: usize) -> bool {
    let (channel, energies) = (&system.hardware.channels[index], &system.hamiltonian.energies);
    let mut entries = transition_ports(system, index).flat_map(|port| port.forward.entries());
    entries.any(|(row, column, _)| {
        let transition = (energies[column] - energies[row]).abs() / TAU;
        (transition - channel.carrier.unwrap_or(0.0)).abs() < channel.awg.rate / 2.0
    })
}

fn transition_ports(system: &System, channel: usize) -> impl Iterator<Item = &Port> {
    system.hamiltonian.ports.iter().filter(move |port| {
        matches!(port.kind, PortKind::Rotating | PortKind::Position)
            && port.lines.iter().any(|line| line.0 == channel)
    })
}
