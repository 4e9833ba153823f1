//! Points in a job's range of detunings and amplitude errors.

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

    /// The number of independent errors.
    fn errors(&self) -> usize {
        self.detuning.iter().chain(&self.amplitude).filter(|range| **range != 0.0).count()
    }

    /// The point with one coordinate in [−1, 1] per error.
    pub fn at(&self, mut coordinates: impl Iterator<Item = f64>) -> Deviation {
        let mut scale = |ranges: &[f64]| -> Vec<f64> {
            let mut next = || coordinates.next().unwrap_or(0.0);
            ranges.iter().map(|&range| if range == 0.0 { 0.0 } else { range * next() }).collect()
        };
        Deviation { detuning: scale(&self.detuning), amplitude: scale(&self.amplitude) }
    }
}
