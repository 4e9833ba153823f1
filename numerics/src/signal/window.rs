//! The window W(t) on the seed and on the feedback.

use std::f64::consts::PI;

use crate::problem::Window;

/// The share of the gate that each of `flat_top`'s ramps takes.
const RAMP: f64 = 0.2;
const EDGE_SAMPLES: f64 = 2.0;

impl Window {
    /// W at the share `x` of a gate of `count` samples.
    pub fn at(self, x: f64, count: usize) -> f64 {
        let ramp = match self {
            Self::Hann => 0.5,
            Self::FlatTop => RAMP,
            Self::Edges => (EDGE_SAMPLES / count as f64).min(0.5),
            Self::None => return 1.0,
        };
        (PI / 2.0 * (x.min(1.0 - x) / ramp).min(1.0)).sin().powi(2)
    }

    /// W at the centres of `count` samples.
    pub fn centres(self, count: usize) -> Vec<f64> {
        (0..count).map(|k| self.at((k as f64 + 0.5) / count as f64, count)).collect()
    }
}
