//! From a channel's samples to its envelope at the device: the intermediate frequency, the line's
//! taps, the hold, a zero-phase Gaussian low-pass, and the line's exponentials, echoes and delay.
//!
//! The map is linear and the same for every sample. It is split into *streams*, which are the
//! samples after a discrete filter, and a few real *weights* on those for each time. A slow
//! exponential is a recursive filter with a short kernel, so the cost stays linear in the duration.

use std::borrow::Cow;
use std::f64::consts::{LN_2, PI, TAU};

use num_complex::Complex64;

use super::Samples;
use super::filter::{self, REACH};
use crate::base::linalg::{I, ZERO};
use crate::problem::Channel;

/// An exponential has settled after this many of its times.
const SETTLED: f64 = 10.0;
/// In ns. A baseband exponential with a longer time is a slow tail.
const FAST: f64 = 0.5;
/// A filter that is narrower than this share of a sample changes nothing that a device can see.
const SHARP: f64 = 1e-5;

#[derive(Clone, Debug, PartialEq)]
pub struct Playback {
    /// In GS/s.
    pub rate: f64,
    /// The filter's width in ns; zero without one.
    pub sigma: f64,
    /// The intermediate frequency in rad/ns, with the mixer's sign of Q.
    offset: f64,
    /// The line's taps as the envelope sees them; empty for none.
    taps: Samples,
    /// (amplitude, time).
    exponentials: Vec<(f64, f64)>,
    /// (amplitude, delay), the direct one first.
    paths: Vec<(Complex64, f64)>,
    is_baseband: bool,
    /// Whether a path turns the envelope, so that each stream comes a second time, times i.
    turns: bool,
}

impl Playback {
    /// Where Q has the other sign, this gives the envelope before [`Channel::mixed`] turns it back.
    pub fn new(channel: &Channel) -> Self {
        let (rate, line) = (channel.awg.rate, &channel.line);
        let sigma = channel.awg.bandwidth.map_or(0.0, |bandwidth| LN_2.sqrt() / (TAU * bandwidth));
        let sigma = if sigma * rate < SHARP { 0.0 } else { sigma };
        let offset = TAU * channel.intermediate_frequency * channel.q_sign;
        // `strength` is the Rabi frequency at the qubit, so it includes the droop at the offset.
        let half_turn = (offset / (2.0 * rate)).abs().min(PI / 2.0);
        let sinc = if offset == 0.0 { 1.0 } else { half_turn.sin() / half_turn };
        let gain = sinc * (-0.5 * (offset * sigma).powi(2)).exp();
        let echoes =
            line.echoes.iter().map(|&(amplitude, delay)| (channel.mixed(amplitude), delay));
        let paths = [(Complex64::ONE, 0.0)].into_iter().chain(echoes);
        let paths: Vec<_> =
            paths.map(|(amplitude, delay)| (amplitude / gain, line.delay + delay)).collect();
        let tap =
            |(&tap, k): (&f64, i32)| Complex64::from_polar(tap, -offset * f64::from(k) / rate);
        Self {
            taps: line.taps.iter().zip(0..).map(tap).collect(),
            exponentials: line.exponentials.clone(),
            is_baseband: channel.carrier.is_none(),
            turns: offset != 0.0 || paths.iter().any(|(amplitude, _)| amplitude.im != 0.0),
            rate,
            sigma,
            offset,
            paths,
        }
    }

    /// A hold and a filter, and nothing else.
    pub fn plain(rate: f64, sigma: f64) -> Self {
        let (taps, exponentials, paths) = (Vec::new(), Vec::new(), vec![(Complex64::ONE, 0.0)]);
        Self {
            rate,
            sigma,
            offset: 0.0,
            taps,
            exponentials,
            paths,
            is_baseband: false,
            turns: false,
        }
    }

    /// Whether it is a hold and a filter at most.
    pub fn is_plain(&self) -> bool {
        self.stream_count() == 1 && self.taps.is_empty() && self.paths == [(Complex64::ONE, 0.0)]
    }

    /// The delay of each path, in ns.
    pub fn delays(&self) -> impl Iterator<Item = f64> {
        self.paths.iter().map(|&(_, delay)| delay)
    }

    /// The samples by which the taps lengthen a waveform.
    pub fn spread(&self) -> usize {
        self.taps.len().saturating_sub(1)
    }

    /// How far the filter spreads an edge to either side, in ns.
    pub fn blur(&self) -> f64 {
        REACH * self.sigma
    }

    /// How long before its first sample the signal starts, in ns.
    pub fn lead(&self) -> f64 {
        self.blur() - self.delays().fold(0.0, f64::min)
    }

    /// How long after its last sample the signal has only slow tails left, in ns.
    pub fn trail(&self) -> f64 {
        let ends = self
            .exponentials
            .iter()
            .map(|&(_, time)| if self.is_slow(time) { self.sigma } else { SETTLED * time });
        self.blur()
            + self.delays().fold(0.0, f64::max)
            + self.spread() as f64 / self.rate
            + ends.fold(0.0, f64::max)
    }

    /// How long after its last sample the line has settled, in ns.
    pub fn settling(&self) -> f64 {
        self.trail() + SETTLED * self.slow_tails().map(|(_, time)| time).fold(0.0, f64::max)
    }

    /// The (amplitude, time) of each exponential that outlasts `trail`.
    pub fn slow_tails(&self) -> impl Iterator<Item = (f64, f64)> {
        self.exponentials.iter().copied().filter(|&(_, time)| self.is_slow(time))
    }

    fn is_slow(&self, time: f64) -> bool {
        self.is_baseband && time > FAST.max(self.sigma)
    }

    pub fn stream_count(&self) -> usize {
        (1 + self.exponentials.len()) << usize::from(self.turns)
    }

    /// The values in each stream of `count` samples that is read up to the time `end`.
    pub fn stream_len(&self, count: usize, end: f64) -> usize {
        let read =
            if self.exponentials.is_empty() { 0.0 } else { (end + self.lead()) * self.rate + 1.0 };
        (count + self.spread()).max(read.ceil() as usize)
    }

    /// The streams of `samples`, `len` values long and interleaved.
    pub fn streams<'a>(&self, samples: &'a [Complex64], len: usize) -> Cow<'a, [Complex64]> {
        if self.stream_count() == 1 && self.taps.is_empty() {
            return samples.into();
        }
        let (count, decays) = (self.stream_count(), self.decays());
        let (mut streams, mut memory) = (Vec::with_capacity(len * count), vec![ZERO; decays.len()]);
        for k in 0..len {
            let sample = |k: usize| samples.get(k).copied().unwrap_or(ZERO);
            let tapped = || {
                self.taps.iter().take(k + 1).enumerate().map(|(j, tap)| tap * sample(k - j)).sum()
            };
            let input = if self.taps.is_empty() { sample(k) } else { tapped() };
            memory
                .iter_mut()
                .zip(&decays)
                .for_each(|(value, decay)| *value = *value * decay + input);
            streams.extend(&memory);
            streams.extend(memory.iter().filter(|_| self.turns).map(|value| I * value));
        }
        streams.into()
    }

    /// Adds the adjoint of `streams`.
    pub fn pull_back(&self, by_streams: &[Complex64], by_samples: &mut [Complex64]) {
        let (decays, unit) = (self.decays(), [Complex64::ONE]);
        let taps = if self.taps.is_empty() { &unit[..] } else { &self.taps };
        let mut memory = vec![ZERO; decays.len()];
        for (k, parts) in by_streams.chunks(self.stream_count()).enumerate().rev() {
            for (stream, (value, decay)) in memory.iter_mut().zip(&decays).enumerate() {
                *value = *value * decay.conj() + parts[stream]
                    - I * parts.get(decays.len() + stream).unwrap_or(&ZERO);
            }
            let by_input: Complex64 = memory.iter().sum();
            for (j, tap) in taps.iter().enumerate().take(k + 1) {
                if let Some(by_sample) = by_samples.get_mut(k - j) {
                    *by_sample += tap.conj() * by_input;
                }
            }
        }
    }

    /// What each stream keeps from one sample to the next. The first keeps nothing.
    fn decays(&self) -> Samples {
        let decay = |&(_, time): &(f64, f64)| {
            (-Complex64::new(time.recip(), self.offset) / self.rate).exp()
        };
        [ZERO].into_iter().chain(self.exponentials.iter().map(decay)).collect()
    }

    /// Calls `visit(place, weight)` for each value of the streams that adds to the envelope at
    /// `time`; those outside the streams are zero. Without a filter the signal jumps, and `inside`,
    /// a time on the wanted side, picks the sample.
    #[inline]
    pub fn weights(&self, time: f64, inside: f64, mut visit: impl FnMut(isize, f64)) {
        let (count, turned) = (self.stream_count() as isize, 1 + self.exponentials.len() as isize);
        for &(amplitude, delay) in &self.paths {
            let (time, own) = (time - delay, ((inside - delay) * self.rate).floor() as isize);
            let age = |k: isize| time - k as f64 / self.rate;
            let sample_at = |time: f64| (time * self.rate).floor() as isize;
            let (first, last) = if self.sigma > 0.0 {
                (sample_at(time - self.blur()), sample_at(time + self.blur()))
            } else {
                (own, own)
            };
            let mut add = |k: isize, stream: isize, weight: f64| {
                if !self.turns {
                    return visit(k * count + stream, amplitude.re * weight);
                }
                let weight = amplitude
                    * Complex64::from_polar(weight, -self.offset * (age(k) - 0.5 / self.rate));
                visit(k * count + stream, weight.re);
                visit(k * count + stream + turned, weight.im);
            };
            // The unit step that starts at edge k, as it is now.
            let step = |k| {
                if self.sigma > 0.0 {
                    filter::step(age(k) / self.sigma)
                } else {
                    f64::from(k <= own)
                }
            };
            let mut rise = step(first);
            for k in first..=last {
                let fall = step(k + 1);
                add(k, 0, rise - fall);
                rise = fall;
            }
            // With ρ the decay over a sample, the kernel E_k − (1 + ρ) E_{k+1} + ρ E_{k+2} has no tail.
            for (&(size, tau), stream) in self.exponentials.iter().zip(1..) {
                let decaying = |k| match self.sigma > 0.0 {
                    true => filter::decaying_step(age(k) / self.sigma, self.sigma / tau),
                    false if k <= own => (-age(k).max(-SETTLED * tau) / tau).exp(),
                    false => 0.0,
                };
                let (decay, mut edges) =
                    ((-1.0 / (tau * self.rate)).exp(), [decaying(first - 1), decaying(first)]);
                for k in first - 1..=last {
                    let next = decaying(k + 2);
                    add(k, stream, size * (edges[0] - (1.0 + decay) * edges[1] + decay * next));
                    edges = [edges[1], next];
                }
            }
        }
    }

    /// As `weights`, for a time more than `trail` after the last of `count` samples.
    pub fn tail_weights(&self, count: usize, time: f64, mut visit: impl FnMut(isize, f64)) {
        let end = count + self.spread();
        for (&(size, tau), stream) in
            self.exponentials.iter().zip(1..).filter(|(e, _)| self.is_slow(e.1))
        {
            let age = |delay: f64| {
                time - delay - end as f64 / self.rate - self.sigma.powi(2) / (2.0 * tau)
            };
            let paths: f64 = self
                .paths
                .iter()
                .map(|&(amplitude, delay)| amplitude.re * (-age(delay) / tau).exp())
                .sum();
            visit(
                (end as isize - 1) * self.stream_count() as isize + stream,
                size * paths * (-1.0 / (tau * self.rate)).exp_m1(),
            );
        }
    }

    /// The envelope of `samples` as a function of time, for plots and tests. Where it jumps, the
    /// later side counts.
    pub fn envelope<'a>(&'a self, samples: &'a [Complex64]) -> impl Fn(f64) -> Complex64 + 'a {
        let end = samples.len() as f64 / self.rate + self.trail();
        let streams = self.streams(samples, self.stream_len(samples.len(), end));
        move |time| {
            let mut sum = ZERO;
            let add = |place: isize, weight: f64| {
                sum += streams.get(place as usize).unwrap_or(&ZERO) * weight
            };
            if time > end {
                self.tail_weights(samples.len(), time, add)
            } else {
                self.weights(time, time, add)
            }
            sum
        }
    }
}
