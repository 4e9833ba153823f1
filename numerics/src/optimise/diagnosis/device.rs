//! The causes that the device shows by itself.

use std::f64::consts::{PI, TAU};

use crate::optimise::attempt::Candidate;
use crate::optimise::channels::gate_modes;
use crate::physics::Models;
use crate::problem::{Hardware, Problem};

/// A ladder is harmonic if its transitions part by less than this phase over the gate, in rad.
const RESOLVED: f64 = 0.05;

/// An entangling gate between modes that no chain of couplings joins.
pub fn uncoupled(models: &Models) -> Option<String> {
    let Models { problem, design, .. } = models;
    let modes = gate_modes(problem);
    modes.iter().find_map(|&mode| {
        let joined = joined_to(&problem.hardware, mode);
        let other = modes.iter().find(|other| !joined.contains(other))?;
        let [first, second] = [mode, *other].map(|mode| &problem.hardware.modes[mode].name);
        design.target.entangles(design.system.space(), &joined).then(|| {
            format!(
                "nothing couples {first} to {second}, so no pulse can entangle them. Give the device \
                 their entry under `couplings`, or add the mode between them to `model.modes`"
            )
        })
    })
}

/// A gate's mode that is a harmonic ladder, as are all that it is coupled to.
pub fn harmonic(models: &Models) -> Option<String> {
    let (problem, system) = (&models.problem, &models.fine.system);
    let (space, energies) = (system.space(), &system.hamiltonian.energies);
    let is_linear = |[a, b]: [usize; 2]| {
        let [first, second] = [space.stride(a), space.stride(b)];
        let bend = || energies[first + second] - energies[first] - energies[second] + energies[0];
        space.levels()[a].min(space.levels()[b]) > 2 && bend().abs() * problem.duration < RESOLVED
    };
    let mode = gate_modes(problem).into_iter().find(|&mode| {
        let joined = joined_to(&problem.hardware, mode);
        joined.iter().all(|&a| joined.iter().all(|&b| is_linear([a, b])))
    })?;
    // A drive can still displace a harmonic mode, which is all that a coherent state needs.
    (problem.gate.from.len() > 1).then(|| {
        format!(
            "the mode {} is harmonic: a drive climbs its whole ladder, and cannot keep to the gate's \
             levels. Give it its `anharmonicity`, or `levels: 2` and `exact: true` if it is a spin",
            problem.hardware.modes[mode].name
        )
    })
}

/// A spectator whose detuning alone, with no pulse to echo it, misses the goal.
pub fn undriven_drifter(problem: &Problem, best: &Candidate) -> Option<String> {
    let Hardware { modes, channels, .. } = &problem.hardware;
    best.verification.robust.as_ref().filter(|worst| worst.infidelity > problem.goal.infidelity)?;
    let driven = |m: usize| channels.iter().any(|c| c.drives.first().is_some_and(|d| d.mode == m));
    let mut modes = modes.iter().zip(&problem.robust.as_ref()?.detuning).enumerate();
    let (_, (mode, _)) = modes.find(|&(m, (mode, detuning))| {
        let error = (PI * detuning * problem.duration).powi(2);
        mode.spectator && !driven(m) && error > problem.goal.infidelity
    })?;
    Some(format!(
        "no channel drives {}, so no pulse can undo its detuning. Give `robust.detuning` for each \
         of the other modes alone, or add its channel to `model.channels`",
        mode.name
    ))
}

/// A transition between levels of the gate's states, in GHz, that a channel would have to play.
pub struct Tone {
    pub channel: usize,
    pub mode: usize,
    pub level: usize,
    /// From the channel's carrier.
    pub offset: f64,
}

/// The transitions of the gate's modes that lie beyond the band of a channel which reaches them,
/// directly or through a coupling, the nearest first.
pub fn tones_out_of_band(models: &Models) -> Vec<Tone> {
    let (hardware, space) = (&models.problem.hardware, models.design.system.space());
    let (energies, mut tones) = (&models.design.system.hamiltonian.energies, Vec::new());
    for (index, channel) in hardware.channels.iter().enumerate().filter(|(_, c)| !c.is_flux()) {
        let Some(own) = channel.drives.first() else { continue };
        let edge = channel.awg.bandwidth.unwrap_or(f64::INFINITY).min(channel.awg.rate / 2.0);
        let joined = joined_to(hardware, own.mode);
        for mode in gate_modes(&models.problem).into_iter().filter(|mode| joined.contains(mode)) {
            for level in 0..models.design.target.highest_level(space, mode) {
                let [lower, upper] = [level, level + 1].map(|n| energies[n * space.stride(mode)]);
                let offset = ((upper - lower).abs() / TAU - channel.carrier.unwrap_or(0.0)).abs();
                tones.extend((offset > edge).then_some(Tone {
                    channel: index,
                    mode,
                    level,
                    offset,
                }));
            }
        }
    }
    tones.sort_by(|a, b| a.offset.total_cmp(&b.offset));
    tones
}

/// `mode`, and all that a chain of couplings joins to it.
fn joined_to(hardware: &Hardware, mode: usize) -> Vec<usize> {
    let (mut joined, mut next) = (vec![mode], 0);
    while let Some(&known) = joined.get(next) {
        let couplings = hardware.couplings.iter().filter(|coupling| coupling.strength != 0.0);
        let touching = couplings.filter(|c| c.factors.iter().any(|factor| factor.0 == known));
        for &(other, _) in touching.flat_map(|coupling| &coupling.factors) {
            if !joined.contains(&other) {
                joined.push(other);
            }
        }
        next += 1;
    }
    joined
}
