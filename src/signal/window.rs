//! The window W(t) on the seed and on the feedback.

use std::f64::consts::PI;

use crate::problem::Window;

/// The share of the gate that each of `flat_top`'s ramps takes.
const RAMP: f64 = 0.2;

impl Window {
    /// W at the share `x` of the gate.
    pub fn at(self, x: f64) -> f64 {
        match self {
            Self::Hann => (PI * x).sin().powi(2),
            Self::FlatTop => (PI / 2.0 * (x.min(1.0 - x) / RAMP).min(1.0)).sin().powi(2),
            Self::None => 1.0,
        }
    }

    /// W at the centres of `count` equal intervals.
    pub fn centres(self, count: usize) -> Vec<f64> {
        (0..count).map(|k| self.at((k as f64 + 0.5) / count as f64)).collect()
    }
}
