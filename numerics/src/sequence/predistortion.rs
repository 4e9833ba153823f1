//! Cancels the exponential tails of flux pulses, so that each gate finds the line that it was
//! compiled for. Waiting for them would cost more in idle ZZ than most gates may.
//!
//! A line gives y = x + Σ a (x − m), where each memory m follows the samples x with its time τ. After
//! a pulse, further samples hold its share of y at zero until the sequence ends.

use std::iter::successors;

use num_complex::Complex64;

use super::timeline::{Played, fits};
use crate::context::{Chip, Cluster};
use crate::physics::{Eigensystem, System};
use crate::problem::{Channel, Frame, Problem};
use crate::signal::{Rounding, Samples, quantise};
use crate::{Control, Error};

/// A tail is integrated from this share of its shortest time to so many of its longest, in steps of
/// ln t, for which the trapezoidal rule converges exponentially.
const SPAN: [f64; 2] = [1e-5, 16.0];
const LOG_STEP: f64 = 0.5;

/// By channel, the m of each of its exponentials; none but on a flux line.
#[derive(Clone, Debug)]
pub struct Memory(Vec<Vec<f64>>);

impl Memory {
    /// What these played samples leave.
    pub fn after(channels: &[Channel], samples: &[Samples]) -> Self {
        let of_channel = |(channel, samples): (&Channel, &Samples)| {
            let mut memory = vec![0.0; exponentials(channel).len()];
            let decays = decays(channel);
            samples.iter().for_each(|sample| follow(&mut memory, &decays, sample.re));
            memory
        };
        Self(channels.iter().zip(samples).map(of_channel).collect())
    }

    /// The same as `phases` for one mode of the chip whose channels these are.
    pub fn phase_on(&self, chip: &Chip, mode: usize, control: &Control) -> Result<f64, Error> {
        if self.0.iter().flatten().all(|&memory| memory == 0.0) {
            return Ok(0.0);
        }
        let mut modes: Vec<_> = chip.coupled_to(mode).chain([mode]).collect();
        modes.sort_unstable();
        let (place, count) = (modes.partition_point(|&other| other < mode), modes.len());
        let cut = chip.cut(&Cluster { modes, levels: vec![2; count] }, control)?;
        let view = (chip.basis, &Frame::Given(vec![0.0; count]));
        let system = System::new(&cut.hardware, &cut.truncation, view, 0.0, control)?;
        let heard = Self(cut.channels.iter().map(|&channel| self.0[channel].clone()).collect());
        Ok(heard.phases(&system, control)?[place])
    }

    /// By mode, ∫ 2π δf dt over the tail that it gives, with δf the shift of the dressed frequency.
    pub fn phases(&self, system: &System, control: &Control) -> Result<Vec<f64>, Error> {
        let (channels, hamiltonian) = (&system.hardware.channels, &system.hamiltonian);
        let mut phases = vec![0.0; system.hardware.modes.len()];
        if self.0.iter().flatten().all(|&memory| memory == 0.0) {
            return Ok(phases);
        }
        let frequencies = |time: f64| {
            let signal = |c: usize| Complex64::from(tail(&channels[c], &self.0[c], time));
            let entries = hamiltonian.entries(|port| hamiltonian.ports[port].coefficient(signal));
            let energies =
                Eigensystem::of(hamiltonian.energies.clone(), entries, control)?.energies;
            let of_mode = |mode| energies[system.space().stride(mode)] - energies[0];
            Ok::<Vec<f64>, Error>((0..system.hardware.modes.len()).map(of_mode).collect())
        };
        let times = || channels.iter().flat_map(exponentials).map(|&(_, time)| time);
        let first = SPAN[0] * times().fold(f64::INFINITY, f64::min);
        let last = SPAN[1] * times().fold(0.0, f64::max);
        let settled = frequencies(f64::INFINITY)?;
        for time in
            successors(Some(first), |time| Some(time * LOG_STEP.exp()).filter(|&t| t < last))
        {
            for ((phase, now), settled) in phases.iter_mut().zip(frequencies(time)?).zip(&settled) {
                *phase += (now - settled) * time * LOG_STEP;
            }
        }
        Ok(phases)
    }
}

/// The tails to cancel.
#[derive(Default)]
pub struct Predistortion {
    /// A channel, the time at which a pulse on it ends, and that pulse's memory.
    ends: Vec<(usize, f64, Vec<f64>)>,
}

impl Predistortion {
    /// `channels` are the places of the `memory`'s.
    pub fn cancel(&mut self, channels: &[usize], end: f64, memory: Memory) {
        let left = channels.iter().zip(memory.0).filter(|(_, memory)| !memory.is_empty());
        self.ends.extend(left.map(|(&channel, memory)| (channel, end, memory)));
    }

    /// Adds the cancelling samples, and gives the memory whose tail still follows the last of them.
    /// The error is a channel, and the time at which it would pass its limit.
    pub fn apply(
        mut self,
        channels: &[Channel],
        played: &mut Played,
    ) -> Result<Memory, (usize, f64)> {
        self.ends.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut left = Vec::new();
        for (index, (channel, waveform)) in channels.iter().zip(&mut played.waveforms).enumerate() {
            let mut ends = self.ends.iter().filter(|end| end.0 == index).peekable();
            let mut memory = vec![0.0; exponentials(channel).len()];
            if ends.peek().is_some() {
                let (decays, count) = (decays(channel), channel.awg.played(played.duration));
                let weights = weights(channel);
                for k in 0..=count {
                    while let Some((.., more)) = ends.next_if(|end| channel.awg.played(end.1) == k)
                    {
                        memory.iter_mut().zip(more).for_each(|(memory, more)| *memory += more);
                    }
                    if let Some(sample) = waveform[..count].get_mut(k) {
                        let added = weights.iter().zip(&memory).map(|(w, m)| w * m).sum();
                        *sample += added;
                        follow(&mut memory, &decays, added);
                    }
                }
                if let Some(k) = waveform.chunks(1).position(|sample| !fits(channel, sample)) {
                    return Err((index, k as f64 / channel.awg.rate));
                }
                let rounded = quantise(channel, &waveform[..count], Rounding::Diffused);
                waveform[..count].copy_from_slice(&rounded);
            }
            left.push(memory);
        }
        Ok(Memory(left))
    }
}

/// The problem as a later gate sees it once its tails are cancelled; none if it has no such tails.
pub fn without_tails(problem: &Problem) -> Option<Problem> {
    problem.hardware.channels.iter().find(|channel| !exponentials(channel).is_empty())?;
    let mut problem = problem.clone();
    let lines = problem.hardware.channels.iter_mut().filter(|channel| channel.is_flux());
    lines.for_each(|channel| channel.line.exponentials.clear());
    Some(problem)
}

/// (a, τ).
fn exponentials(channel: &Channel) -> &[(f64, f64)] {
    if channel.is_flux() { &channel.line.exponentials } else { &[] }
}

/// What each memory keeps over a sample.
fn decays(channel: &Channel) -> Vec<f64> {
    exponentials(channel).iter().map(|(_, time)| (-1.0 / (time * channel.awg.rate)).exp()).collect()
}

fn follow(memory: &mut [f64], decays: &[f64], sample: f64) {
    memory.iter_mut().zip(decays).for_each(|(m, decay)| *m = sample + (*m - sample) * decay);
}

/// The sample Σ weight · m makes y zero on average while it is held.
fn weights(channel: &Channel) -> Vec<f64> {
    let mean = |&(amplitude, time): &(f64, f64)| {
        let samples = time * channel.awg.rate;
        -amplitude * samples * (-1.0 / samples).exp_m1()
    };
    let means: Vec<f64> = exponentials(channel).iter().map(mean).collect();
    let gain = 1.0 + means.iter().sum::<f64>();
    means.iter().map(|mean| mean / gain).collect()
}

/// The signal at the device, a `time` after the samples have stopped.
fn tail(channel: &Channel, memory: &[f64], time: f64) -> f64 {
    let line = &channel.line;
    let taps = if line.taps.is_empty() { 1.0 } else { line.taps.iter().sum() };
    let paths = 1.0 + line.echoes.iter().map(|(amplitude, _)| amplitude.re).sum::<f64>();
    let each = exponentials(channel).iter().zip(memory);
    taps * paths
        * each.map(|((amplitude, tau), m)| -amplitude * m * (-time / tau).exp()).sum::<f64>()
}
