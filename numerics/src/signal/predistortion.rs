//! The filter on the samples that undoes a line.

use num_complex::Complex64;
use rustfft::FftPlanner;

use super::{Playback, Samples};
use crate::base::linalg::ZERO;

/// Where the line passes less than this, it is not undone.
const FLOOR: f64 = 0.01;

/// Its taps from the lag 1 − count up; none where there is no line.
pub struct Predistortion(Samples);

impl Predistortion {
    /// For `count` samples, which are then to arrive as through the hold and the filter alone.
    pub fn new(playback: &Playback, count: usize) -> Self {
        if playback.is_plain() {
            return Self(Vec::new());
        }
        let (size, mut planner) = ((8 * count).next_power_of_two(), FftPlanner::new());
        let [line, plain] =
            [playback, &Playback::plain(playback.rate, playback.sigma)].map(|playback| {
                let response = playback.envelope(&[Complex64::ONE]);
                let lag = |k: usize| ((k + size / 2) % size) as f64 - (size / 2) as f64;
                let mut spectrum: Samples =
                    (0..size).map(|k| response((lag(k) + 0.5) / playback.rate)).collect();
                planner.plan_fft_forward(size).process(&mut spectrum);
                spectrum
            });
        let undo = |(line, plain): (&Complex64, Complex64)| {
            plain * line.conj() / (line.norm_sqr().max(FLOOR * FLOOR) * size as f64)
        };
        let mut taps: Samples = line.iter().zip(plain).map(undo).collect();
        planner.plan_fft_inverse(size).process(&mut taps);
        Self([&taps[size + 1 - count..], &taps[..count]].concat())
    }

    pub fn apply(&self, wanted: Samples) -> Samples {
        if self.0.is_empty() || wanted.iter().all(|&sample| sample == ZERO) {
            return wanted;
        }
        let sample =
            |taps: &[Complex64]| taps.iter().rev().zip(&wanted).map(|(tap, x)| tap * x).sum();
        self.0.windows(wanted.len()).map(sample).collect()
    }
}
