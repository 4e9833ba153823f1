//! One cluster's evolution over one window.

use std::borrow::Cow;
use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::base::linalg::{Matrix, ZERO, norm_squared};
use crate::physics::{Space, System};
use crate::problem::{Basis, Channel, Hardware, sample_grid};
use crate::signal::Samples;
use crate::simulate::{Evolution, MAX_HALVINGS, Simulation};
use crate::{Control, Error};

/// A simulation clips each quadrature at full scale, which turned samples may pass. So it gets them
/// smaller by this factor, and drives that are stronger by it.
const HEADROOM: f64 = 4.0;
/// The states have settled when halving the step moves them by this share of the tolerance, in the
/// square of the norm. The integrators are of fourth order at least, so 1/256 of that is left.
const SETTLED: f64 = 0.1;
/// A time this many steps from a point of a sample grid is on it.
const ON_GRID: f64 = 0.01;

/// What a cluster hears in a window, on a clock that starts on the sample grid before it.
pub struct Excerpt {
    /// By the cluster's channels; empty for one that is silent.
    samples: Vec<Samples>,
    /// The times from the clock's zero to the window, of the window, and from there to the grid.
    times: [f64; 3],
}

pub struct Run {
    /// From each computational state of the cluster, in the lab's frame.
    pub evolution: Evolution,
    pub has_settled: bool,
    /// The last step in ns, and how far the halving to it moved the states, in the norm squared.
    pub step: f64,
    pub change: f64,
}

/// A channel's samples from `start` to `end`, for a simulation whose clock is zero at `origin`.
pub fn excerpt(
    channel: &Channel,
    waveform: &[Complex64],
    [origin, start, end]: [f64; 3],
) -> Samples {
    let [zero, first, end] =
        [origin, start, end].map(|t| channel.awg.played(t).min(waveform.len()));
    let turns = channel.carrier.map_or(0.0, |carrier| (carrier * origin).fract());
    let turn = Complex64::cis(channel.q_sign * TAU * turns);
    (zero..end).map(|k| if k < first { ZERO } else { waveform[k] * turn }).collect()
}

/// The mean over each sample of what a flux line's exponentials make of the waveform. A window then
/// hears the tails of earlier pulses together with the samples that cancel them.
pub fn without_memory<'a>(channel: &Channel, waveform: &'a [Complex64]) -> Cow<'a, [Complex64]> {
    let mut heard = Cow::from(waveform);
    for &(amplitude, time) in channel.line.exponentials.iter().filter(|_| channel.is_flux()) {
        let (samples, mut memory) = (time * channel.awg.rate, ZERO);
        let followed = -(-1.0 / samples).exp_m1();
        for (heard, sample) in heard.to_mut().iter_mut().zip(waveform) {
            *heard += amplitude * samples * followed * (sample - memory);
            memory += followed * (sample - memory);
        }
    }
    heard
}

impl Excerpt {
    /// `waveforms` go by `channels`, and are [`without_memory`].
    pub fn new(
        channels: &[Channel],
        waveforms: &[&[Complex64]],
        start: f64,
        duration: f64,
    ) -> Self {
        let (end, grid) = (start + duration, sample_grid(channels).unwrap_or(duration));
        let origin = (start / grid + ON_GRID).floor() * grid;
        let heard = |(channel, waveform): (&Channel, &&[Complex64])| {
            let samples = excerpt(channel, waveform, [origin, start, end]);
            if samples.iter().all(|&sample| sample == ZERO) { Vec::new() } else { samples }
        };
        let samples: Vec<_> = channels.iter().zip(waveforms).map(heard).collect();
        let after = (end / grid - ON_GRID).ceil() * grid - end;
        let is_silent = samples.iter().all(Vec::is_empty);
        Self {
            samples,
            times: if is_silent { [0.0, duration, 0.0] } else { [start - origin, duration, after] },
        }
    }

    /// Equal for excerpts that differ only by the rounding of their times.
    pub fn words(&self) -> impl Iterator<Item = i64> {
        let fine = |x: f64| (x * 1e9).round() as i64;
        let words = move |samples: &Samples| {
            let parts = samples.iter().flat_map(|sample| [fine(sample.re), fine(sample.im)]);
            parts.chain([samples.len() as i64]).collect::<Vec<_>>()
        };
        self.times.into_iter().map(fine).chain(self.samples.iter().flat_map(words))
    }

    /// `system` is the cluster's, in the lab's frame, and `computational` its computational states.
    pub fn run(
        &self,
        (system, basis): (&System, Basis),
        computational: &Space,
        tolerance: f64,
        control: &Control,
    ) -> Result<Run, Error> {
        let ([before, duration, after], eigen) = (self.times, system.eigen(control)?);
        let count = computational.dimension();
        let mut inputs = system.space().import(computational, &Matrix::identity(count, count));
        let (hardware, waveforms) = self.playing(&system.hardware);
        if waveforms.is_empty() {
            eigen.evolve(&mut inputs, [basis; 2], duration, control)?;
            let evolution = Evolution { states: inputs, forbidden_population: 0.0, stable: true };
            return Ok(Run { evolution, has_settled: true, step: 0.0, change: 0.0 });
        }
        let mut driven = system.on(hardware, &system.truncation);
        driven.duration = before + duration + after;
        let simulation = Simulation::new(&driven, &waveforms);
        eigen.evolve(&mut inputs, [basis; 2], -before, control)?;
        let (mut evolution, mut halvings) = (simulation.run(&inputs, 0, control)?, 0);
        loop {
            halvings += 1;
            let coarse =
                std::mem::replace(&mut evolution, simulation.run(&inputs, halvings, control)?);
            let change = norm_squared(&(&evolution.states - coarse.states)) / count as f64;
            let has_settled = change <= SETTLED * tolerance;
            if has_settled || halvings == MAX_HALVINGS {
                eigen.evolve(&mut evolution.states, [basis; 2], -after, control)?;
                return Ok(Run { evolution, has_settled, step: simulation.step(halvings), change });
            }
        }
    }

    /// The hardware with the channels that play, and their samples.
    fn playing(&self, hardware: &Hardware) -> (Hardware, Vec<Samples>) {
        let playing = hardware.channels.iter().zip(&self.samples).filter(|(_, s)| !s.is_empty());
        let scaled = |(channel, samples): (&Channel, &Samples)| {
            let mut channel = channel.clone();
            channel.drives.iter_mut().for_each(|drive| drive.strength *= HEADROOM);
            (channel, samples.iter().map(|sample| sample / HEADROOM).collect())
        };
        let (channels, waveforms) = playing.map(scaled).unzip();
        (Hardware { channels, ..hardware.clone() }, waveforms)
    }
}
