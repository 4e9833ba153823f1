//! Plays samples on a system, with steps that end on every sample's edge.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use num_complex::Complex64;
use pulp::Arch;

use super::dispatch::for_hamiltonian;
use super::integrator::Integrator;
use super::moments::{Moment, Watcher};
use super::peak::Peak;
use super::schedule::{SAME_TIME, Schedule};
use super::signals::Signals;
use super::tail;
use crate::base::lanes::Buffer;
use crate::base::linalg::{LARGE_BLOCK, Matrix, column_of, dot, map_columns};
use crate::base::parallel;
use crate::physics::System;
use crate::signal::{Playback, Samples};
use crate::{Control, Error};

/// The steps whose drive is worked out together and then applied to one tile after another.
const BATCH: usize = 512;
/// Amplitudes times steps in a batch from which its tiles are spread over threads.
const PARALLEL_WORK: usize = 1 << 15;
pub const MAX_HALVINGS: u32 = 7;
const NORM_DRIFT: f64 = 0.01;
/// A smaller population is only the floor that keeps amplitudes from becoming subnormal.
const EMPTY: f64 = 1e-100;

pub struct Simulation<'a> {
    pub system: &'a System,
    /// What the DACs make of the played samples: nothing beyond full scale.
    pub waveforms: Vec<Samples>,
    playbacks: Vec<Playback>,
    streams: Vec<Samples>,
    schedule: Schedule,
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
        let playbacks: Vec<_> = system.hardware.channels.iter().map(Playback::new).collect();
        let schedule = Schedule::new(system, &played, &playbacks);
        let streams = |(playback, samples): (&Playback, &Samples)| {
            let len = playback.stream_len(samples.len(), system.duration + schedule.trail);
            playback.streams(samples, len).into_owned()
        };
        let streams = playbacks.iter().zip(&played).map(streams).collect();
        Self { system, waveforms: played, playbacks, streams, schedule, arch: Arch::new() }
    }

    /// The longest step, in ns, after `halvings`.
    pub fn step(&self, halvings: u32) -> f64 {
        self.schedule.steps(halvings).map(|(_, length)| length).fold(0.0, f64::max)
    }

    pub fn step_count(&self, halvings: u32) -> f64 {
        self.schedule.count() * f64::from(1 << halvings)
    }

    /// About `count` moments for a [`Watcher`], within `times`.
    pub fn moments(&self, halvings: u32, count: usize, times: RangeInclusive<f64>) -> Vec<Moment> {
        self.schedule.moments(halvings, count, times)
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
        let mut states = self.system.launch(inputs, self.schedule.lead, control)?;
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
        let settled = tail::follow(
            self.system,
            &self.playbacks,
            &self.waveforms,
            self.schedule.trail,
            &mut states,
            control,
        )?;
        Ok(Evolution {
            states: self.system.land(states, settled, control)?,
            forbidden_population,
            stable,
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
        let (mut moments, mut done) = (watcher.as_ref().map_or(&[][..], |w| w.moments), 0);
        let key = |length: f64| (length / (SAME_TIME * self.system.duration)).round() as u64;
        let mut turns = BTreeMap::new();
        let mut signals =
            Signals::new(&self.system.hardware.channels, &self.streams, integrator.nodes());
        let mut drive = Vec::new();
        let mut steps = self.schedule.steps(halvings);
        loop {
            if let (Some(watcher), [moment, later @ ..]) = (&mut watcher, moments)
                && moment.step == done
            {
                read(&tiles, states);
                if (watcher.see)(*moment, states)? {
                    let parts = tiles.iter_mut().zip(states.as_slice().chunks(span));
                    parts.for_each(|((tile, _), part)| *tile = integrator.tile(part));
                }
                moments = later;
            }
            let size = moments.first().map_or(BATCH, |next| BATCH.min(next.step - done));
            let batch: Vec<_> = steps.by_ref().take(size).collect();
            if batch.is_empty() {
                break;
            }
            done += batch.len();
            let spread = states.len() * batch.len() >= PARALLEL_WORK;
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
        }
        read(&tiles, states);
        let peaks = tiles.iter().map(|(_, peak)| peak.highest);
        Ok(peaks.filter(|&peak| peak > EMPTY).fold(0.0, f64::max))
    }
}
