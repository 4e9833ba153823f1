//! Plays samples on a system, with steps that end on every sample's edge.

use std::collections::BTreeMap;

use num_complex::Complex64;
use pulp::Arch;

use super::integrator::{Integrator, for_hamiltonian};
use super::peak::Peak;
use super::signals::Signals;
use crate::base::lanes::Buffer;
use crate::base::linalg::{LARGE_BLOCK, Matrix, column_of, dot, map_columns};
use crate::base::parallel;
use crate::physics::{Hamiltonian, System};
use crate::signal::{Playback, Samples};
use crate::{Control, Error};

/// The steps whose drive is worked out together and then applied to one tile after another.
const BATCH: usize = 512;
/// Amplitudes times steps in a batch from which its tiles are spread over threads.
const PARALLEL_WORK: usize = 1 << 15;
pub const MAX_HALVINGS: u32 = 7;
const NORM_DRIFT: f64 = 0.01;
/// Times closer than this share of the gate are the same.
const SAME_TIME: f64 = 1e-12;

pub struct Simulation<'a> {
    pub system: &'a System,
    /// What the DACs make of the played samples: nothing beyond full scale.
    pub waveforms: Vec<Samples>,
    margin: f64,
    /// The sample edges of all channels, and the ends of the margins.
    edges: Vec<f64>,
    base_step: f64,
    pub arch: Arch,
}

#[derive(Clone)]
pub struct Evolution {
    /// As gate states.
    pub states: Matrix,
    pub forbidden_population: f64,
    /// Whether the step was short enough for the states to keep their norm.
    pub stable: bool,
}

/// Gets the time and the lab states at about `count` moments, the last of them the end.
pub struct Watcher<'a> {
    pub count: usize,
    pub see: &'a mut dyn FnMut(f64, &Matrix),
}

impl<'a> Simulation<'a> {
    /// Of `waveforms`, the padding is ignored.
    pub fn new(system: &'a System, waveforms: &[Samples]) -> Self {
        let part = |x: f64| if x.is_nan() { 0.0 } else { x.clamp(-1.0, 1.0) };
        let mut played = vec![Vec::new(); system.hardware.channels.len()];
        for ((played, channel), samples) in
            played.iter_mut().zip(&system.hardware.channels).zip(waveforms)
        {
            let samples = samples.iter().take(channel.awg.played(system.duration));
            played.extend(samples.map(|x| Complex64::new(part(x.re), part(x.im))));
        }
        let playbacks: Vec<_> =
            system.hardware.channels.iter().map(|channel| Playback::new(&channel.awg)).collect();
        let margin = playbacks.iter().map(Playback::margin).fold(0.0, f64::max);

        let mut counts: Vec<_> =
            system.hardware.channels.iter().map(|c| c.awg.played(system.duration)).collect();
        counts.sort_unstable();
        counts.dedup();
        let mut edges = vec![-margin, system.duration + margin];
        for count in counts {
            edges.extend((0..=count).map(|k| system.duration * k as f64 / count as f64));
        }
        edges.sort_by(f64::total_cmp);
        edges.dedup_by(|a, b| *a - *b < SAME_TIME * system.duration);

        let base_step = base_step(system, &played, &playbacks);
        Self { system, waveforms: played, margin, edges, base_step, arch: Arch::new() }
    }

    /// The longest step, in ns, after `halvings`.
    pub fn step(&self, halvings: u32) -> f64 {
        self.steps(halvings).map(|(_, length)| length).fold(0.0, f64::max)
    }

    /// The integrator's stages in a step.
    pub fn stages(&self) -> usize {
        for_hamiltonian(&self.system.hamiltonian, 1, self.arch).nodes().len()
    }

    /// Takes gate states through the pulse.
    pub fn run(
        &self,
        inputs: &Matrix,
        halvings: u32,
        control: &Control,
    ) -> Result<Evolution, Error> {
        self.watch(inputs, halvings, None, control)
    }

    /// Each basis state's population after the pulse, from the one with the index `initial`.
    pub fn populations(&self, initial: usize, control: &Control) -> Result<Vec<f64>, Error> {
        let rows = self.system.space().dimension();
        let start = Matrix::from_fn(rows, 1, |row, _| f64::from(row == initial).into());
        let end = self.run_stably(&start, 2, control)?.states.normalize();
        Ok(end.iter().map(Complex64::norm_sqr).collect())
    }

    /// As `run`, with further halvings if that is not stable.
    pub fn run_stably(
        &self,
        inputs: &Matrix,
        mut halvings: u32,
        control: &Control,
    ) -> Result<Evolution, Error> {
        loop {
            let evolution = self.run(inputs, halvings, control)?;
            if evolution.stable || halvings >= MAX_HALVINGS {
                return Ok(evolution);
            }
            halvings += 1;
        }
    }

    pub fn watch(
        &self,
        inputs: &Matrix,
        halvings: u32,
        watcher: Option<Watcher>,
        control: &Control,
    ) -> Result<Evolution, Error> {
        let hamiltonian = &self.system.hamiltonian;
        let mut states = self.system.launch(inputs, self.margin, control)?;
        let integrator = for_hamiltonian(hamiltonian, inputs.ncols(), self.arch);
        let forbidden_population =
            self.integrate(integrator.as_ref(), &mut states, halvings, watcher, control)?;
        // The evolution is unitary, so a small change of norm is the integrator's and is taken out.
        let kept = map_columns(&mut states, |index, state| {
            let input = column_of(inputs, index);
            let drift = (dot(state, state).re / dot(input, input).re).sqrt();
            let is_small = (drift - 1.0).abs() < NORM_DRIFT;
            if is_small {
                state.iter_mut().for_each(|amplitude| *amplitude *= drift.recip());
            }
            is_small
        });
        let stable = !kept.contains(&false);
        Ok(Evolution {
            states: self.system.land(states, self.margin, control)?,
            forbidden_population,
            stable,
        })
    }

    /// Each step's start and length.
    fn steps(&self, halvings: u32) -> impl Iterator<Item = (f64, f64)> {
        self.edges.windows(2).flat_map(move |edge| {
            let count = (((edge[1] - edge[0]) / self.base_step - 1e-6).ceil().max(1.0) as usize)
                << halvings;
            let length = (edge[1] - edge[0]) / count as f64;
            (0..count).map(move |k| (edge[0] + k as f64 * length, length))
        })
    }

    /// Gives the peak forbidden population.
    fn integrate(
        &self,
        integrator: &dyn Integrator,
        states: &mut Matrix,
        halvings: u32,
        mut watcher: Option<Watcher>,
        control: &Control,
    ) -> Result<f64, Error> {
        let (ports, span) = (&self.system.hamiltonian.ports, integrator.width() * states.nrows());
        let large = states.len() >= LARGE_BLOCK;
        let mut tiles = parallel::map(states.as_slice().chunks(span), large, |_, part| {
            (integrator.tile(part), Peak::default())
        });
        let read = |tiles: &[(Buffer<f64>, Peak)], states: &mut Matrix| {
            let parts = tiles.iter().zip(states.as_mut_slice().chunks_mut(span));
            parallel::map(parts, large, |_, ((tile, _), part)| integrator.read(tile, part));
        };
        let total = self.steps(halvings).count();
        let size = watcher.as_ref().map_or(BATCH, |watcher| total.div_ceil(watcher.count));
        let spread = states.len() * size.min(total) >= PARALLEL_WORK;
        let key = |length: f64| (length / (SAME_TIME * self.system.duration)).round() as u64;
        let mut turns = BTreeMap::new();
        let mut signals =
            Signals::new(&self.system.hardware.channels, &self.waveforms, integrator.nodes());
        let mut drive = Vec::new();
        let mut steps = self.steps(halvings);
        for _ in 0..total.div_ceil(size) {
            let batch: Vec<_> = steps.by_ref().take(size).collect();
            drive.clear();
            if turns.len() > BATCH {
                turns.clear();
            }
            for &(start, length) in &batch {
                turns.entry(key(length)).or_insert_with(|| integrator.turns(length));
                control.check()?;
                for values in signals.during(start, length) {
                    drive.extend(
                        ports.iter().map(|port| port.coefficient(|channel| values[channel])),
                    );
                }
            }
            let stride = drive.len() / batch.len();
            let turns: Vec<_> =
                batch.iter().map(|&(_, length)| (length, &turns[&key(length)])).collect();
            parallel::try_map(tiles.iter_mut(), spread, |(tile, shared)| {
                let mut peak = *shared;
                for (index, &(length, turns)) in turns.iter().enumerate() {
                    control.check()?;
                    let drive = &drive[index * stride..][..stride];
                    peak.see(length, integrator.step(tile, length, turns, drive));
                }
                *shared = peak;
                Ok::<_, Error>(())
            })?;
            if let (Some(watcher), Some((start, length))) = (&mut watcher, batch.last()) {
                read(&tiles, states);
                (watcher.see)(start + length, states);
            }
        }
        read(&tiles, states);
        Ok(tiles.iter().map(|(_, peak)| peak.highest).fold(0.0, f64::max))
    }
}

/// A step that follows the fastest oscillation, the strongest drive and the filter's edges.
fn base_step(system: &System, waveforms: &[Samples], playbacks: &[Playback]) -> f64 {
    let (hamiltonian, mut driven) = (&system.hamiltonian, system.hardware.channels.clone());
    for (channel, samples) in driven.iter_mut().zip(waveforms) {
        channel.limit = samples.iter().map(|&sample| channel.size(sample)).fold(0.0, f64::max);
    }
    let [within, leaving, _] = hamiltonian.fastest_rates(&driven);
    let strength = if hamiltonian.is_spin_register() {
        let angles =
            hamiltonian.ports.iter().map(|port| Hamiltonian::largest_coefficient(port, &driven));
        2.0 * angles.fold(0.0, f64::max)
    } else {
        hamiltonian.interaction_bound(&driven)
    };
    let step = (2.0 / within).min(3.5 / leaving).min(2.0 / strength).min(system.duration / 8.0);
    let filtered = playbacks.iter().filter(|playback| playback.sigma > 0.0);
    filtered.map(|playback| (2.5 * playback.sigma).max(step / 8.0)).fold(step, f64::min)
}
