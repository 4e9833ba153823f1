//! The share of an envelope's energy outside a band.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::Samples;

/// The ideal low-pass |f| ≤ edge on sequences of one length. Its kernel sin(2π edge k) / (πk) is
/// applied whole, so the figure is that of the samples' continuous spectrum.
pub struct Band {
    kernel: Samples,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
}

impl Band {
    /// `edge` is in cycles per sample.
    pub fn new(count: usize, edge: f64) -> Self {
        let size = (2 * count).next_power_of_two();
        let mut planner = FftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let edge = edge.min(0.5);
        let tap = |k: usize| match k.min(size - k) as f64 {
            0.0 => 2.0 * edge,
            lag => (TAU * edge * lag).sin() / (PI * lag),
        };
        let mut kernel: Samples = (0..size).map(|k| (tap(k) / size as f64).into()).collect();
        forward.process(&mut kernel);
        Self { kernel, forward, inverse }
    }

    /// The share outside the band, and its gradient ∂/∂I + i ∂/∂Q for each sample.
    pub fn outside(&self, samples: &[Complex64]) -> (f64, Samples) {
        let mut low = samples.to_vec();
        low.resize(self.kernel.len(), Complex64::ZERO);
        self.forward.process(&mut low);
        low.iter_mut().zip(&self.kernel).for_each(|(bin, gain)| *bin *= gain);
        self.inverse.process(&mut low);
        let energy: f64 = samples.iter().map(Complex64::norm_sqr).sum();
        if energy == 0.0 {
            return (0.0, vec![Complex64::ZERO; samples.len()]);
        }
        let pairs = || samples.iter().zip(&low);
        let inside = pairs().map(|(sample, low)| (sample.conj() * low).re).sum::<f64>() / energy;
        let gradient = pairs().map(|(sample, low)| (sample * inside - low) * (2.0 / energy));
        ((1.0 - inside).max(0.0), gradient.collect())
    }
}
