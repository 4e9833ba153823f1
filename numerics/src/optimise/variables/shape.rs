//! One channel's variables: samples = limited(base + taper · Σ_f gain(f) x_f e^{2πift}).
//!
//! Whatever x is, the update is band-limited, and the samples keep the limit and the window.

use std::f64::consts::{FRAC_PI_2, SQRT_2};
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::limiter::{Limiter, Slopes};
use crate::base::linalg::ZERO;
use crate::problem::{Channel, Problem, Window};
use crate::signal::Samples;

/// The taper at the first and last sample is this, as far as its powers allow.
const EDGE: f64 = 0.12;
/// The powers of the window that the taper may be. The least x for a rotation gives the taper's
/// square, which is thus a little broader than the window.
const POWERS: [f64; 2] = [0.15, 0.45];
/// The window binds: no sample exceeds the limit times this and the window's root.
const CEILING: f64 = 3.0;
/// Nor do the first and the last exceed the peak times the window's root, held between these.
const ENDS: [f64; 2] = [0.035, 0.1];

/// The memory of one transform.
#[derive(Default)]
pub struct Workspace {
    spectrum: Samples,
    scratch: Samples,
}

#[derive(Clone)]
pub struct Shape {
    channel: Channel,
    base: Samples,
    taper: Vec<f64>,
    limits: Vec<f64>,
    /// The share of the peak that the first and the last sample may have.
    ends: Option<f64>,
    /// For a net-zero pulse: the share of its sum that each sample takes back.
    balance: Option<Vec<f64>>,
    /// The transform's bins within the band, each with its gain.
    bins: Vec<(usize, f64)>,
    /// Makes the cost's curvature about 1 in every channel's variables.
    scale: f64,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    /// ∂samples/∂update at the last samples.
    slopes: Vec<Slopes>,
}

impl Shape {
    /// With a base of zeros. `strength` is the channel's, in rad/ns.
    pub fn new(
        problem: &Problem,
        index: usize,
        (band, strength): (f64, f64),
        planner: &mut FftPlanner<f64>,
    ) -> Self {
        let channel = problem.hardware.channels[index].clone();
        let window = problem.pulse.window_of(&channel);
        let count = channel.awg.played(problem.duration);
        let padded = |odd: usize| odd * (count + count / 4).div_ceil(odd).next_power_of_two();
        let size = padded(1).min(padded(3)).min(padded(9));
        // Flat over two thirds of the band, and then a cosine.
        let gain = |bin: usize| {
            let share = bin.min(size - bin) as f64 / size as f64 * channel.awg.rate / band;
            (share < 1.0).then(|| (bin, (FRAC_PI_2 * (3.0 * share - 2.0).max(0.0)).cos()))
        };
        // A real signal needs no negative frequencies.
        let bins = if channel.carrier.is_some() { size } else { size / 2 + 1 };
        let weights = window.centres(count);
        // The mildest power that still pins the ends: the gate is short of time there.
        let power = (EDGE.ln() / weights[0].min(0.5).ln()).clamp(POWERS[0], POWERS[1]);
        let mut shape = Self {
            balance: (problem.pulse.net_zero && channel.is_flux()).then(Vec::new),
            base: vec![ZERO; count],
            taper: weights.iter().map(|w| w.powf(power)).collect(),
            limits: weights.iter().map(|w| channel.limit * (CEILING * w.sqrt()).min(1.0)).collect(),
            ends: (window != Window::None && count > 2)
                .then(|| weights[0].sqrt().clamp(ENDS[0], ENDS[1])),
            bins: (0..bins).filter_map(gain).collect(),
            scale: channel.awg.rate / (strength * ((size * count) as f64).sqrt()),
            forward: planner.plan_fft_forward(size),
            inverse: planner.plan_fft_inverse(size),
            slopes: vec![[0.0; 3]; count],
            channel,
        };
        shape.rest_on(&vec![ZERO; count]);
        shape
    }

    /// The number of real variables.
    pub fn len(&self) -> usize {
        2 * self.bins.len()
    }

    pub fn count(&self) -> usize {
        self.base.len()
    }

    pub fn has_base(&self) -> bool {
        self.base.iter().any(|&value| value != ZERO)
    }

    /// Makes x = 0 give `samples`.
    pub fn rest_on(&mut self, samples: &[Complex64]) {
        self.base = self.unlimited(samples).collect();
        if let Some(shares) = &mut self.balance {
            // Those near the limit or the ends have no room.
            let window = Window::Hann.centres(samples.len());
            let rooms = self
                .limits
                .iter()
                .zip(samples)
                .zip(window)
                .map(|((limit, x), w)| w * (limit - x.re.abs()).max(1e-9));
            let total: f64 = rooms.clone().sum();
            *shares = rooms.map(|room| room / total).collect();
        }
    }

    /// The least x that gives the part of `samples` within the band, on a base of zeros.
    pub fn fit(&self, samples: &[Complex64], work: &mut Workspace) -> Vec<f64> {
        let values = self.unlimited(samples).zip(&self.taper).map(|(x, taper)| x / taper.max(1e-9));
        let size = self.forward.len() as f64;
        let spectrum = work.transform(&*self.forward, values);
        let parts = self.bins.iter().map(|&(bin, _)| spectrum[bin] * self.folding(bin));
        parts.flat_map(|x| [x.re, x.im].map(|part| part / (self.scale * size))).collect()
    }

    pub fn samples(&mut self, x: &[f64], work: &mut Workspace) -> Samples {
        work.spectrum.clear();
        work.spectrum.resize(self.inverse.len(), ZERO);
        for (&(bin, gain), x) in self.bins.iter().zip(x.chunks(2)) {
            work.spectrum[bin] =
                Complex64::new(x[0], x[1]) * (gain * self.scale * self.folding(bin));
        }
        let updates = work.process(&*self.inverse);
        let (count, real) = (self.base.len(), self.channel.carrier.is_none());
        let mut samples = vec![ZERO; count];
        let mut set = |k: usize, most: f64, samples: &mut Samples| {
            let update = if real { updates[k].re.into() } else { updates[k] };
            let limiter = Limiter { bound: self.channel.bound, limit: self.limits[k].min(most) };
            let (sample, slopes) = limiter.apply(self.base[k] + update * self.taper[k]);
            (samples[k], self.slopes[k]) = (sample, slopes.map(|slope| slope * self.taper[k]));
        };
        (0..count).for_each(|k| set(k, 1.0, &mut samples));
        if let Some(ends) = self.ends {
            let inner = samples[1..count - 1].iter();
            let peak = inner.map(Complex64::norm_sqr).fold(f64::EPSILON, f64::max).sqrt();
            [0, count - 1].into_iter().for_each(|k| set(k, ends * peak, &mut samples));
        }
        if let Some(shares) = &self.balance {
            let sum: Complex64 = samples.iter().sum();
            samples.iter_mut().zip(shares).for_each(|(sample, share)| *sample -= sum * share);
        }
        samples
    }

    /// The gradient by x at the last `samples`.
    pub fn pull_back(&self, by_samples: &[Complex64], by_x: &mut [f64], work: &mut Workspace) {
        let by_sum: Complex64 =
            self.balance.iter().flatten().zip(by_samples).map(|(share, by)| by * share).sum();
        let by_update = by_samples.iter().zip(&self.slopes).map(|(by, [ii, iq, qq])| {
            let by = by - by_sum;
            Complex64::new(ii * by.re + iq * by.im, iq * by.re + qq * by.im)
        });
        let spectrum = work.transform(&*self.forward, by_update);
        for (&(bin, gain), by_x) in self.bins.iter().zip(by_x.chunks_exact_mut(2)) {
            let value = spectrum[bin] * (gain * self.scale * self.folding(bin));
            (by_x[0], by_x[1]) = (value.re, value.im);
        }
    }

    fn unlimited(&self, samples: &[Complex64]) -> impl Iterator<Item = Complex64> {
        let limiter = |&limit: &f64| Limiter { bound: self.channel.bound, limit };
        self.limits.iter().map(limiter).zip(samples).map(|(limiter, &sample)| limiter.undo(sample))
    }

    /// A real signal's bin stands for its mirror image too.
    #[inline]
    fn folding(&self, bin: usize) -> f64 {
        let mirrored = self.channel.carrier.is_none() && bin != 0 && 2 * bin != self.forward.len();
        if mirrored { SQRT_2 } else { 1.0 }
    }
}

impl Workspace {
    /// Of `values`, with zeros after them.
    fn transform(
        &mut self,
        fft: &dyn Fft<f64>,
        values: impl Iterator<Item = Complex64>,
    ) -> &[Complex64] {
        self.spectrum.clear();
        self.spectrum.extend(values);
        self.spectrum.resize(fft.len(), ZERO);
        self.process(fft)
    }

    fn process(&mut self, fft: &dyn Fft<f64>) -> &[Complex64] {
        self.scratch.resize(fft.get_inplace_scratch_len(), ZERO);
        fft.process_with_scratch(&mut self.spectrum, &mut self.scratch);
        &self.spectrum
    }
}
