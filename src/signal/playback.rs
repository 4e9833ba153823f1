//! What an AWG puts on the line: held samples behind a zero-phase Gaussian low-pass.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, TAU};
use std::sync::LazyLock;

use num_complex::Complex64;

use crate::problem::Awg;

/// The filter's tails are followed for this many σ; 2e-8 of a step lies beyond.
const REACH: f64 = 5.5;

/// Table entries to a σ. Cubic interpolation between them is good to 2e-9.
const DENSITY: f64 = 32.0;

/// The normal distribution Φ from −REACH to REACH, with its slope per entry.
static NORMAL_TABLE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let entry = |k: usize| {
        let x = k as f64 / DENSITY - REACH;
        (0.5 * libm::erfc(-x * FRAC_1_SQRT_2), (-0.5 * x * x).exp() / (TAU.sqrt() * DENSITY))
    };
    (0..=(2.0 * REACH * DENSITY) as usize).map(entry).collect()
});

fn normal_distribution(table: &[(f64, f64)], x: f64) -> f64 {
    let place = (x + REACH) * DENSITY;
    let index = place as usize;
    match table.get(index..index.saturating_add(2)) {
        _ if place <= 0.0 => 0.0,
        Some(&[(a, da), (b, db)]) => {
            let (s, rise) = (place - index as f64, b - a);
            a + s * (da + s * (3.0 * rise - 2.0 * da - db + s * (da + db - 2.0 * rise)))
        }
        _ => 1.0,
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Playback {
    /// In GS/s.
    pub rate: f64,
    /// The filter's width in ns; zero without one.
    pub sigma: f64,
}

impl Playback {
    pub fn new(awg: &Awg) -> Self {
        let sigma = awg.bandwidth.map_or(0.0, |bandwidth| LN_2.sqrt() / (TAU * bandwidth));
        Self { rate: awg.rate, sigma }
    }

    /// How far the signal reaches outside its samples, in ns.
    pub fn margin(&self) -> f64 {
        REACH * self.sigma
    }

    /// Calls `visit(k, weight)` for each of the `count` samples that adds to the signal at `time`.
    /// Without a filter the signal jumps, and `inside`, a time on the wanted side, picks the sample.
    pub fn weights(&self, count: usize, time: f64, inside: f64, mut visit: impl FnMut(usize, f64)) {
        if self.sigma == 0.0 {
            let k = (inside * self.rate).floor();
            if (0.0..count as f64).contains(&k) {
                visit(k as usize, 1.0);
            }
            return;
        }
        let first = ((time - self.margin()) * self.rate).floor().max(0.0) as usize;
        let end = (((time + self.margin()) * self.rate).ceil().max(0.0) as usize).min(count);
        // The filtered unit step that starts at edge k.
        let table = &*NORMAL_TABLE;
        let step =
            |k: usize| normal_distribution(table, (time - k as f64 / self.rate) / self.sigma);
        let mut rise = step(first);
        for k in first..end {
            let fall = step(k + 1);
            visit(k, rise - fall);
            rise = fall;
        }
    }

    /// The played envelope at `time`; `inside` is as for `weights`.
    pub fn envelope(&self, samples: &[Complex64], time: f64, inside: f64) -> Complex64 {
        let mut sum = Complex64::ZERO;
        self.weights(samples.len(), time, inside, |k, weight| sum += samples[k] * weight);
        sum
    }
}
