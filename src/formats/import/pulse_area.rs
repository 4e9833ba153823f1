//! Drive strengths from calibrated pulses.
//!
//! On resonance an envelope I(t), in full scales, turns the qubit by 2π · strength · ∫ I dt. A DRAG
//! quadrature has no area, so its coefficient is not needed.

use std::f64::consts::{SQRT_2, TAU};

use super::calibration::Strength;
use crate::formats::text::number::rounded;

/// An envelope whose peak, before any offset, is 1. Times are in ns.
#[derive(Clone, Copy)]
pub(super) enum Envelope {
    Square,
    /// ½ (1 − cos) over this period.
    Cosine {
        period: f64,
    },
    /// Centred, cut off at the pulse's ends, and lowered by `offset`.
    Gaussian {
        sigma: f64,
        offset: f64,
    },
}

pub(super) struct Pulse {
    pub envelope: Envelope,
    /// In full scales.
    pub amplitude: f64,
    pub duration: f64,
}

/// A unit Gaussian's height, that far from its centre.
pub(super) fn gaussian(distance: f64, sigma: f64) -> f64 {
    libm::exp(-0.5 * (distance / sigma).powi(2))
}

impl Pulse {
    fn area(&self) -> f64 {
        let of_shape = match self.envelope {
            Envelope::Square => self.duration,
            Envelope::Cosine { period } => period / 2.0,
            Envelope::Gaussian { sigma, offset } => {
                let kept = libm::erf(self.duration / (2.0 * SQRT_2 * sigma));
                sigma * TAU.sqrt() * kept - offset * self.duration
            }
        };
        self.amplitude * of_shape
    }
}

/// The strength at which `pulses`, one after another, turn the qubit by `degrees`.
pub(super) fn strength(pulses: &[Pulse], degrees: f64) -> Option<Strength> {
    let first = pulses.first()?;
    let value = degrees / 360.0 / pulses.iter().map(Pulse::area).sum::<f64>().abs();
    let shape = match first.envelope {
        Envelope::Square => "square",
        Envelope::Cosine { .. } => "cosine",
        Envelope::Gaussian { .. } => "Gaussian",
    };
    let duration = rounded(pulses.iter().map(|pulse| pulse.duration).sum(), 6);
    let amplitude = rounded(first.amplitude, 5);
    let origin =
        format!("the {degrees} deg pulse: {shape}, {duration} ns, {amplitude} of full scale");
    (value.is_normal() && duration > 0.0).then_some(Strength { value, origin })
}
