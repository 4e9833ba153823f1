//! Refinement's variables: samples = limited(base + taper · Σ_f gain(f) x_f e^{2πift}).
//!
//! Whatever x is, the update is band-limited, vanishes with the window, and stays within the limit.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use crate::base::linalg::ZERO;
use crate::problem::{Bound, Channel, Problem, Window};
use crate::signal::Samples;

/// Up to this share of the limit, the limiter changes nothing.
const KNEE: f64 = 0.75;
/// The taper at the first and last sample is at most this; or the second, under a band limit, which
/// needs a broad pulse.
const EDGE: f64 = 0.008;
const NARROW_BAND_EDGE: f64 = 0.03;

pub struct Shape {
    channel: Channel,
    base: Samples,
    taper: Vec<f64>,
    /// The transform's bins within the band, each with its gain.
    bins: Vec<(usize, f64)>,
    /// Makes the cost's curvature about 1 in every channel's variables.
    scale: f64,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    spectrum: Samples,
    scratch: Samples,
    /// The last samples before the limiter.
    unlimited: Samples,
}

impl Shape {
    /// Starts at `samples`. `strength` is the channel's, in rad/ns.
    pub fn new(
        problem: &Problem,
        index: usize,
        band: f64,
        strength: f64,
        samples: &[Complex64],
    ) -> Self {
        let (channel, count) = (problem.hardware.channels[index].clone(), samples.len());
        let size = (count + count / 4).next_power_of_two();
        let mut planner = FftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        // Flat over two thirds of the band, and then a cosine.
        let gain = |bin: usize| {
            let share = bin.min(size - bin) as f64 / size as f64 * channel.awg.rate / band;
            (share < 1.0).then(|| (bin, (FRAC_PI_2 * (3.0 * share - 2.0).max(0.0)).cos()))
        };
        let window = problem.pulse.window.centres(count);
        let edge = if problem.pulse.bandwidth.is_some() { NARROW_BAND_EDGE } else { EDGE };
        // The mildest power of the window that still pins the ends: the gate is short of time there.
        let power = match problem.pulse.window {
            Window::None => 1.0,
            _ => (edge.ln() / window[0].min(0.5).ln()).clamp(0.3, 1.0),
        };
        let scratch = forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
        let base: Samples = samples.iter().map(|&sample| unlimit(&channel, sample)).collect();
        Self {
            taper: window.iter().map(|w| w.powf(power)).collect(),
            bins: (0..size).filter_map(gain).collect(),
            scale: channel.awg.rate / (strength * ((size * count) as f64).sqrt()),
            spectrum: vec![ZERO; size],
            scratch: vec![ZERO; scratch],
            unlimited: base.clone(),
            base,
            forward,
            inverse,
            channel,
        }
    }

    /// Drops what the starting samples have outside the band, which no update could change.
    pub fn smooth_base(&mut self) {
        self.spectrum.fill(ZERO);
        for ((bin, base), taper) in self.spectrum.iter_mut().zip(&self.base).zip(&self.taper) {
            *bin = base / taper.max(1e-9);
        }
        self.forward.process_with_scratch(&mut self.spectrum, &mut self.scratch);
        let norm = self.scale * self.spectrum.len() as f64;
        let x: Samples = self.bins.iter().map(|&(bin, _)| self.spectrum[bin] / norm).collect();
        self.base.fill(ZERO);
        self.samples(bytemuck::cast_slice(&x));
        self.base.clone_from(&self.unlimited);
    }

    /// The number of real variables.
    pub fn len(&self) -> usize {
        2 * self.bins.len()
    }

    pub fn samples(&mut self, x: &[f64]) -> Samples {
        self.spectrum.fill(ZERO);
        for (&(bin, gain), x) in self.bins.iter().zip(x.chunks(2)) {
            self.spectrum[bin] = Complex64::new(x[0], x[1]) * (gain * self.scale);
        }
        self.inverse.process_with_scratch(&mut self.spectrum, &mut self.scratch);
        let real = self.channel.carrier.is_none();
        for (k, value) in self.unlimited.iter_mut().enumerate() {
            let update = if real { self.spectrum[k].re.into() } else { self.spectrum[k] };
            *value = self.base[k] + update * self.taper[k];
        }
        self.unlimited
            .iter()
            .map(|&value| radially(&self.channel, value, |r| limiter(r).0))
            .collect()
    }

    /// The gradient by x at the last `samples`.
    pub fn pull_back(&mut self, by_samples: &[Complex64], by_x: &mut [f64]) {
        self.spectrum.fill(ZERO);
        let limit = self.channel.limit;
        for (k, (&value, &by_sample)) in self.unlimited.iter().zip(by_samples).enumerate() {
            let slope = |x: f64| limiter(x.abs() / limit).1;
            let size = self.channel.size(value) / limit;
            let by_value = match self.channel.bound {
                _ if size <= KNEE => by_sample,
                Bound::Quadrature => {
                    Complex64::new(slope(value.re) * by_sample.re, slope(value.im) * by_sample.im)
                }
                Bound::Modulus => {
                    let radial = value * ((value.conj() * by_sample).re / value.norm_sqr());
                    let (limited, slope) = limiter(size);
                    radial * slope + (by_sample - radial) * (limited / size)
                }
            };
            self.spectrum[k] = by_value * self.taper[k];
        }
        self.forward.process_with_scratch(&mut self.spectrum, &mut self.scratch);
        for (&(bin, gain), by_x) in self.bins.iter().zip(by_x.chunks_mut(2)) {
            let value = self.spectrum[bin] * (gain * self.scale);
            (by_x[0], by_x[1]) = (value.re, value.im);
        }
    }
}

/// A C² map from sizes to sizes under 1, both in limits, and its slope.
fn limiter(size: f64) -> (f64, f64) {
    if size <= KNEE {
        return (size, 1.0);
    }
    let excess = (size - KNEE) / (1.0 - KNEE);
    let shrink = (1.0 + excess * excess).sqrt().recip();
    (KNEE + (1.0 - KNEE) * excess * shrink, shrink.powi(3))
}

/// The limiter's inverse, stopping just short of the limit, where the slope would vanish.
fn unlimit(channel: &Channel, sample: Complex64) -> Complex64 {
    radially(channel, sample, |size| {
        let used = ((size - KNEE) / (1.0 - KNEE)).min(0.995);
        KNEE + (1.0 - KNEE) * used / (1.0 - used * used).sqrt()
    })
}

/// Applies `map` to whichever size the limit bounds, where that is above the knee.
fn radially(channel: &Channel, value: Complex64, map: impl Fn(f64) -> f64) -> Complex64 {
    let factor = |size: f64| match size / channel.limit {
        size if size > KNEE => map(size) / size,
        _ => 1.0,
    };
    match channel.bound {
        Bound::Modulus => value * factor(channel.size(value)),
        Bound::Quadrature => {
            Complex64::new(value.re * factor(value.re.abs()), value.im * factor(value.im.abs()))
        }
    }
}
