//! Points in a job's range of detunings and amplitude errors.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::problem::{Hardware, Robust};

/// How the device differs from its calibration.
#[derive(Clone, Debug, PartialEq)]
pub struct Deviation {
    /// Per mode, in GHz.
    pub detuning: Vec<f64>,
    /// Per channel, as a fraction.
    pub amplitude: Vec<f64>,
}

impl Deviation {
    /// The deviating device. `hardware` must have bare frequencies.
    pub fn apply(&self, hardware: &Hardware) -> Hardware {
        let mut moved = hardware.clone();
        for (mode, detuning) in moved.modes.iter_mut().zip(&self.detuning) {
            mode.frequency += detuning;
        }
        for (channel, error) in moved.channels.iter_mut().zip(&self.amplitude) {
            for drive in &mut channel.drives {
                drive.strength *= 1.0 + error;
            }
        }
        moved
    }
}

impl Robust {
    /// The corners that the optimiser starts with: all of them up to two errors, and beyond that
    /// an orthogonal array, whose mean of a quadratic equals the mean over all corners.
    pub fn design_points(&self) -> Vec<Deviation> {
        let errors = self.errors();
        let runs = 2 * errors.next_power_of_two();
        let sign = |run: usize, error: usize| match (run & (2 * error + 1)).count_ones() % 2 {
            0 => 1.0,
            _ => -1.0,
        };
        (0..runs).map(|run| self.at((0..errors).map(|error| sign(run, error)))).collect()
    }

    /// The points that verification checks: for one or two errors a grid of 7 a side; beyond that
    /// the corners (256 of them at most), each error alone at both ends, and 32 points inside.
    pub fn check_points(&self) -> Vec<Deviation> {
        let errors = self.errors();
        let grid = |side: usize| -> Vec<Deviation> {
            let coordinate = |point: usize, error: usize| {
                (point / side.pow(error as u32) % side) as f64 * 2.0 / (side - 1) as f64 - 1.0
            };
            let at = |point| self.at((0..errors).map(|error| coordinate(point, error)));
            (0..side.pow(errors as u32)).map(at).collect()
        };
        if errors <= 2 {
            return grid(7);
        }
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut random = |count: usize, map: fn(f64) -> f64| -> Vec<Deviation> {
            let mut point = || self.at((0..errors).map(|_| map(rng.random_range(-1.0..1.0))));
            (0..count).map(|_| point()).collect()
        };
        let mut points = if errors <= 8 { grid(2) } else { random(256, f64::signum) };
        for (alone, end) in (0..errors).flat_map(|error| [(error, -1.0), (error, 1.0)]) {
            points.push(self.at((0..errors).map(|error| if error == alone { end } else { 0.0 })));
        }
        points.extend(random(32, |x| x));
        points
    }

    /// The number of independent errors.
    fn errors(&self) -> usize {
        self.detuning.iter().chain(&self.amplitude).filter(|range| **range != 0.0).count()
    }

    /// The point with one coordinate in [−1, 1] per error.
    fn at(&self, mut coordinates: impl Iterator<Item = f64>) -> Deviation {
        let mut scale = |ranges: &[f64]| -> Vec<f64> {
            let mut next = || coordinates.next().unwrap_or(0.0);
            ranges.iter().map(|&range| if range == 0.0 { 0.0 } else { range * next() }).collect()
        };
        Deviation { detuning: scale(&self.detuning), amplitude: scale(&self.amplitude) }
    }
}
