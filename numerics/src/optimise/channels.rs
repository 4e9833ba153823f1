//! What each channel can do for a gate: how strongly it acts, on which transitions, and whether it
//! is needed at all.

use std::f64::consts::TAU;

use crate::physics::{Model, Port, PortKind, System, Target};
use crate::problem::{ModeKind, Problem};

/// Whether the channel only moves frequencies, as a flux line does, and drives no transition.
pub fn is_baseband(system: &System, channel: usize) -> bool {
    transition_ports(system, channel).next().is_none()
}

/// The modes on which the gate has any state but level 0.
pub fn gate_modes(problem: &Problem) -> Vec<usize> {
    (0..problem.hardware.modes.len()).filter(|&mode| problem.gate.excites(mode)).collect()
}

/// Whether a drive can tell the mode's transitions apart within the gate. A cavity needs its ancilla.
pub fn is_addressable(problem: &Problem, mode: usize) -> bool {
    let mode = &problem.hardware.modes[mode];
    mode.verify_levels == 2 || TAU * mode.anharmonicity.abs() * problem.duration > 1.0
}

/// Where each of the gate's modes is addressable and has a resonant channel, a gate that entangles nothing needs only
/// those. One that entangles may have to echo its spectators, but need drive no other mode, such
/// as a resonator.
pub fn needed(problem: &Problem, design: &Model) -> Vec<usize> {
    let (system, channels) = (&design.system, &problem.hardware.channels);
    let (all, modes) = (0..channels.len(), gate_modes(problem));
    let own_mode = |channel: usize| channels[channel].drives.first().map(|drive| drive.mode);
    let on_gate = |channel: usize| own_mode(channel).is_some_and(|mode| modes.contains(&mode));
    let resonant: Vec<_> = all.clone().filter(|&c| on_gate(c) && is_resonant(system, c)).collect();
    let served = |&mode: &usize| {
        is_addressable(problem, mode)
            && resonant.iter().any(|&channel| own_mode(channel) == Some(mode))
    };
    if resonant.is_empty() || resonant.len() == all.len() || !modes.iter().all(served) {
        return all.collect();
    }
    if modes[1..].iter().all(|&mode| !design.target.entangles(system.space(), &[mode])) {
        return resonant;
    }
    let on_spectator =
        |channel| own_mode(channel).is_some_and(|m| problem.hardware.modes[m].spectator);
    all.filter(|&c| on_gate(c) || on_spectator(c) || is_baseband(system, c)).collect()
}

/// How fast each channel moves the gate's states at full scale: ‖S Y‖ / √n̄, in rad/ns.
pub fn strengths(system: &System, target: &Target) -> Vec<f64> {
    let mut squares = vec![0.0; system.hardware.channels.len()];
    let mut weights = vec![0.0; target.inputs.nrows()];
    for state in
        [&target.inputs, &target.code].into_iter().flat_map(|b| b.as_slice().chunks(b.nrows()))
    {
        weights.iter_mut().zip(state).for_each(|(weight, part)| *weight += part.norm_sqr());
    }
    for port in &system.hamiltonian.ports {
        let numbers =
            (0..).zip(&weights).map(|(row, w)| w * system.space().level(row, port.mode) as f64);
        let n = numbers.sum::<f64>() / (2 * target.inputs.ncols()) as f64;
        let spread = match port.kind {
            PortKind::Number | PortKind::Flux => n.max(0.5),
            PortKind::TunedCoupling | PortKind::Constant => continue,
            _ if system.space().levels()[port.mode] == 2 => 1.0,
            _ => 2.0 * n + 1.0,
        };
        // Against a harmonic ladder's operator, and at the mean slope of a tuning curve.
        let mode = &system.hardware.modes[port.mode];
        let size = if mode.kind == ModeKind::Duffing || port.only_shifts() {
            1.0
        } else {
            port.forward.norm_bound() / (mode.levels as f64 - 1.0).sqrt()
        };
        for &(channel, weight) in &port.lines {
            let weight = size
                * if port.is_linear() {
                    weight.norm()
                } else {
                    port.largest_within(|other| f64::from(other == channel))
                };
            squares[channel] += weight * weight * spread;
        }
    }
    squares.into_iter().map(|square| square.sqrt().max(1e-12)).collect()
}

/// A transition that a channel may have to drive.
pub struct Tone {
    pub channel: usize,
    pub mode: usize,
    pub levels: [usize; 2],
    /// From the channel's carrier, in GHz.
    pub offset: f64,
}

/// Those among the gate's own levels of a ladder, and all that a drive joins in a custom mode.
pub fn tones(Model { system, target }: &Model) -> Vec<Tone> {
    let (hardware, space, mut tones) = (&system.hardware, system.space(), Vec::new());
    for port in &system.hamiltonian.ports {
        // Off-diagonal couplings let a drive reach the other modes, as in cross resonance.
        let reached = |&m: &usize| m == port.mode || !system.hamiltonian.coupling.is_zero();
        for mode in (0..hardware.modes.len()).filter(reached) {
            let own = &hardware.modes[mode];
            let mut pairs: Vec<_> = if own.kind == ModeKind::Custom && mode == port.mode {
                port.forward
                    .entries()
                    .map(|(j, k, _)| [j, k].map(|at| space.level(at, mode)))
                    .collect()
            } else {
                (0..target.highest_level(space, mode).max(1)).map(|n| [n, n + 1]).collect()
            };
            pairs.dedup();
            // A drive on n works by modulating the difference between two modes.
            let base =
                if port.only_shifts() { hardware.modes[port.mode].transition(0) } else { 0.0 };
            for levels in pairs {
                let tone = ((own.energy(levels[1]) - own.energy(levels[0])).abs() - base).abs();
                tones.extend(port.lines.iter().map(|&(channel, _)| {
                    let offset = (tone - hardware.channels[channel].carrier.unwrap_or(0.0)).abs();
                    Tone { channel, mode, levels, offset }
                }));
            }
        }
    }
    tones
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
