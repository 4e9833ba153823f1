//! A simulation's steps, which end wherever a signal jumps.

use crate::physics::System;
use crate::signal::{Playback, Samples};

/// Times closer than this share of the gate are the same.
pub const SAME_TIME: f64 = 1e-12;
/// In ns: so much of a slow tail is still taken in steps, which leaves only its smooth part.
const STEPPED_TAIL: f64 = 30.0;
/// The phase that flux gives a doubly excited state in a step.
const PHASE_FLUX: f64 = 0.6;

/// From −`lead` to T + `trail`.
pub struct Schedule {
    pub lead: f64,
    pub trail: f64,
    /// The sample edges of all channels at the device, and the two ends.
    edges: Vec<f64>,
    base_step: f64,
}

impl Schedule {
    pub fn new(system: &System, waveforms: &[Samples], playbacks: &[Playback]) -> Self {
        let most = |time: fn(&Playback) -> f64| playbacks.iter().map(time).fold(0.0, f64::max);
        let (duration, lead) = (system.duration, most(Playback::lead));
        let trail = most(|playback| playback.settling().min(playback.trail() + STEPPED_TAIL));
        let mut edges = vec![-lead, duration + trail];
        for (index, playback) in playbacks.iter().enumerate() {
            if playbacks[..index].contains(playback) {
                continue;
            }
            let count = system.hardware.channels[index].awg.played(duration).max(1);
            let own = (0..=count + playback.spread()).map(|k| duration * k as f64 / count as f64);
            edges.extend(
                shifts(playback)
                    .into_iter()
                    .flat_map(|shift| own.clone().map(move |edge| edge + shift)),
            );
        }
        edges.sort_by(f64::total_cmp);
        edges.dedup_by(|a, b| *a - *b < SAME_TIME * duration);
        Self { lead, trail, edges, base_step: base_step(system, waveforms, playbacks) }
    }

    /// The steps before any halving.
    pub fn count(&self) -> f64 {
        self.edges.windows(2).map(|edge| ((edge[1] - edge[0]) / self.base_step).ceil()).sum()
    }

    /// Each step's start and length.
    pub fn steps(&self, halvings: u32) -> impl Iterator<Item = (f64, f64)> {
        self.edges.windows(2).flat_map(move |edge| {
            let count = (((edge[1] - edge[0]) / self.base_step - 1e-6).ceil().max(1.0) as usize)
                << halvings;
            let length = (edge[1] - edge[0]) / count as f64;
            (0..count).map(move |k| (edge[0] + k as f64 * length, length))
        })
    }
}

/// Whether the filter's edges are far shorter than a sample.
fn is_sharp(playback: &Playback) -> bool {
    playback.blur() * playback.rate < 0.125
}

/// Where steps end, from each sample's edge. A sharp filter's edge gets steps of its own.
fn shifts(playback: &Playback) -> Vec<f64> {
    if !is_sharp(playback) {
        return vec![0.0];
    }
    let across: &[f64] = if playback.sigma > 0.0 { &[-1.0, -0.4, 0.0, 0.4, 1.0] } else { &[0.0] };
    playback
        .delays()
        .flat_map(|delay| across.iter().map(move |share| delay + share * playback.blur()))
        .collect()
}

/// A step that follows the fastest oscillation, the strongest drive and the filter's edges.
fn base_step(system: &System, waveforms: &[Samples], playbacks: &[Playback]) -> f64 {
    let (hamiltonian, mut driven) = (&system.hamiltonian, system.hardware.channels.clone());
    for (channel, samples) in driven.iter_mut().zip(waveforms) {
        channel.limit = samples.iter().map(|&sample| channel.size(sample)).fold(0.0, f64::max);
    }
    let [within, leaving, _] = hamiltonian.fastest_rates(&driven);
    let strength = if hamiltonian.is_spin_register() {
        let angles = hamiltonian.ports.iter().map(|port| port.largest_coefficient(&driven));
        2.0 * angles.fold(2.0 * hamiltonian.strongest_coupling(), f64::max)
    } else {
        hamiltonian.interaction_bound(&driven)
    };
    let step = (2.0 / within).min(3.5 / leaving).min(2.0 / strength).min(system.duration / 8.0);
    let step = step.min(PHASE_FLUX / hamiltonian.fastest_detuning(&driven));
    let filtered = playbacks.iter().filter(|playback| !is_sharp(playback));
    filtered
        .map(|playback| (2.5 * playback.sigma).max(step.min(playback.rate.recip()) / 8.0))
        .fold(step, f64::min)
}
